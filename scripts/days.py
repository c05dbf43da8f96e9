from mixplan.workflow.job import Job, run


def step(job: Job) -> None:
    from mixplan.series.cut import cut_year
    from mixplan.tables import read_table, write_tables

    weather = read_table(job.input("weather")) if job.has("weather") else None
    write_tables(cut_year(weather, **job.settings), job.output("folder"))


run(globals()["snakemake"], step)
