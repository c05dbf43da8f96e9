"""`mixplan trace`: a figure or a table, back to the rows of the input files."""

import json
from pathlib import Path

from mixplan.inspection.doubts import warn_if_out_of_date
from mixplan.lineage import render
from mixplan.lineage.trace import Lineage, locate


def main(file: Path, as_json: bool) -> None:
    root, artifact = locate(file)
    lineage = Lineage(root)
    last = lineage.trace(artifact)
    print(json.dumps(render.as_json(last), indent=1, ensure_ascii=False) if as_json else render.as_tree(last))
    warn_if_out_of_date(lineage, last)
