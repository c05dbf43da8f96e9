from mixplan.workflow.job import Job, run


def step(job: Job) -> None:
    from mixplan.report.study_page import write_report

    write_report(job.output("report"), job.output("overview"), **job.settings)


run(globals()["snakemake"], step, reusable=False)
