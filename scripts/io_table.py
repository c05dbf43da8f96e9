from mixplan.workflow.job import Job, run


def step(job: Job) -> None:
    from mixplan.economy.reading import read_input_output
    from mixplan.tables import write_tables

    write_tables(read_input_output(**job.settings).to_tables(), job.output("folder"))


run(globals()["snakemake"], step)
