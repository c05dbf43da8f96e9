from mixplan.workflow.job import Job, run


def step(job: Job) -> None:
    from mixplan.files import write_json
    from mixplan.workflow.review import review, review_inputs

    outcomes = review(job.wildcards["study"], job.inputs["solved"], job.inputs["cells"])
    review_inputs(job.wildcards["study"], job.inputs["solved"], job.inputs["cells"], job.settings["stated"])
    write_json(job.output("outcomes"), outcomes)


run(globals()["snakemake"], step)
