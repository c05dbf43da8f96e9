from mixplan.workflow.job import Job, run


def step(job: Job) -> None:
    from mixplan.report.index_page import write_index

    write_index(job.output("index"), job.settings["studies"])


run(globals()["snakemake"], step, reusable=False)
