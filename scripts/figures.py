from mixplan.workflow.job import Job, run


def step(job: Job) -> None:
    from mixplan.report.draw import draw_figures
    from mixplan.report.results import Results

    results = Results(job.input("listing").parent, **job.settings)
    job.details["reads"] = draw_figures(results, job.output("folder"))


run(globals()["snakemake"], step)
