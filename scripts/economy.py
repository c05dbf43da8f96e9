from mixplan.workflow.job import Job, run


def step(job: Job) -> None:
    from mixplan.economy.prepare import split_economy
    from mixplan.economy.table import InputOutput
    from mixplan.tables import read_table, read_tables, write_tables
    from mixplan.workflow.stored import read_parameters

    table = InputOutput.from_tables(read_tables(job.input("table")))
    system, parameters = read_parameters(job)
    cells = read_table(job.input("cells"))
    tables = split_economy(table, system=system, parameters=parameters, cells=cells, **job.settings)
    write_tables(tables, job.output("folder"))


run(globals()["snakemake"], step)
