from typing import TYPE_CHECKING

from mixplan.workflow.job import Job, run

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake


def step(job: Job) -> None:
    from mixplan.files import write_json
    from mixplan.workflow.review import review, review_inputs

    outcomes = review(job.wildcards["study"], job.inputs["solved"], job.inputs["cells"])
    review_inputs(job.wildcards["study"], job.inputs["solved"], job.inputs["cells"], job.settings["stated"])
    write_json(job.output("outcomes"), outcomes)


run(snakemake, step)
