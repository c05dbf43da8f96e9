from typing import TYPE_CHECKING

from mixplan.workflow.job import Job, run

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake


def step(job: Job) -> None:
    from mixplan.series.cut import generated_years
    from mixplan.tables import read_table, write_table

    write_table(generated_years(read_table(job.input("series")), **job.settings), job.output("weather"))


run(snakemake, step)
