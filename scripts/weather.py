from mixplan.workflow.job import Job, run


def step(job: Job) -> None:
    from mixplan.series.cut import generated_years
    from mixplan.tables import read_table, write_table

    write_table(generated_years(read_table(job.input("series")), **job.settings), job.output("weather"))


run(globals()["snakemake"], step)
