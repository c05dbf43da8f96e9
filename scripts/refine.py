from mixplan.workflow.job import Job, run


def step(job: Job) -> None:
    from mixplan.methods.refine import refine_days
    from mixplan.tables import read_table, write_tables
    from mixplan.workflow.stored import context_of, read_problem

    weather, calendar = read_table(job.input("weather")), read_table(job.input("days") / "calendar.parquet")
    days = refine_days(read_problem(job), weather, calendar, job.settings["refine"], context_of(job))
    write_tables(days, job.output("folder"))


run(globals()["snakemake"], step)
