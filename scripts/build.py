from mixplan.workflow.job import Job, run


def step(job: Job) -> None:
    from mixplan.methods import implementation
    from mixplan.tables import write_tables
    from mixplan.workflow.stored import read_problem

    problem, method = read_problem(job), implementation(job.settings["method"])
    job.output("folder").mkdir(parents=True, exist_ok=True)
    for name, program in method.formulate(problem, job.settings["settings"]).items():
        write_tables(program.to_tables(), job.output("folder") / name)


run(globals()["snakemake"], step)
