"""Warnings for a parameter table that can be read, though perhaps not as it was meant."""

import logging
import re

from mixplan.case.reading.parameter_layout import Section
from mixplan.reading.cells import Grid, shown
from mixplan.reading.numbers import is_missing

_UNIT_CAPTION = re.compile(r"(?i)(\bunits?|单位) ?:|\bin (thousand|million|billion)")

log = logging.getLogger(__name__)


def warn_of_doubts(grid: Grid, sections: list[Section], shown_decimal: str | None, units: list[str]) -> None:
    """`units` has an entry for each value that was read."""
    if grid.hides_errors:
        log.warning(f"{grid.place()}: in xls an error reads as a blank, and 45% as 0.45; save it as xlsx")
    if not units:
        log.warning(f"{grid.place()}: the table has a header and no values")
    for index, cells in enumerate(grid.rows[: sections[0].start]):
        if not all(units) and any(_UNIT_CAPTION.search(shown(cell)) for cell in cells):
            log.warning(f"{grid.place(index)}: a unit in a title is not applied; give it with the values")
    values = [
        (index, cell)
        for section in sections
        for index, cells in section.rows.items()
        for column in section.header.numbers
        if column.role == "value" and isinstance(cell := cells[column.index], str)
    ]
    _warn_of_unknown_values(grid, values)
    if shown_decimal:
        _warn_of_uneven_thousands(grid, values, "," if shown_decimal == "." else ".")


def _warn_of_unknown_values(grid: Grid, values: list[tuple[int, str]]) -> None:
    """A dash says that no value applies; `n/a` may say that nobody found it."""
    unknown = [
        (index, text) for index, text in values if is_missing(text) and text.isascii() and text.strip("-/")
    ]
    if unknown:
        index, text = unknown[0]
        others = f", as are {len(unknown) - 1} more such marks" if unknown[1:] else ""
        log.warning(f"{grid.place(index)}: {text!r} is read as a blank{others}")


def _warn_of_uneven_thousands(grid: Grid, values: list[tuple[int, str]], separator: str) -> None:
    """`1.125` beside `0,85` and `1500` may well be a decimal typed with the wrong mark."""
    grouped = re.compile(rf"-?[1-9]\d{{0,2}}[{separator}]\d{{3}}")
    doubtful = next(((index, text) for index, text in values if grouped.fullmatch(text)), None)
    if doubtful and any(re.match(r"-?\d{4}", text) for _, text in values):
        index, text = doubtful
        log.warning(
            f"{grid.place(index)}: {text!r} is read as {text.replace(separator, '')}, though other numbers "
            "have no thousands separator; set `decimal` to confirm it"
        )
