"""Reads an input-output table as a statistical office publishes it."""

import logging
from collections import Counter
from dataclasses import replace

import numpy as np

from mixplan.economy.labels import Labels, is_dash, is_total, label_key, label_text
from mixplan.economy.layout import Layout, find_layout, find_line
from mixplan.economy.leontief import leontief_inverse
from mixplan.economy.spec import TableSpec
from mixplan.economy.table import BALANCE_TOLERANCE, Check, InputOutput
from mixplan.errors import Faults, InputError
from mixplan.reading.cells import Cell
from mixplan.reading.grid import read_grid
from mixplan.reading.money import Money
from mixplan.reading.numbers import NumberReader, is_spreadsheet_error
from mixplan.reading.units import as_money, factor

log = logging.getLogger(__name__)


def read_input_output(spec: TableSpec, unit: str, currency: str | Money) -> InputOutput:
    """The table in `currency` a year, where it is written in `unit`, such as `million USD`."""
    try:
        size = factor(unit, "money", currency)
    except InputError as error:
        raise InputError(f"economy.unit: {error}", spec.table.place) from None
    table, yearly = read_as_written(spec), f"{as_money(currency).currency}/yr"
    return replace(
        table,
        flows=table.flows * size,
        output=table.output * size,
        value_added=table.value_added * size,
        unit=yearly,
        checks=tuple(
            Check(item.check, item.stated * size, item.found * size, yearly) for item in table.checks
        ),
    )


def read_as_written(spec: TableSpec) -> InputOutput:
    named = [spec.value_added] if spec.value_added else []
    layout = find_layout(read_grid(spec.table, spec), spec.output, [*named, *spec.ignore])
    cells = _Cells(layout, spec)
    flows = np.array([cells.across(row) for row in layout.rows])
    outputs = cells.labelled(spec.output, "output")
    cells.faults.raise_any()

    kept = ~_subtotals(flows, outputs[0])
    for row in np.array(layout.rows)[~kept]:
        log.warning(f"{layout.grid.place(row)}: {layout.label(row)!r} sums its neighbours, so it is left out")
    flows, outputs = flows[np.ix_(kept, kept)], [output[kept] for output in outputs]
    rows, columns = (np.array(lines)[kept].tolist() for lines in (layout.rows, layout.columns))
    cells.layout = layout = replace(layout, rows=rows, columns=columns)

    remainder = outputs[0] - flows.sum(axis=0)
    value_added = cells.labelled(spec.value_added, "value_added")[-1] if spec.value_added else remainder
    sectors, labels = _names(layout)
    checks = _checks(cells, spec, sectors, flows, outputs)
    cells.finish()
    table = InputOutput(sectors, flows, outputs[0], value_added, np.zeros(len(sectors)), labels, "", checks)
    _check_sectors(table, layout)
    return table


class _Cells:
    """Numbers by sector. A blank or a dash is zero."""

    def __init__(self, layout: Layout, spec: TableSpec) -> None:
        self.layout, self.faults = layout, Faults()
        body = [layout.grid.rows[row][min(layout.columns) :] for row in layout.rows]
        self._numbers = NumberReader(replace(layout.grid, rows=body), spec)
        self._withheld: list[tuple[int, str]] = []

    def across(self, row: int) -> np.ndarray:
        return np.array([self._number(row, column) for column in self.layout.columns])

    def down(self, column: int) -> np.ndarray:
        return np.array([self._number(row, column) for row in self.layout.rows])

    def labelled(self, label: str, key: str) -> list[np.ndarray]:
        """The column of this label, its row, or both."""
        row, column = find_line(self.layout, label, key)
        return [
            *([] if column is None else [self.down(column)]),
            *([] if row is None else [self.across(row)]),
        ]

    def finish(self) -> None:
        self.faults.raise_any()
        if self._withheld:
            row, mark = self._withheld[0]
            log.warning(
                f"{self.layout.grid.place(row)}: {mark!r} is read as 0; cells with no figure: {len(self._withheld)}"
            )

    def _number(self, row: int, column: int) -> float:
        grid = self.layout.grid
        cell = grid.rows[row][column]
        try:
            if is_spreadsheet_error(cell):
                raise InputError(f"the cell holds the error {cell}")
            number = self._numbers.read(cell)
        except InputError as error:
            head = label_text(grid.rows[self.layout.header][column])
            self.faults.add(f"column {head!r}: {error}", grid.place(row))
            return 0.0
        if number is None and cell is not None and not is_dash(cell):
            self._withheld.append((row, str(cell)))
        return number or 0.0


def _subtotals(flows: np.ndarray, output: np.ndarray) -> np.ndarray:
    """Sectors whose row, column and output are the sums of two or more just before or just after them."""
    figures = np.column_stack([output, flows, flows.T])
    found = np.zeros(len(output), dtype=bool)
    for sector in np.flatnonzero(output > 0):
        for others in (np.arange(sector)[::-1], np.arange(sector + 1, len(output))):
            others = others[~found[others] & (output[others] > 0)]
            ends = np.flatnonzero(np.isclose(np.cumsum(output[others]), output[sector], rtol=1e-3))
            for end in ends[ends > 0]:
                difference = figures[others[: end + 1]].sum(axis=0) - figures[sector]
                found[sector] |= np.abs(difference).sum() <= 1e-3 * np.abs(figures[sector]).sum()
    return found


def _names(layout: Layout) -> tuple[list[str], Labels]:
    """A sector goes by its first label in words, and answers to all that are its alone."""
    beside = zip(*map(layout.row_labels, layout.rows), strict=True)
    above = zip(*map(layout.column_labels, layout.columns), strict=True)
    lines = [list(map(label_text, cells)) for cells in (*beside, *above) if None not in cells]
    distinct = [line for line in lines if len(set(map(label_key, line))) == len(line)]
    sectors = next((line for line in distinct if _is_words(line)), list(map(layout.label, layout.rows)))
    pairs = dict.fromkeys(pair for line in lines for pair in zip(line, sectors, strict=True))
    meanings = Counter(key for key, _ in {(label_key(label), sector) for label, sector in pairs})
    others = {label: sector for label, sector in pairs if meanings[label_key(label)] == 1}
    return sectors, Labels({sector: sector for sector in sectors} | others)


def _is_words(labels: list[str]) -> bool:
    is_code = [any(map(str.isdigit, label)) or (label.isupper() and len(label) < 5) for label in labels]
    return sum(is_code) < len(labels) / 2


def _checks(
    cells: _Cells, spec: TableSpec, sectors: list[str], flows: np.ndarray, outputs: list[np.ndarray]
) -> tuple[Check, ...]:
    """The sums of the flows against the table's own totals beside and below them, where it has any."""
    layout, grid = cells.layout, cells.layout.grid
    row, column = max(layout.rows) + 1, max(layout.columns) + 1

    def is_sum(labels: list[Cell]) -> bool:
        return any(map(is_total, labels)) and label_key(spec.output) not in map(label_key, labels)

    pairs = {"output": (outputs[-1], outputs[0])} if len(outputs) > 1 else {}
    if column < len(grid.rows[0]) and is_sum(layout.column_labels(column)):
        pairs["intermediate use"] = (cells.down(column), flows.sum(axis=1))
    if row < len(grid.rows) and is_sum(layout.row_labels(row)):
        pairs["intermediate input"] = (cells.across(row), flows.sum(axis=0))
    checks: list[Check] = []
    for what, (stated, found) in pairs.items():
        checks += [Check(f"{what} of {name}", stated[at], found[at], "") for at, name in enumerate(sectors)]
        excess = np.abs(stated - found) - BALANCE_TOLERANCE * np.abs(outputs[0]) - 1e-6 * outputs[0].sum()
        if excess.max() > 0 and not cells.faults:
            worst = int(excess.argmax())
            log.warning(
                f"{grid.place(layout.rows[worst])}: the {what} of {sectors[worst]!r} is {found[worst]:,.6g}, "
                f"but the table's total says {stated[worst]:,.6g}; sectors that differ so: {(excess > 0).sum()}"
            )
    return tuple(checks)


def _check_sectors(table: InputOutput, layout: Layout) -> None:
    faults = Faults()
    for name, output, inputs, row in zip(
        table.sectors, table.output, table.flows.T, layout.rows, strict=True
    ):
        place = layout.grid.place(row)
        if output < 0:
            faults.add(f"{name!r} has a negative output, {output:,.6g}", place)
        elif output == 0 and inputs.any():
            faults.add(f"{name!r} has no output, but inputs of {inputs.sum():,.6g}", place)
        elif inputs.sum() > output:
            log.warning(f"{place}: {name!r} buys {inputs.sum():,.6g}, more than its output of {output:,.6g}")
    with faults.gathering(layout.grid.place()):
        leontief_inverse(table.coefficients)
    faults.raise_any()
