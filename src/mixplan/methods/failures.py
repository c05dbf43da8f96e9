"""Tells the user why there is no plan, with the input rows behind each constraint."""

import pandas as pd

from mixplan.case.areas import AT, SYSTEM, name_and_area
from mixplan.errors import Place

MOST_ROWS = 4


def explain(conflicts: pd.DataFrame, cells: pd.DataFrame) -> list[str]:
    """Lines for the first plan that failed; in a sweep the rest mostly fail for the same reason."""
    plans = conflicts["plan"].unique()
    lines = []
    for finding in conflicts[conflicts["plan"] == plans[0]].itertuples():
        lines.append(f"  {finding.text}")
        is_one_rule = finding.role == "shortfall" and len(finding.parameters.split()) == 1
        if finding.role in ("limit", "cause") or is_one_rule:
            years = [int(period.partition("-")[0]) for period in finding.periods.split()]
            rows = _rows_behind(finding.name, finding.parameters.split(), years, cells)
            lines += [f"      {row}" for row in rows]
    if len(plans) > 1:
        lines.append(f"  (this is for {plans[0]}; the table `conflicts` has {len(plans) - 1} more)")
    return lines


def _rows_behind(name: str, parameters: list[str], years: list[int], cells: pd.DataFrame) -> list[str]:
    rows = cells[cells["parameter"].isin(parameters) & (cells["overridden_by"] == "")]
    bare, area = name_and_area(name)
    wider = rows[rows["name"].str.partition(AT)[0] == bare] if len(rows) and area != SYSTEM else rows[:0]
    own = rows[rows["name"] == name]
    rows = own if len(own) else wider if bare != SYSTEM or area != SYSTEM else rows
    if years:
        rows = rows[rows.groupby(["name", "parameter"])["year"].transform(_bears_on, years).astype(bool)]
    lines = [
        f"{place_of(row)}: {row.name}.{row.parameter} = {row.written}"
        + ("" if pd.isna(row.year) else f" in {row.year:.0f}")
        + ("" if row.scale == 1 else f", scaled by {row.scale:g}")
        for row in rows.itertuples()
    ]
    return (
        lines if len(lines) <= MOST_ROWS else [*lines[:MOST_ROWS], f"and {len(lines) - MOST_ROWS} more rows"]
    )


def _bears_on(given: pd.Series, years: list[int]) -> pd.Series:
    """A year's value comes from the nearest row on either side of it."""
    nearest = [end for year in years for end in (given[given <= year].max(), given[given >= year].min())]
    return given.isna() | given.isin(nearest)


def place_of(cell: pd.Series) -> Place:
    return Place(cell.file, int(cell.row), None if pd.isna(cell.sheet) else cell.sheet)
