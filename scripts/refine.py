from typing import TYPE_CHECKING

from mixplan.workflow.job import Job, run

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake


def step(job: Job) -> None:
    from mixplan.methods.refine import refine_days
    from mixplan.solve.solver import Context
    from mixplan.tables import read_table, write_tables
    from mixplan.workflow.stored import read_problem

    problem, context = read_problem(job), Context(job.settings["solver"], job.settings["seed"], job.threads)
    weather, calendar = read_table(job.input("weather")), read_table(job.input("days") / "calendar.parquet")
    write_tables(
        refine_days(problem, weather, calendar, job.settings["refine"], context), job.output("folder")
    )


run(snakemake, step)
