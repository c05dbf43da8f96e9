from mixplan.workflow.messages import exit_on_mistakes, say

source = globals()["snakemake"].params["source"]
with exit_on_mistakes():
    say(f"download {source.label}")
    source.fetch()
