"""The one way into every table: its kind is told from its content, not from its name."""

import re

from mixplan.errors import InputError, Place
from mixplan.reading import limits
from mixplan.reading.cells import Cell, Grid
from mixplan.reading.delimited import split_text
from mixplan.reading.sources import Source
from mixplan.reading.spec import FileFormat
from mixplan.reading.text import decode, read_bytes
from mixplan.reading.workbook import Workbook

__all__ = ["Cell", "Grid", "read_grid", "sheet_names"]

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NOT_TABLES = {
    rb"%PDF": "a PDF document; copy its table into a spreadsheet",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a": "a compressed archive; unpack it first",
    rb"\x89HDF|CDF[\x01\x02]": "a NetCDF or HDF file, from which only series are read; save the table as CSV",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml|table)": "HTML or XML; save the table as CSV or xlsx",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file itself with `git lfs pull`",
}


def read_grid(source: Source, file_format: FileFormat) -> Grid:
    content, file = _content(source), source.label
    if content.startswith(_WORKBOOK_STARTS):
        grid = Workbook(content, file).grid(file_format.sheet)
    elif file_format.sheet is not None:
        raise InputError("`sheet` is set, but the file is not a workbook", Place(file))
    elif content.startswith(b"PAR1"):
        from mixplan.reading.parquet import read_parquet  # slow to import, and seldom needed

        grid = read_parquet(content, file)
    else:
        grid = split_text(decode(content, file, file_format.encoding), file, file_format.delimiter)
    if all(cell is None for row in grid.rows for cell in row):
        raise InputError("the sheet is empty" if grid.sheet else "the file is empty", grid.place())
    return grid


def sheet_names(source: Source) -> list[str]:
    """The visible sheets that hold anything; none if the file is not a workbook."""
    content = _content(source)
    return Workbook(content, source.label).filled_sheets() if content.startswith(_WORKBOOK_STARTS) else []


def _content(source: Source) -> bytes:
    content = read_bytes(source.fetch(), limits.TABLE_BYTES, source.label)
    for start, kind in _NOT_TABLES.items():
        if re.match(start, content[:200]):
            raise InputError(f"this is {kind}", Place(source.label))
    return content
