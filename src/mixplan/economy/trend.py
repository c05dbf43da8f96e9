"""Fits a straight line to a yearly history, and gives its prediction interval as a parameter's range."""

import re
from dataclasses import dataclass, replace

import numpy as np

from mixplan.case.parameter_table import Row
from mixplan.economy.inventory import find_column
from mixplan.economy.spec import Trend
from mixplan.errors import Faults, InputError
from mixplan.reading.cells import Grid, shown
from mixplan.reading.grid import read_grid
from mixplan.reading.numbers import NumberReader, is_number

FEWEST_YEARS = 3
_YEAR = re.compile(r"((?:18|19|20|21)\d\d)(?:\.0+| ?年)?")


@dataclass(frozen=True)
class Prediction:
    value: np.ndarray
    margin: np.ndarray
    sd: np.ndarray


def predict(years: np.ndarray, values: np.ndarray, ahead: np.ndarray, coverage: float) -> Prediction:
    """Least squares, with Student's interval for one further observation in each year `ahead`."""
    from scipy.special import stdtrit  # slow to import, and seldom needed

    past, future, freedom = years - years.mean(), ahead - years.mean(), len(years) - 2
    slope = past @ values / (past @ past)
    residuals = values - values.mean() - slope * past
    sd = np.sqrt(residuals @ residuals / freedom * (1 + 1 / len(years) + future**2 / (past @ past)))
    return Prediction(values.mean() + slope * future, stdtrit(freedom, (1 + coverage) / 2) * sd, sd)


def trend_rows(trend: Trend, years: range, faults: Faults) -> list[Row]:
    """A row for each year, which points to the history's header as its place."""
    with faults.gathering():
        grid = read_grid(trend.file, trend)
        header, column = find_column(grid, trend.column)
        history = _history(grid, header, column, trend)
        fit = predict(
            np.array(list(history)), np.array(list(history.values())), np.array(years), trend.coverage
        )
        scale = _base(history, trend, grid)
        value, margin, sd = fit.value / scale, fit.margin / scale, fit.sd / scale
        if (value <= margin).any():
            raise InputError(
                f"the range fitted to {trend.column!r} reaches 0 in {years[int(np.argmax(value <= margin))]}; "
                "give a longer history or a lower `coverage`",
                grid.place(header),
            )
        source = (
            f"{trend.coverage:.0%} prediction interval of the line through {len(history)} years, "
            f"{min(history)} to {max(history)}"
        )
        first = Row(grid.place(header), trend.name, trend.parameter, source=source, column=trend.column)
        return [
            replace(
                first,
                year=year,
                value=middle,
                low=middle - half,
                high=middle + half,
                sd=spread,
                unit=trend.unit,
            )
            for year, middle, half, spread in zip(
                years, value.tolist(), margin.tolist(), sd.tolist(), strict=True
            )
        ]
    return []


def _history(grid: Grid, header: int, column: int, trend: Trend) -> dict[int, float]:
    """By year. Notes are passed over, and so are years without a figure."""
    year_of = _years(grid, header, column)
    numbers = NumberReader(replace(grid, rows=[[grid.rows[row][column]] for row in year_of]), trend)
    faults, history, seen = Faults(), {}, set()
    for row, year in year_of.items():
        with faults.gathering(grid.place(row)):
            if year in seen:
                raise InputError(f"{year} is given twice")
            seen.add(year)
            value = numbers.read(grid.rows[row][column])
            if value is not None and year >= (trend.since or year):
                history[year] = value
    for row in range(header + 1, len(grid.rows)):
        if row not in year_of and is_number(grid.rows[row][column]):
            faults.add("this row has no year, such as 2020", grid.place(row))
    faults.raise_any()
    if len(history) < FEWEST_YEARS:
        cause = f"a trend needs {FEWEST_YEARS} years or more, and {trend.column!r} has {len(history)}"
        raise InputError(cause, grid.place(header))
    return history


def _years(grid: Grid, header: int, column: int) -> dict[int, int]:
    """By row, from the first other column that holds the most years."""
    columns = [
        {
            row: int(found[1])
            for row in range(header + 1, len(grid.rows))
            if (found := _YEAR.fullmatch(shown(grid.rows[row][other])))
        }
        for other in range(len(grid.rows[header]))
        if other != column
    ]
    years = max(columns, key=len, default={})
    if not years:
        raise InputError("a history needs a column of years, such as 2020", grid.place(header))
    return years


def _base(history: dict[int, float], trend: Trend, grid: Grid) -> float:
    if trend.base_year is None:
        return 1.0
    if history.get(trend.base_year, 0) <= 0:
        raise InputError(
            f"base_year: {trend.column!r} has no figure above 0 for {trend.base_year}", grid.place()
        )
    return history[trend.base_year]
