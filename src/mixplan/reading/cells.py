"""A table as a rectangle of cells, whatever kind of file it came from."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time

from mixplan.errors import InputError, Place
from mixplan.reading import limits

Cell = str | float | datetime | date | time | None


class Percentage(float):
    """A workbook's number that is shown with a percent sign: 0.45, shown as 45%."""


@dataclass(frozen=True)
class Grid:
    """Every row of a file, with its titles, comments and footers. An empty cell is None."""

    file: str
    sheet: str | None
    rows: list[list[Cell]]
    lines: Sequence[int] | None = None
    """The line on which each row starts, in a text file, and last the line after them all."""
    delimiter: str | None = None
    widths: Sequence[int] | None = None
    """How many cells each row of a text file had, before it was padded."""
    merged: Sequence[tuple[range, range]] = ()
    """The rows and columns of each merged area of a sheet. Only its first cell holds the value."""
    hides_errors: bool = False
    """True of xls, where an error such as #REF! arrives as a blank, and 45% as a plain 0.45."""

    def place(self, index: int | None = None) -> Place:
        """The row as the user's editor shows it or, with no index, the whole table."""
        if index is None:
            return Place(self.file, sheet=self.sheet)
        is_listed = self.lines is not None and index < len(self.lines)
        return Place(self.file, self.lines[index] if self.lines and is_listed else index + 1, self.sheet)


def check_size(rows: int, columns: int, place: Place) -> None:
    if rows > limits.ROWS:
        raise InputError(f"the table has {rows:,} rows, and the limit is {limits.ROWS:,}", place)
    if rows * columns > limits.CELLS:
        cause = (
            f"the table spans {rows:,} rows and {columns:,} columns, and the limit is {limits.CELLS:,} cells"
        )
        raise InputError(cause, place)


def shown(cell: Cell) -> str:
    """A cell as text, with integers as a spreadsheet shows them: 2030, not 2030.0."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return "" if cell is None else str(cell)
