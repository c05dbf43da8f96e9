"""What differs between two runs: first the cells and settings, then the plans."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from mixplan.errors import InputError, Place
from mixplan.files import LISTING
from mixplan.inspection.movements import movements
from mixplan.lineage.records import RESULTS, Record
from mixplan.lineage.staleness import setting_changes
from mixplan.tables import read_table

RANGE = ("low", "high", "sd", "growth")


@dataclass(frozen=True)
class Run:
    """The results of one study, wherever they have been copied to."""

    folder: Path
    records: dict[str, Record]

    @classmethod
    def read(cls, folder: Path) -> Self:
        return cls(folder, {path.stem: Record.read(path) for path in sorted(folder.glob("lineage/*.json"))})

    @property
    def study(self) -> str:
        return next(iter(self.records.values())).study

    @property
    def scenarios(self) -> list[str]:
        return [
            record.wildcards["scenario"] for record in self.records.values() if record.rule == "parameters"
        ]

    def cells(self, scenario: str) -> dict[str, Any]:
        """Those in force, by what they state."""
        table = read_table(self.folder / "prepared" / "scenarios" / scenario / "cells.parquet")
        cells: dict[str, Any] = {}
        for cell in table[table["overridden_by"] == ""].itertuples():
            label = f"{cell.name}.{cell.parameter}" + ("" if pd.isna(cell.year) else f" in {cell.year:.0f}")
            label += f" ({cell.source.partition(' until ')[0]})" if _is_plant(cell) else ""
            namesakes = (f"{label}, number {number}" if number > 1 else label for number in count(1))
            cells[next(name for name in namesakes if name not in cells)] = cell
        return cells


def _is_plant(cell: Any) -> bool:
    return pd.notna(getattr(cell, "commissioned", None))


def differences(before: Path, after: Path) -> Iterator[str]:
    """Each folder is a study folder, its `results`, or the results of one study."""
    old, new = _runs(before), _runs(after)
    if _is_one_study(before) and _is_one_study(after):
        old = dict(zip(new, old.values(), strict=True))
    elif _is_one_study(before) or _is_one_study(after):
        named = old if _is_one_study(before) else new
        old, new = ({name: runs[name] for name in named if name in runs} for runs in (old, new))
    for name in old | new:
        if name in old and name in new:
            yield from _compare(name, old[name], new[name])
        else:
            yield f"{name}: only in {before if name in old else after}"


def _is_one_study(folder: Path) -> bool:
    return any(folder.glob("lineage/*.json"))


def _runs(folder: Path) -> dict[str, Run]:
    candidates = (
        [folder] if _is_one_study(folder) else sorted([*folder.glob(f"{RESULTS}/*")] or folder.glob("*"))
    )
    runs = [Run.read(candidate) for candidate in candidates if _is_one_study(candidate)]
    if not runs:
        raise InputError("holds no results; give a study folder that has been run", Place(str(folder)))
    return {run.study: run for run in runs}


def _compare(name: str, old: Run, new: Run) -> Iterator[str]:
    for run in (old, new):
        if not (run.folder / LISTING).is_file():
            raise InputError("has no tables; run its study to the end", Place(str(run.folder)))
        if not _is_finished(run):
            yield f"{name}: the last run in {run.folder} stopped early; its plans are from earlier inputs"
    inputs = list(dict.fromkeys([*_cell_changes(old, new), *_step_changes(old, new)]))
    moved = list(movements(old.folder, new.folder))
    if not (inputs or moved):
        yield f"{name}: the same inputs and the same results"
        return
    yield name
    for heading, lines in (("inputs", inputs), ("results", moved)):
        yield f"  {heading}:" if lines else f"  {heading}: the same"
        yield from (f"    {line}" for line in lines)


def _is_finished(run: Run) -> bool:
    made = {path: sha256 for record in run.records.values() for path, sha256 in record.outputs.items()}
    return all(
        made.get(path, sha256) == sha256
        for record in run.records.values()
        for path, sha256 in record.inputs.items()
    )


def _cell_changes(old: Run, new: Run) -> Iterator[str]:
    common = [scenario for scenario in new.scenarios if scenario in old.scenarios]
    scenarios_of: dict[str, list[str]] = {}
    for scenario in common:
        before, after = old.cells(scenario), new.cells(scenario)
        for label in before | after:
            if change := _cell_change(before.get(label), after.get(label)):
                cell = after.get(label) or before[label]
                place = Place(cell.file, cell.row, None if pd.isna(cell.sheet) else cell.sheet)
                scenarios_of.setdefault(f"{place}: {label}: {change}", []).append(scenario)
    for line, scenarios in scenarios_of.items():
        yield line if scenarios == common else f"{line} (scenario {', '.join(scenarios)})"
    for scenario in sorted(set(old.scenarios) ^ set(new.scenarios)):
        yield f"scenario {scenario}: {'added' if scenario in new.scenarios else 'removed'}"


def _cell_change(old: Any, new: Any) -> str:
    if old is None or new is None:
        return f"added, {new.written}" if new else f"removed, was {old.written}"

    def differs(field: str) -> bool:
        return not np.isclose(getattr(old, field), getattr(new, field), rtol=1e-12, atol=0)

    changes = [f"{old.written} -> {new.written}"] if differs("value") else []
    for field in filter(differs, RANGE):
        if field == "growth" or any(cell.sd or cell.low < cell.high for cell in (old, new)):
            unit = "a year" if field == "growth" else new.unit
            changes.append(f"{field} {getattr(old, field):.6g} -> {getattr(new, field):.6g} {unit}")
    if _is_plant(new):
        # One that ends by its lifetime moves with that row, which is named itself.
        if old.retired != new.retired and not (old.ends_by_lifetime and new.ends_by_lifetime):
            changes.append(f"retired {old.retired:g} -> {new.retired:g}".replace("inf", "never"))
    elif old.source != new.source:
        changes.append(f"source {old.source!r} -> {new.source!r}")
    return "; ".join(changes)


def _step_changes(old: Run, new: Run) -> Iterator[str]:
    steps = [(old.records[step].stamp, record) for step, record in new.records.items() if step in old.records]
    for before, record in steps:
        now = record.stamp
        for file, sha256 in now.files.items():
            if before.files.get(file, sha256) != sha256 and record.rule != "parameters":
                yield f"{file}: changed"
        for key, was, value in setting_changes(before.settings, now.settings):
            if key not in ("scenarios", "files"):
                where = f" (scenario {record.wildcards['scenario']})" if key.startswith("scale") else ""
                yield f"{key.removeprefix('system.')}: {was} -> {value}{where}"
        for package, version in now.packages.items():
            if before.packages.get(package, version) != version:
                yield f"{package}: {before.packages[package]} -> {version}"
    if rules := dict.fromkeys(record.rule for before, record in steps if before.code != record.stamp.code):
        yield f"mixplan's code: changed for {', '.join(rules)}"
