"""Reads a plan from a table of `technology, year, generation, capacity`, and `zone` if the case has zones."""

import logging
from dataclasses import replace

import pandas as pd

from mixplan.case.areas import located
from mixplan.case.reading.parameter_names import column_name, split_unit
from mixplan.case.system import System
from mixplan.errors import Faults, InputError, Place, unknown
from mixplan.methods.portfolio.baseline import Mix
from mixplan.model.problem import Problem
from mixplan.numbers import listed
from mixplan.reading.cells import Cell, Grid, shown
from mixplan.reading.grid import read_grid
from mixplan.reading.numbers import NumberReader
from mixplan.reading.spec import TableFile
from mixplan.reading.text import fold
from mixplan.reading.units import converts, factor

log = logging.getLogger(__name__)

COLUMNS = ("technology", "year", "generation", "capacity")
MOST_HOURS = 8784
ROUNDING = 1e-6
"""MWh or MW below 0 that another tool's solver may leave."""
_SPELLINGS = {"name": "technology", "period": "year", "发电量": "generation", "装机容量": "capacity"}
ZONE = "zone"

Header = dict[str, tuple[int, str]]
"""The position and unit of each column."""


def read_plan(table: TableFile, problem: Problem) -> Mix:
    grid, faults = read_grid(table.file, table), Faults()
    start, header = _find_header(grid)
    body = {
        index: [grid.rows[index][header[column][0]] for column in COLUMNS]
        for index in range(start + 1, len(grid.rows))
        if _holds_data(grid.rows[index])
    }
    numbers = NumberReader(replace(grid, rows=[cells[2:] for cells in body.values()]), table)
    scales = _scales(header, grid.place(start))
    rows = []
    first_place: dict[tuple[str, int], Place] = {}
    for index, (name_cell, year_cell, *amounts) in body.items():
        place = grid.place(index)
        with faults.gathering(place):
            name, year = _technology(name_cell, problem.system), _year(year_cell, problem.system)
            zone_cell = grid.rows[index][header[ZONE][0]] if ZONE in header else None
            name = _in_zone(name, zone_cell, problem.system)
            if (name, year) in first_place:
                raise InputError(f"{name} is given already for {year}, in row {first_place[name, year].row}")
            first_place[name, year] = place
            generation, capacity = (
                None if (number := numbers.read(cell)) is None else number * scale
                for cell, scale in zip(amounts, scales, strict=True)
            )
            _check_amounts(name, generation, capacity, problem.system, place)
            rows.append((name, year, generation, capacity))
    faults.raise_any()
    if not rows:
        raise InputError("the plan has no rows", grid.place())
    if unsized := [line for line in problem.system.lines if line not in {row[0] for row in rows}]:
        log.warning(
            f"{grid.place()}: no row gives the capacity of {listed(unsized)}, so only what exists counts"
        )
    return Mix.of(pd.DataFrame(rows, columns=["name", *COLUMNS[1:]]), problem, grid.place())


def _find_header(grid: Grid) -> tuple[int, Header]:
    best: tuple[int, Header] = (0, {})
    for index, row in enumerate(grid.rows):
        labels = [split_unit(shown(cell)) for cell in row]
        words = [column_name(label) or fold(label) for label, _ in labels]
        columns = [_SPELLINGS.get(word, word) for word in words]
        header = {name: (at, labels[at][1]) for at, name in enumerate(columns) if name in (*COLUMNS, ZONE)}
        if set(header) >= set(COLUMNS):
            for name in (name for name in header if columns.count(name) > 1):
                raise InputError(f"two columns are for the {name}", grid.place(index))
            return index, header
        best = max(best, (index, header), key=lambda candidate: len(candidate[1]))
    missing = ", ".join(name for name in COLUMNS if name not in best[1])
    raise InputError(f"a plan has the columns {', '.join(COLUMNS)}; missing: {missing}", grid.place(best[0]))


def _holds_data(row: list[Cell]) -> bool:
    """Blank rows, comments and one-cell footers do not."""
    filled = [cell for cell in row if cell is not None]
    return len(filled) > 1 and not shown(filled[0]).startswith("#")


def _scales(header: Header, place: Place) -> tuple[float, float]:
    energy, power = header["generation"][1] or "MWh", header["capacity"][1] or "MW"
    try:
        return factor(energy, "MWh" if converts(energy, "MWh") else "MWh/yr"), factor(power, "MW")
    except InputError as error:
        raise InputError(str(error), place) from None


def _technology(cell: Cell, system: System) -> str:
    known = {
        fold(name): name
        for name in (*system.technologies, *system.excluded, *system.lines, *system.excluded_lines)
    }
    if fold(shown(cell)) not in known:
        raise InputError(unknown("technology", shown(cell), known.values()))
    return known[fold(shown(cell))]


def _in_zone(name: str, cell: Cell, system: System) -> str:
    if not system.zones or name not in system.technologies:
        return name
    zones = {fold(zone): zone for zone in system.zones_of(*system.technologies[name].zones or ())}
    if cell is None and len(zones) > 1:
        raise InputError(f"{name} is in several zones; name one in a column `zone`")
    if cell is not None and fold(shown(cell)) not in zones:
        raise InputError(unknown(f"zone of {name}", shown(cell), zones.values()))
    return located(name, next(iter(zones.values())) if cell is None else zones[fold(shown(cell))])


def _year(cell: Cell, system: System) -> int:
    periods = {str(year): year for year in system.periods}
    text = shown(cell).removesuffix("年").removesuffix(".0")
    if text not in periods:
        raise InputError(f"the year {text!r} starts no period of the case; those are {', '.join(periods)}")
    return periods[text]


def _check_amounts(
    name: str, generation: float | None, capacity: float | None, system: System, place: Place
) -> None:
    if name in (*system.lines, *system.excluded_lines):
        if generation or capacity is None or capacity < -ROUNDING:
            raise InputError(f"{name} is a line; give it a capacity of 0 or more, and no generation")
        return
    if generation is None:
        raise InputError(f"{name} has no generation; write 0 if it does not run")
    if min(generation, capacity or 0) < -ROUNDING:
        raise InputError(f"{name}: generation and capacity cannot be negative")
    if generation <= ROUNDING:
        return
    if name in system.excluded:
        raise InputError(f"the plan uses {name}, which the scenario excludes")
    if name in system.fleet and not capacity:
        raise InputError(f"{name} generates but has no capacity")
    if name in system.fleet and capacity and generation > MOST_HOURS * capacity:
        log.warning(
            f"{place}: {name} would run {generation / capacity:,.0f} hours a year; "
            "is its generation in MWh/yr and its capacity in MW?"
        )
