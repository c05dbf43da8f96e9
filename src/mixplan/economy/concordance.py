"""Concordances, and the aggregation of a table by one."""

from dataclasses import dataclass

import numpy as np

from mixplan.economy.labels import Labels, label_key, label_text
from mixplan.economy.table import Check, InputOutput
from mixplan.errors import Faults, InputError, Place
from mixplan.reading.cells import Grid
from mixplan.reading.grid import read_grid
from mixplan.reading.spec import TableFile


@dataclass(frozen=True)
class Pair:
    place: Place
    first: str
    second: str


def read_pairs(file: TableFile, first: str, second: str) -> list[Pair]:
    """The rows of two columns, named in a header. Other columns are for notes."""
    grid = read_grid(file.file, file)
    header, (left, right) = _header(grid, first, second)
    pairs = [
        Pair(grid.place(row), label_text(cells[left]), label_text(cells[right]))
        for row, cells in enumerate(grid.rows)
        if row > header
    ]
    return [pair for pair in pairs if (pair.first or pair.second) and not pair.first.startswith("#")]


def _header(grid: Grid, *names: str) -> tuple[int, list[int]]:
    for row, cells in enumerate(grid.rows):
        keys = list(map(label_key, cells))
        if set(names) <= set(keys):
            return row, [keys.index(name) for name in names]
    raise InputError(f"a concordance needs the columns {' and '.join(names)}", grid.place())


def aggregate(table: InputOutput, concordance: TableFile) -> InputOutput:
    """Groups come in the order in which the concordance first names them."""
    group_of = _groups(table, concordance)
    groups = list(dict.fromkeys(group_of.values()))
    members = np.array([[group_of[sector] == group for sector in table.sectors] for group in groups], float)
    flows, output = members @ table.flows @ members.T, members @ table.output
    value_added = members @ table.value_added
    checks = (
        Check("output", table.output.sum(), output.sum(), table.unit),
        Check("intermediate use", table.flows.sum(), flows.sum(), table.unit),
        Check("value added", table.value_added.sum(), value_added.sum(), table.unit),
    )
    labels = Labels({group: group for group in groups})
    return InputOutput(groups, flows, output, value_added, members @ table.co2, labels, table.unit, checks)


def _letters(name: str) -> str:
    """Without the punctuation at its ends, by which two groups would hardly be meant to differ."""
    return label_key(name).strip(" .,;:")


def _groups(table: InputOutput, concordance: TableFile) -> dict[str, str]:
    faults = Faults()
    listed: dict[str, Pair] = {}
    spellings: dict[str, str] = {}
    for pair in read_pairs(concordance, "sector", "group"):
        with faults.gathering(pair.place):
            earlier = listed.setdefault(table.labels.sector(pair.first), pair)
            if earlier is not pair:
                raise InputError(f"{pair.first!r} is in a group already, in row {earlier.place.row}")
            if not pair.second:
                raise InputError(f"{pair.first!r} has no group")
            spelling = spellings.setdefault(_letters(pair.second), pair.second)
            if label_key(spelling) != label_key(pair.second):
                raise InputError(
                    f"the group {pair.second!r} is spelt {spelling!r} above; keep to one spelling"
                )
    for sector in table.sectors:
        if sector not in listed:
            faults.add(f"the table's sector {sector!r} is in no group", concordance.file.place)
    faults.raise_any()
    return {sector: spellings[_letters(pair.second)] for sector, pair in listed.items()}
