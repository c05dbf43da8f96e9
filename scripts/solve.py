from mixplan.workflow.job import Job, run


def step(job: Job) -> None:
    from mixplan.methods import implementation
    from mixplan.tables import write_tables
    from mixplan.workflow.stored import read_task

    task = read_task(job)
    tables = implementation(job.settings["method"]).search(task)
    write_tables(tables, job.output("folder"))
    if "summary" in tables:
        job.details["status"] = tables["summary"]["status"].value_counts().to_dict()


run(globals()["snakemake"], step)
