"""The `rts` example in its three areas against PyPSA, as `against_pypsa` has it on one node.

A quarter of the year comes first, since PyPSA may not finish the whole, and the costs must be compared.
"""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import yaml

from benchmarks.against_pypsa import FORMS, on_layout, run_mixplan, run_pypsa, side_by_side
from benchmarks.harness import Comparison, public

LABEL = "`rts` in three areas"
FILES = {"load": "load", "wind": "wind", "solar": "pv", "hydro": "hydro"}
SUMMER = slice(152 * 24, 243 * 24)


def compare() -> Iterator[Comparison]:
    yield summer()
    yield from on_layout("areas", "rts_areas", LABEL, 2)


def summer() -> Comparison:
    with TemporaryDirectory() as scratch:
        files = {name: Path(scratch, f"rts_gmlc_{file}.csv") for name, file in FILES.items()}
        for file in files.values():
            pd.read_csv(public(f"data/reliability/{file.name}"))[SUMMER].to_csv(file, index=False)

        def shorten(folder: Path) -> None:
            path = folder / "resources/rts/areas.yaml"
            case = yaml.safe_load(path.read_text(encoding="utf-8"))
            for name, file in files.items():
                case["series"][name]["file"] = str(file)
            path.write_text(yaml.safe_dump(case, sort_keys=False), encoding="utf-8")

        ours, theirs = (
            run_mixplan("rts_areas_whole_year", shorten),
            run_pypsa("areas", "compact", Path(scratch)),
        )
    return side_by_side(f"{LABEL}, 13 weeks of summer", ours, FORMS["compact"], theirs, 2, 1e-6)
