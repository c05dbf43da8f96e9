from mixplan.workflow.job import Job, run


def step(job: Job) -> None:
    from mixplan.files import checksum, write_json
    from mixplan.methods.collect import collect
    from mixplan.tables import write_tables
    from mixplan.workflow.stored import read_parts

    tables = collect(job.settings["method"], job.settings["settings"], read_parts(job))
    folder = job.output("listing").parent
    write_tables(tables, folder)
    job.outputs["tables"] = [folder / f"{name}.parquet" for name in tables]
    write_json(job.output("listing"), {path.stem: checksum(path) for path in job.outputs["tables"]})


run(globals()["snakemake"], step)
