from mixplan.workflow.job import Job, run


def step(job: Job) -> None:
    from mixplan.series.history import read_history
    from mixplan.tables import write_table

    write_table(read_history(**job.settings), job.output("series"))


run(globals()["snakemake"], step)
