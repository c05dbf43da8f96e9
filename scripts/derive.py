from mixplan.workflow.derive import derive
from mixplan.workflow.messages import exit_on_mistakes

with exit_on_mistakes():
    derive(globals()["snakemake"].params["source"])
