"""What moved between two sets of a study's tables."""

import filecmp
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from mixplan.batches import count_rows, read_batches
from mixplan.case.areas import AT, SYSTEM
from mixplan.tables import read_table, result_files, units_of

PLAN = ["scenario", "plan"]
MOVING = {
    "capacity": ("capacity", "retired", "energy_capacity", "charge_capacity"),
    "generation": ("generation",),
    "lines": ("capacity", "sent"),
    "shadow_prices": ("price",),
}
MOST_PLACES = 12
"""Of the moves of one quantity in zones, on lines or in rules, those that are named."""
NOISE = 1e-6
"""Of a column's largest value. Solvers are no more exact."""


def movements(before: Path, after: Path) -> Iterator[str]:
    old, new = result_files(before), result_files(after)
    by_plan: dict[tuple[str, str], list[str]] = {}
    for plan, line in _summaries(read_table(old["summary"]), read_table(new["summary"])):
        by_plan.setdefault(plan, []).append(line)
    for name, columns in MOVING.items():
        if name in old and name in new:
            for plan, line in _moves(read_table(old[name]), read_table(new[name]), columns):
                by_plan.setdefault(plan, []).append(line)
    for (scenario, label), lines in by_plan.items():
        yield f"scenario {scenario}, plan {label}"
        yield from (f"  {line}" for line in lines)
    if differing := [name for name in old | new if not _files_are_alike(old.get(name), new.get(name))]:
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
            if not _are_alike([(pd.DataFrame([was]), pd.DataFrame([now]))]):
                yield plan, f"{column}: {_move(was, now, units_of(new).get(column, ''))}"


def _moves(
    old: pd.DataFrame, new: pd.DataFrame, columns: tuple[str, ...]
) -> Iterator[tuple[tuple[str, str], str]]:
    """Those of the whole system first."""
    if old.empty or new.empty:
        return
    for column in (column for column in columns if column in old and column in new):
        if column == "charge_capacity" and all(map(_charges_at_capacity, (old, new))):
            continue
        unit = units_of(new).get(column, "")
        if "technology" in new:
            was, now = (table.assign(subject=table["technology"]) for table in (old, new))
            yield from _largest(was, now, column, unit)
        if "technology" not in new or all(_is_placed(table).any() for table in (old, new)):
            yield from _largest(_named(old), _named(new), column, unit, MOST_PLACES)


def _charges_at_capacity(fleet: pd.DataFrame) -> bool:
    return fleet["charge_capacity"].astype(float).fillna(fleet["capacity"]).equals(fleet["capacity"])


def _is_placed(table: pd.DataFrame) -> pd.Series:
    """Release 1 had no `zone`."""
    return ~table.get("zone", pd.Series(SYSTEM, table.index)).isin([SYSTEM, ""])


def _named(table: pd.DataFrame) -> pd.DataFrame:
    """With a line, or a technology or a rule in its zone, as its `subject`."""
    if "line" in table:
        return table.assign(subject="the line " + table["line"])
    names = table["technology" if "technology" in table else "name"]
    names = names.mask(_is_placed(table), names + AT + table["zone"])
    return table.assign(subject=names + "." + table["parameter"] if "parameter" in table else names)


def _largest(
    old: pd.DataFrame, new: pd.DataFrame, column: str, unit: str, most: int | None = None
) -> Iterator[tuple[tuple[str, str], str]]:
    """Each subject's largest move, in the plans and periods that both runs have."""
    when = [key for key in ("year", "month") if key in old and key in new]
    keys = [*PLAN, "subject", *when]
    was, now = (
        table.groupby(keys, as_index=False, sort=False, dropna=False)[column].sum() for table in (old, new)
    )
    both = was.merge(now, how="outer", on=keys, suffixes=("_was", "")).fillna({column: 0, f"{column}_was": 0})
    # A rule that does not bind has no row, and nor may its whole period.
    shared = PLAN if "parameter" in new else [*PLAN, *when]
    both = both.merge(old[shared].drop_duplicates()).merge(new[shared].drop_duplicates())
    both["size"] = (both[column] - both[f"{column}_was"]).abs()
    if "parameter" in new:  # Prices differ in unit, so each is judged against its own size.
        both["size"] /= both[[column, f"{column}_was"]].abs().max(axis="columns")
    moved = both[both["size"] > NOISE * (1 if "parameter" in new else both[column].abs().max())]
    what = "shadow price" if "parameter" in new else column
    for plan, own in moved.sort_values("size", ascending=False, kind="stable").groupby(PLAN, sort=False):
        subjects = list(own.groupby("subject", sort=False))
        for subject, rows in subjects[:most]:
            largest = rows.iloc[0]
            move = _move(largest[f"{column}_was"], largest[column], unit)
            period = "-".join(f"{largest[key]:02.0f}" for key in when if pd.notna(largest[key]))
            others = f", the largest move of {len(rows)} periods" if len(rows) > 1 else ""
            yield plan, f"{what} of {subject} in {period}: {move}{others}"
        if most and len(subjects) > most:
            yield plan, f"and {len(subjects) - most} smaller moves in {what}"


def _move(was: object, now: object, unit: str) -> str:
    if not (isinstance(was, float) and isinstance(now, float)):
        return f"{was} -> {now}"
    share = f" ({(now - was) / abs(was):+.2%})" if was and np.isfinite(now - was) else ""
    return f"{_number(was)} -> {_number(now)} {unit}".rstrip() + share


def _number(value: float) -> str:
    if np.isnan(value):
        return "none"
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value + 0.0:,.6g}"


def _files_are_alike(old: Path | None, new: Path | None) -> bool:
    if old is None or new is None or count_rows(old) != count_rows(new):
        return False
    return filecmp.cmp(old, new, shallow=False) or _are_alike(
        zip(read_batches(old), read_batches(new), strict=True)
    )


def _are_alike(batches: Iterable[tuple[pd.DataFrame, pd.DataFrame]]) -> bool:
    """In the columns that both have, since a later release may add some."""
    gaps, sizes = defaultdict[str, float](float), defaultdict[str, float](float, gap=1.0)
    for old, new in batches:
        for column in old.columns.intersection(new.columns):
            was, now = old[column], new[column]
            if was.dtype.kind == now.dtype.kind == "f":
                is_finite = np.isfinite(was) & np.isfinite(now)
                gaps[column] = np.abs(was - now)[is_finite].to_numpy().max(initial=gaps[column])
                sizes[column] = np.abs(was)[is_finite].to_numpy().max(initial=sizes[column])
                was, now = was[~is_finite], now[~is_finite]
            if not (was.equals(now) or (was.isna().all() and now.isna().all())):
                return False
    return all(gap <= NOISE * sizes[column] for column, gap in gaps.items())
