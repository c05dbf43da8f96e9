"""Spreads and correlations of costs, estimated from the history of their prices."""

import logging
import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from mixplan.errors import Faults, InputError, unknown
from mixplan.methods.portfolio.settings import PriceHistory, Settings
from mixplan.model.problem import Problem
from mixplan.reading.cells import Cell, Grid, shown
from mixplan.reading.grid import read_grid
from mixplan.reading.numbers import NumberReader, is_number
from mixplan.reading.text import fold

log = logging.getLogger(__name__)

FEWEST_YEARS = 3
ENOUGH_YEARS = 10
WHOLE_YEAR = 0.9
"""Of the usual count of prices in a year."""
_YEAR = r"(?:18|19|20|21)\d\d"
_YEAR_FIRST = rf"({_YEAR})(?:\.0|\d\d|\d{{4}}|(?:[-/. 年]|[MQmq]\d).{{0,24}})?"
_YEAR_LAST = rf"(?:\w{{1,9}}[-/., ]+){{1,2}}({_YEAR})(?: .{{0,14}})?"
_STAMP = re.compile(f"{_YEAR_FIRST}|{_YEAR_LAST}")


def with_estimated_prices(problem: Problem, settings: Settings) -> tuple[Problem, list[dict], pd.DataFrame]:
    """The problem with the estimates in place of the case's own, a record of each, and their correlations.

    A history gives a spread relative to its own mean, so its unit and currency do not matter.
    """
    faults, samples, records = Faults(), {}, []
    tracks = dict(problem.parameters.tracks)
    for text, history in settings.price_history.items():
        with faults.gathering():
            if not (keys := problem.system.keys_meant(text, tracks)):
                known = (".".join(key) for key in tracks)
                raise InputError(f"price_history: {unknown('parameter', text, known)}")
            prices, origin = yearly_prices(history)
            sample = _sample(prices, settings.estimate_from, origin)
            for key in keys:
                samples[".".join(key)], spread = sample, sample.std()
                tracks[key] = replace(tracks[key], sd=spread * np.abs(tracks[key].value))
                records.append(
                    {"name": key[0], "parameter": key[1], "spread": spread, "years": len(prices)}
                    | {
                        "source": f"{origin}: {settings.estimate_from}, {prices.index[0]} to {prices.index[-1]}"
                    }
                )
    faults.raise_any()
    pairs = _correlations(pd.DataFrame(samples))
    stated = [pair for pair in problem.system.correlations if not set(pair[:2]) <= set(samples)]
    estimated = pairs[["first", "second", "correlation"]].itertuples(index=False, name=None)
    system = problem.system.model_copy(update={"correlations": (*stated, *estimated)})
    return (
        replace(problem, system=system, parameters=replace(problem.parameters, tracks=tracks)),
        records,
        pairs,
    )


def yearly_prices(history: PriceHistory) -> tuple[pd.Series, str]:
    """The mean price of each whole year, and where it was read."""
    grid = read_grid(history.file, history)
    dates = _date_column(grid)
    years = {index: year for index, row in enumerate(grid.rows) if (year := _year_of(row, dates))}
    if not years:
        raise InputError("no row starts with a year or a date that has a four-digit year", grid.place())
    column, label = _find_column(grid, min(years), dates, history.column)
    _refuse_other_rows(grid, years, dates, column)
    cells = [grid.rows[index][column] for index in years]
    values = NumberReader(replace(grid, rows=[cells]), history).column(cells, list(years))
    by_year = pd.Series(values, list(years.values())).dropna().groupby(level=0)
    counts, origin = by_year.size(), f"{grid.place()}, column {label!r}"
    wanted = slice(history.first_year, history.last_year)
    is_whole = (counts >= WHOLE_YEAR * counts.median()).loc[wanted]
    if partial := ", ".join(map(str, is_whole.index[~is_whole])):
        log.warning(f"{origin}: {partial} is left out, since part of the year is missing")
    return by_year.mean().loc[wanted][is_whole], origin


def _date_column(grid: Grid) -> int:
    """The one with the most dates. A price of 2,000 looks like a year, so of equals it is the first."""
    return max(range(len(grid.rows[0])), key=lambda at: sum(bool(_year_of(row, at)) for row in grid.rows))


def _year_of(row: list[Cell], dates: int) -> int | None:
    found = _STAMP.fullmatch(shown(row[dates]))
    if not found:
        return None
    is_title = sum(cell is not None for cell in row) == 1 and re.search(r"[^\W\d]{4}", found[0])
    return None if is_title else int(found[1] or found[2])


def _find_column(grid: Grid, first_row: int, dates: int, wanted: str | None) -> tuple[int, str]:
    labels = [
        (at, shown(cell))
        for row in grid.rows[:first_row]
        for at, cell in enumerate(row)
        if at != dates and cell is not None
    ]
    matching = {at: label for at, label in reversed(labels) if wanted is None or fold(label) == fold(wanted)}
    if len(matching) == 1:
        return next(iter(matching.items()))
    names = [label for _, label in labels]
    if not names:
        raise InputError("no header stands above the prices", grid.place())
    if wanted is None:
        raise InputError(f"set `column` to one of: {'; '.join(names[:12])}", grid.place())
    cause = f"several columns are headed {wanted!r}" if matching else unknown("column", wanted, names)
    raise InputError(cause, grid.place())


def _refuse_other_rows(grid: Grid, years: dict[int, int], dates: int, column: int) -> None:
    faults, seen = Faults(), set()
    for index in range(min(years), max(years) + 1):
        stamp = shown(grid.rows[index][dates])
        if index in years and stamp in seen:
            faults.add(f"{stamp} is there twice", grid.place(index))
        if index not in years and is_number(grid.rows[index][column]):
            faults.add(f"{stamp!r} is not a year or a date", grid.place(index))
        seen.add(stamp)
    faults.raise_any()


def _sample(prices: pd.Series, estimate_from: str, origin: str) -> pd.Series:
    """Prices over their mean, or the logarithm of each over the year before's."""
    if (prices <= 0).any():
        raise InputError(f"{origin}: the price in {prices.idxmin()} is not above 0; leave a gap blank")
    logarithms = np.log(prices)
    changes = (logarithms - logarithms.set_axis(prices.index + 1)).dropna()
    sample = prices / prices.mean() if estimate_from == "levels" else changes
    if len(sample) < FEWEST_YEARS:
        raise InputError(f"{origin}: a spread needs {FEWEST_YEARS} yearly {estimate_from}, not {len(sample)}")
    if len(sample) < ENOUGH_YEARS:
        log.warning(f"{origin}: a spread from {len(sample)} years is rough")
    return sample


def _correlations(samples: pd.DataFrame) -> pd.DataFrame:
    """Over the years that all histories share, since pairs from different years can contradict each other."""
    shared, names = samples.dropna(), list(samples)
    if len(names) > 1 and len(shared) < FEWEST_YEARS:
        raise InputError(
            f"price_history: {', '.join(names)} share {len(shared)} years, and a correlation needs {FEWEST_YEARS}"
        )
    matrix = shared.corr().fillna(0).clip(-1, 1)
    pairs = [(*pair, matrix.loc[pair], len(shared)) for pair in combinations(names, 2)]
    return pd.DataFrame(pairs, columns=["first", "second", "correlation", "years"])
