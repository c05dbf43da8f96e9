from mixplan.workflow.job import Job, run


def step(job: Job) -> None:
    from mixplan.economy.inventory import add_inventory
    from mixplan.economy.table import InputOutput
    from mixplan.tables import read_tables, write_tables

    table = InputOutput.from_tables(read_tables(job.input("table")))
    write_tables(add_inventory(table, **job.settings).to_tables(), job.output("folder"))


run(globals()["snakemake"], step)
