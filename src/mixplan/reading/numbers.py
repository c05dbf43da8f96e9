"""Reads numbers as people write them, with the decimal mark that the file itself shows."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from mixplan.errors import InputError
from mixplan.reading.cells import Cell, Grid, Percentage
from mixplan.reading.spec import FileFormat

MISSING_MARKS = frozenset(
    {"-", "--", "---", "–", "—", "——", "−", ".", "..", "...", ":", "/", "无", "缺失", "缺测"}
    | {"na", "n/a", "n.a.", "n.a", "#n/a", "<na>", "n/e", "nan", "null", "none"}
)
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0_]+[!?]|#N/A|#{3,}|Err:\d+")
_PLAIN = re.compile(r"-?\d{1,30}(?:\.\d*)?", re.ASCII)
_PLAIN_SIGNS = str.maketrans("−–‐‑’", "----'")
_MARK_NAMES = {".": "point", ",": "comma"}
_OTHER_MARK = {".": ",", ",": "."}
_OVERWHELMING = 20


def _number_pattern(mark: str) -> str:
    decimal, other = re.escape(mark), re.escape(_OTHER_MARK[mark])
    grouped = "|".join(rf"[1-9]\d{{0,2}}(?:{sign}\d{{3}})++" for sign in (other, " ", "'"))
    indian = r"|[1-9]\d?(?:,\d\d(?=,))++,\d{3}" if mark == "." else ""
    return rf"[-+]? ?(?:(?:{grouped}{indian}|\d++)(?:{decimal}\d*+)?|{decimal}\d++)(?:[eE][-+]?\d++)?(?: ?%)?"


_NUMBER = {mark: re.compile(_number_pattern(mark), re.ASCII) for mark in ".,"}
_PROOF = {
    mark: re.compile(rf"^(?!{_number_pattern(other)}$){_number_pattern(mark)}(?<![.,])$", re.A | re.M)
    for mark, other in _OTHER_MARK.items()
}
_WITHOUT_GROUPS = {mark: str.maketrans(mark, ".", f"{other} '%") for mark, other in _OTHER_MARK.items()}


def is_missing(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and cell.casefold() in MISSING_MARKS)


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number under either decimal mark. It never raises."""
    if not isinstance(cell, str):
        return isinstance(cell, float)
    return any(pattern.fullmatch(cell.translate(_PLAIN_SIGNS)) for pattern in _NUMBER.values())


def is_spreadsheet_error(cell: Cell) -> bool:
    """`#N/A` is also a missing mark: a gap in a series, but a failed look-up in a table of parameters."""
    return isinstance(cell, str) and bool(_SPREADSHEET_ERROR.fullmatch(cell))


def is_percentage(cell: Cell) -> bool:
    return isinstance(cell, Percentage) or (isinstance(cell, str) and cell.endswith("%") and is_number(cell))


class NumberReader:
    """`45%` is read as 0.45. `1,234` is read only if the setting or other numbers show the decimal mark."""

    def __init__(self, grid: Grid, file_format: FileFormat) -> None:
        self._grid = grid
        self._stated = file_format.decimal
        cells = (cell for row in grid.rows for cell in row)
        self._proofs = {".": 0, ",": 0} if self._stated else _count_proofs(cells)
        self.decimal: str | None = self._stated or self._shown_mark()

    def _shown_mark(self) -> str | None:
        for mark, other in _OTHER_MARK.items():
            if self._proofs[mark] > _OVERWHELMING * self._proofs[other]:
                return mark
        return None

    def read(self, cell: Cell) -> float | None:
        """None for a blank or a mark such as `n/a`. The error for anything else carries no place."""
        return self._read(cell, self.decimal)

    def column(self, cells: Sequence[Cell], rows: Sequence[int] | int = 0) -> np.ndarray:
        """Many cells at once, with NaN for the missing.

        `rows` gives each cell's index in the grid, or the first one's, so that an error can name its row.
        """
        mark = self.decimal or self._own_mark(cells)
        if mark == "." and all(isinstance(cell, str) and _PLAIN.fullmatch(cell) for cell in set(cells)):
            return np.array(cells, float)
        numbers = np.empty(len(cells))
        for position, cell in enumerate(cells):
            try:
                number = self._read(cell, mark)
            except InputError as error:
                index = rows + position if isinstance(rows, int) else int(rows[position])
                raise InputError(str(error), self._grid.place(index)) from None
            numbers[position] = math.nan if number is None else number
        return numbers

    def _own_mark(self, cells: Sequence[Cell]) -> str | None:
        """In a file with both marks, as when months are written 2020.01, a column may still keep to one."""
        shown = [mark for mark, count in _count_proofs(cells).items() if count]
        return shown[0] if len(shown) == 1 else None

    def _read(self, cell: Cell, mark: str | None) -> float | None:
        if isinstance(cell, str):
            number = _parse(cell, mark or ".") if mark or cell.isdigit() else None
            if number is None and not is_missing(cell):
                number = self._read_unusual(cell, mark)
        elif isinstance(cell, float | int):
            number = float(cell)
        elif cell is None:
            return None
        else:
            raise InputError(f"{cell} is a date or a time, not a number")
        if number is not None and not math.isfinite(number):
            raise InputError(f"{cell!r} is too large a number")
        return number

    def _read_unusual(self, cell: str, mark: str | None) -> float:
        text = cell.translate(_PLAIN_SIGNS)
        readings = {each: number for each in ".," if (number := _parse(text, each)) is not None}
        if not readings:
            is_error = is_spreadsheet_error(cell)
            raise InputError(f"the cell holds the error {cell}" if is_error else _not_a_number(cell))
        if mark in readings:
            return readings[mark]
        if mark:
            reason = "`decimal` says" if self._stated else "the file's other numbers show"
            raise InputError(f"{cell!r} does not fit the decimal {_MARK_NAMES[mark]} that {reason}")
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        # Those who write decimal commas do not also part their cells with commas, unless the file shows it.
        if self._grid.delimiter == "," and "." in cell and not self._proofs[","]:
            return readings["."]
        raise InputError(
            f"{cell!r} is {readings['.']:g} with a decimal point and {readings[',']:g} with a decimal comma; "
            'set `decimal` to "." or ","'
        )


def _not_a_number(cell: str) -> str:
    if cell.startswith("="):
        return f"the formula {cell[:60]} has no saved result; open the file in a spreadsheet and save it"
    return f"{cell[:60]!r} is not a number"


def _parse(text: str, mark: str) -> float | None:
    if not _NUMBER[mark].fullmatch(text):
        return None
    if mark == "." and text.replace(".", "").isdigit():
        return float(text)
    number = float(text.translate(_WITHOUT_GROUPS[mark]))
    return float(f"{number / 100:.15g}") if text.endswith("%") else number


def _count_proofs(cells: Iterable[Cell]) -> dict[str, int]:
    """How many cells are numbers under one decimal mark only."""
    marked = (cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
    text = "\n".join(cell for cell in marked if "\n" not in cell).translate(_PLAIN_SIGNS)
    return {mark: sum(1 for _ in pattern.finditer(text)) for mark, pattern in _PROOF.items()}
