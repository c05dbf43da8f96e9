"""China's provinces through the workflow, on two cores: all 31, and five of them beside PyPSA.

PyPSA has one whole year of the five by HiPO and by IPX, without crossover and to the same gap. Each is stopped at
$PYPSA_PATIENCE times our time, by default ten, and the ratio is then a lower bound.
"""

import json
import os
import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import yaml

import mixplan
from benchmarks.against_pypsa import peer_python
from benchmarks.harness import BIN, ROOT, Comparison, Measured, measure, measure_command, public
from mixplan.model.build import build
from mixplan.solve.least_cost import split_over_time
from mixplan.solve.solver import Context
from mixplan.tables import read_table
from mixplan.workflow import SNAKEFILE

EAST = ["Anhui", "Fujian", "Jiangsu", "Shanghai", "Zhejiang"]
CASE = "resources/case"


def compare() -> Iterator[Comparison]:
    compile_the_search()
    yield from five_provinces()
    yield all_provinces("days", 0.005, 10)
    yield all_provinces("whole_years", 0.01, 60)


def compile_the_search() -> None:
    """That is done once for an installation, so it is not timed."""
    measure(search_a_small_case)


def search_a_small_case() -> dict[str, Any]:
    split_over_time(build(mixplan.load_case(ROOT / "resources/region/case.yaml")), Context())
    return {}


def all_provinces(study: str, gap: float, minutes: int) -> Comparison:
    with TemporaryDirectory() as scratch:
        ours = run(copied(Path(scratch)), study)
    is_met = ours.answer["gap"] <= gap and ours.seconds <= 60 * minutes and ours.megabytes <= 8192
    target = f"{gap:.1%} in {minutes} minutes and 8 GB"
    return Comparison(
        f"`provinces`, study `{study}`", ours, target=target, met=is_met, agreement=_proved(ours)
    )


def five_provinces() -> Iterator[Comparison]:
    with TemporaryDirectory() as scratch:
        folder = cut_down(copied(Path(scratch)), EAST, 2050)
        ours = run(folder, "whole_years")
        limit = float(os.environ.get("PYPSA_PATIENCE", "10")) * ours.seconds
        for algorithm in ("hipo", "ipx"):
            script = Path(__file__).with_name("pypsa_provinces_peer.py")
            theirs = measure_command([peer_python(), script, CASE, algorithm, str(limit), "0.01"], folder)
            cost = json.loads(theirs.answer.splitlines()[-1])
            is_met = theirs.seconds >= 10 * ours.seconds and theirs.megabytes >= 3 * ours.megabytes
            yield Comparison(
                "five provinces, one whole year, to 1%",
                ours,
                f"PyPSA by {algorithm}" + ", stopped unfinished" * (cost is None),
                theirs,
                "10x in a third of the memory",
                is_met,
                _proved(ours) + ("" if cost is None else f"; theirs {cost:.5g}"),
                cost is None or abs(cost / ours.answer["cost"] - 1) < 0.02,
            )


def _proved(ours: Measured) -> str:
    return "cost {cost:.5g}, bound {bound:.5g}, gap {gap:.2%}".format(**ours.answer)


def run(folder: Path, study: str) -> Measured:
    """From the files to the result tables."""
    target = f"results/{study}/summary.parquet"
    measured = measure_command([BIN / "snakemake", target, "--cores", "2", "--quiet", "all"], folder)
    return replace(measured, answer=read_table(folder / target).iloc[0].to_dict())


def copied(folder: Path) -> Path:
    for file in (source := public("cases/provinces")).rglob("*.*"):
        (folder / file.relative_to(source)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, folder / file.relative_to(source))
    (folder / "Snakefile").write_text(SNAKEFILE, encoding="utf-8")
    return folder


def cut_down(folder: Path, zones: list[str], year: int) -> Path:
    """One year of these provinces. They get their demand's share of the national limits."""
    case = yaml.safe_load((folder / CASE / "case.yaml").read_text(encoding="utf-8"))
    case |= {"periods": [year], "end": year, "zones": {zone: case["zones"][zone] for zone in zones}}
    case["regions"] = {name: [zone for zone in own if zone in zones] for name, own in case["regions"].items()}
    for technology in (item for item in case["technologies"].values() if "zones" in item):
        technology["zones"] = [area for area in technology["zones"] if area in (*zones, *case["regions"])]
    (folder / CASE / "case.yaml").write_text(yaml.safe_dump(case, sort_keys=False), encoding="utf-8")
    lines, plants, rows = (
        pd.read_csv(folder / CASE / f"{name}.csv") for name in ("lines", "plants", "parameters")
    )
    is_inside = lines["from"].isin(zones) & lines["to"].isin(zones)
    demand = rows[(rows["parameter"] == "demand") & (rows["year"] == year)].set_index("zone")["value"]
    is_national = rows["zone"].isna() & rows["parameter"].isin(["co2_cap", "capacity_limit"])
    rows.loc[is_national, "value"] *= demand[zones].sum() / demand.sum()
    rows = rows[
        (rows["zone"].isna() | rows["zone"].isin(zones)) & ~rows["name"].isin(lines["line"][~is_inside])
    ]
    tables = {"lines": lines[is_inside], "plants": plants[plants["zone"].isin(zones)], "parameters": rows}
    for name, table in tables.items():
        table.to_csv(folder / CASE / f"{name}.csv", index=False)
    return folder
