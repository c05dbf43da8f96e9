"""What moved between two sets of a study's tables."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from mixplan.case.areas import AT, SYSTEM
from mixplan.tables import read_results, units_of

PLAN = ["scenario", "plan"]
MOVING = (("capacity", "capacity"), ("generation", "generation"), ("lines", "capacity"), ("lines", "sent"))
NOISE = 1e-6
"""Of a column's largest value. Solvers are no more exact."""


def movements(before: Path, after: Path) -> Iterator[str]:
    old, new = read_results(before), read_results(after)
    by_plan: dict[tuple[str, str], list[str]] = {}
    for plan, line in _summaries(old["summary"], new["summary"]):
        by_plan.setdefault(plan, []).append(line)
    for name, column in MOVING:
        if name in old and name in new:
            for plan, line in _technologies(_named(old[name]), _named(new[name]), column):
                by_plan.setdefault(plan, []).append(line)
    for (scenario, label), lines in by_plan.items():
        yield f"scenario {scenario}, plan {label}"
        yield from (f"  {line}" for line in lines)
    if differing := [name for name in old | new if not _are_alike(old.get(name), new.get(name))]:
        yield f"tables that differ: {', '.join(differing)}"


def _summaries(old: pd.DataFrame, new: pd.DataFrame) -> Iterator[tuple[tuple[str, str], str]]:
    before, after = (
        {(row["scenario"], row["plan"]): row for row in table.to_dict("records")} for table in (old, new)
    )
    for plan in before | after:
        if plan not in before or plan not in after:
            yield plan, "added" if plan in after else "removed"
            continue
        for column in (column for column in new.columns if column in old.columns and column != "gap"):
            was, now = before[plan][column], after[plan][column]
            if not _are_alike(pd.DataFrame([was]), pd.DataFrame([now])):
                yield plan, f"{column}: {_move(was, now, units_of(new).get(column, ''))}"


def _named(table: pd.DataFrame) -> pd.DataFrame:
    """With a line, or a technology in its zone, in the column `technology`."""
    if "line" in table:
        return table.assign(technology="the line " + table["line"])
    if "zone" not in table or (table["zone"] == SYSTEM).all():
        return table
    return table.assign(technology=table["technology"] + AT + table["zone"])


def _technologies(old: pd.DataFrame, new: pd.DataFrame, column: str) -> Iterator[tuple[tuple[str, str], str]]:
    """Each technology's largest move, in the plans and periods that both runs have."""
    when = [key for key in ("year", "month") if key in old and key in new]
    keys = [*PLAN, "technology", *when]
    if old.empty or new.empty:
        return
    both = old[[*keys, column]].merge(new[[*keys, column]], how="outer", on=keys, suffixes=("_was", ""))
    both = both.merge(old[[*PLAN, *when]].drop_duplicates()).merge(new[[*PLAN, *when]].drop_duplicates())
    both = both.fillna({column: 0, f"{column}_was": 0})
    both["size"] = (both[column] - both[f"{column}_was"]).abs()
    moved = both[both["size"] > NOISE * both[column].abs().max()]
    ordered = moved.sort_values("size", ascending=False, kind="stable")
    for (scenario, plan, technology), rows in ordered.groupby([*PLAN, "technology"], sort=False):
        largest = rows.iloc[0]
        move = _move(largest[f"{column}_was"], largest[column], units_of(new).get(column, ""))
        period = "-".join(f"{largest[key]:02.0f}" for key in when if pd.notna(largest[key]))
        others = f", the largest move of {len(rows)} periods" if len(rows) > 1 else ""
        yield (scenario, plan), f"{column} of {technology} in {period}: {move}{others}"


def _move(was: object, now: object, unit: str) -> str:
    if not (isinstance(was, float) and isinstance(now, float)):
        return f"{was} -> {now}"
    share = f" ({(now - was) / abs(was):+.2%})" if was and np.isfinite(now - was) else ""
    return f"{_number(was)} -> {_number(now)} {unit}".rstrip() + share


def _number(value: float) -> str:
    if np.isnan(value):
        return "none"
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value + 0.0:,.6g}"


def _are_alike(old: pd.DataFrame | None, new: pd.DataFrame | None) -> bool:
    if old is None or new is None or old.shape != new.shape or list(old.columns) != list(new.columns):
        return False
    for column in old.columns:
        was, now = old[column], new[column]
        if was.dtype.kind == now.dtype.kind == "f":
            size = was[np.isfinite(was)].abs().max() if column != "gap" else 1.0
            if not np.allclose(was, now, rtol=0, atol=NOISE * np.nan_to_num(size), equal_nan=True):
                return False
        elif not (was.equals(now) or (was.isna().all() and now.isna().all())):
            return False
    return True
