from typing import TYPE_CHECKING

from mixplan.workflow.job import Job, run

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake


def step(job: Job) -> None:
    from mixplan.methods.collect import combined
    from mixplan.methods.operating.headline import operate_headline
    from mixplan.solve.solver import Context
    from mixplan.tables import read_tables, write_tables
    from mixplan.workflow.stored import read_problem

    settings = job.settings
    plans = combined(settings["method"], settings["settings"], list(map(read_tables, job.inputs["solved"])))
    context = Context(settings["solver"], settings["seed"], job.threads)
    write_tables(
        operate_headline(read_problem(job), plans, context, settings["operate"]), job.output("folder")
    )


run(snakemake, step)
