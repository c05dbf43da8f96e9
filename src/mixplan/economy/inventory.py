"""Maps the lines of an emissions inventory onto the sectors of a table."""

import logging
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from mixplan.economy.concordance import read_pairs
from mixplan.economy.labels import is_dash, is_total, label_key, label_text
from mixplan.economy.spec import InventorySpec
from mixplan.economy.table import Check, InputOutput
from mixplan.errors import Faults, InputError, Place, unknown
from mixplan.reading.cells import Grid
from mixplan.reading.grid import read_grid
from mixplan.reading.numbers import NumberReader, is_number, is_spreadsheet_error
from mixplan.reading.spec import TableFile
from mixplan.reading.units import converts, factor

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Line:
    place: Place
    labels: tuple[str, ...]
    """Such as a code and a name."""
    co2: float


def add_inventory(table: InputOutput, inventory: InventorySpec) -> InputOutput:
    """A line that covers several sectors is shared by their output."""
    lines = _read_lines(inventory)
    totals = [line for line in lines if any(map(is_total, line.labels))]
    faults = Faults()
    if inventory.concordance:
        sectors_of = _by_concordance(table, lines, totals, inventory.concordance, faults)
    else:
        sectors_of = _by_label(table, [line for line in lines if line not in totals], faults)
    co2 = np.zeros(len(table.sectors))
    for line, sectors in sectors_of.items():
        if table.output[sectors].sum() > 0:
            co2[sectors] += line.co2 * table.output[sectors] / table.output[sectors].sum()
        elif sectors and line.co2:
            faults.add(f"{line.labels[-1]!r} has CO2, but its sector has no output", line.place)
    faults.raise_any()

    placed = sum(line.co2 for line, sectors in sectors_of.items() if sectors)
    checks = [Check("CO2 of the lines that have a sector", placed, co2.sum(), "t/yr")]
    if stated := [line.co2 for line in totals if not sectors_of.get(line)]:
        found = sum(line.co2 for line, sectors in sectors_of.items() if sectors or line not in totals)
        checks.append(Check("the CO2 of all lines", max(stated), found, "t/yr"))
        checks[-1].warn_if_off(inventory.file.place)
    return replace(table, co2=co2, checks=tuple(checks))


def _read_lines(inventory: InventorySpec) -> list[Line]:
    grid, faults = read_grid(inventory.file, inventory), Faults()
    header, column = find_column(grid, inventory.column)
    with faults.gathering(grid.place()):
        size = factor(inventory.unit, "t" if converts(inventory.unit, "t") else "t/yr")
    faults.raise_any()
    labels = _labels(grid, header, column)
    figures = {row: grid.rows[row][column] for row in labels}
    numbers = NumberReader(replace(grid, rows=[list(figures.values())]), inventory)
    lines: list[Line] = []
    lacking, last = [], max((row for row, cell in figures.items() if cell is not None), default=0)
    for row, cell in figures.items():
        with faults.gathering(grid.place(row)):
            if is_spreadsheet_error(cell):
                raise InputError(f"the cell holds the error {cell}")
            # A label with nothing beside it, below the last figure, is a footnote.
            if (amount := numbers.read(cell)) is None and not is_dash(cell) and (cell or row < last):
                lacking.append(row)
            if cell is not None:
                lines.append(Line(grid.place(row), labels[row], (amount or 0) * size))
    if not lines and not faults:
        faults.add(f"{inventory.column!r} has no figures with a label to their left", grid.place(header))
    faults.raise_any()
    if lacking:
        names = ", ".join(repr(labels[row][-1][:40]) for row in lacking[:5])
        log.warning(f"{grid.place(lacking[0])}: no figure, so no CO2, for {names}; write 0 to confirm it")
    return lines


def _labels(grid: Grid, header: int, column: int) -> dict[int, tuple[str, ...]]:
    """By row, from the first column, which may hold numeric codes, and the columns of text that follow it."""
    body = {row: cells for row, cells in enumerate(grid.rows) if row > header}
    filled = [other for other in range(column) if any(cells[other] is not None for cells in body.values())]
    texts = takewhile(lambda other: not any(is_number(cells[other]) for cells in body.values()), filled[1:])
    columns = [*filled[:1], *texts]
    labels = {
        row: tuple(label_text(cells[other]) for other in columns if cells[other] is not None)
        for row, cells in body.items()
    }
    return {row: found for row, found in labels.items() if found}


def find_column(grid: Grid, name: str) -> tuple[int, int]:
    """The row and column of the first cell with this name."""
    for row, cells in enumerate(grid.rows):
        found = [column for column, cell in enumerate(cells) if label_key(cell) == label_key(name)]
        if len(found) > 1:
            raise InputError(f"{len(found)} columns are named {name!r}", grid.place(row))
        if found and sum(cell is not None for cell in cells) + found[0] > 1:
            return row, found[0]
    known = [
        label_text(cell) for cells in grid.rows[:10] for cell in cells[1:] if cell and not is_number(cell)
    ]
    raise InputError(unknown("column", name, known), grid.place())


def _by_label(table: InputOutput, lines: list[Line], faults: Faults) -> dict[Line, list[int]]:
    known = set(map(label_key, table.labels.sectors))
    sectors_of = {}
    for line in lines:
        with faults.gathering(line.place):
            label = next((label for label in line.labels if label_key(label) in known), line.labels[-1])
            sectors_of[line] = [table.position(label)]
    if faults:
        faults.add("to say which sectors each line covers, give the inventory a `concordance`")
    return sectors_of


def _by_concordance(
    table: InputOutput, lines: list[Line], totals: list[Line], concordance: TableFile, faults: Faults
) -> dict[Line, list[int]]:
    """A line with a blank sector, such as that of households, is left out on purpose."""
    sectors_of: dict[Line, list[int]] = {}
    for pair in read_pairs(concordance, "line", "sector"):
        with faults.gathering(pair.place):
            named = [line for line in lines if label_key(pair.first) in map(label_key, line.labels)]
            if not named:
                known = [label for line in lines for label in line.labels]
                raise InputError(unknown("line of the inventory", pair.first, known))
            if len(named) > 1:
                raise InputError(f"the inventory has {len(named)} lines named {pair.first!r}")
            sectors = sectors_of.setdefault(named[0], [])
            if pair.second and table.position(pair.second) not in sectors:
                sectors.append(table.position(pair.second))
    for line in lines:
        if line not in sectors_of and line not in totals and line.co2:
            cause = f"{line.labels[-1]!r} is not in {concordance.file.label}; list it, if only with no sector"
            faults.add(cause, line.place)
    return sectors_of
