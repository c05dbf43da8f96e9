from mixplan.workflow.job import Job, run


def step(job: Job) -> None:
    from mixplan.economy.concordance import aggregate
    from mixplan.economy.table import InputOutput
    from mixplan.tables import read_tables, write_tables

    table = InputOutput.from_tables(read_tables(job.input("table")))
    write_tables(aggregate(table, **job.settings).to_tables(), job.output("folder"))


run(globals()["snakemake"], step)
