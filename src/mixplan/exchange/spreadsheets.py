"""A study's tables for a spreadsheet, with units in their headers. A user's text stays text."""

import math
from collections.abc import Iterator
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from mixplan.batches import Batched
from mixplan.files import replacing
from mixplan.report.spreadsheet_text import as_csv
from mixplan.tables import units_of

SHEET_ROWS = 1_048_576
LONGEST_SHEET_NAME = 31


def write_csv_files(tables: Batched, folder: Path) -> None:
    for name, batches in tables.items():
        with replacing(folder / f"{name}.csv") as draft, draft.open("wb") as file:
            for number, batch in enumerate(batches):
                file.write(as_csv(with_unit_headers(batch), with_header=not number).encode())


def write_workbook(tables: Batched, path: Path, sheet_rows: int = SHEET_ROWS) -> None:
    """A table that a sheet cannot hold goes on in further ones, each with the header."""
    workbook = Workbook(write_only=True)
    with replacing(path) as draft, draft.open("wb") as file:
        for name, batches in tables.items():
            _fill(workbook, name, map(with_unit_headers, batches), sheet_rows - 1)
        workbook.save(file)


def with_unit_headers(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(
        columns={column: f"{column} ({unit})" for column, unit in units_of(table).items() if unit}
    )


def _fill(workbook: Workbook, name: str, batches: Iterator[pd.DataFrame], most: int) -> None:
    first = next(batches)
    sheet = _sheet(workbook, name, 1, first.columns)
    tables = (batch.astype(object).where(batch.notna(), None) for batch in chain([first], batches))
    rows = chain.from_iterable(table.itertuples(index=False, name=None) for table in tables)
    for count, row in enumerate(rows):
        if count and not count % most:
            sheet = _sheet(workbook, name, count // most + 1, first.columns)
        sheet.append([_cell(sheet, value) for value in row])


def _sheet(workbook: Workbook, name: str, number: int, columns: pd.Index) -> Any:
    suffix = f" ({number})" if number > 1 else ""
    sheet = workbook.create_sheet(name[: LONGEST_SHEET_NAME - len(suffix)] + suffix)
    sheet.freeze_panes = "A2"
    header = [_text(sheet, str(column)) for column in columns]
    for position, cell in enumerate(header, 1):
        cell.font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(position)].width = max(len(cell.value) + 2, 14)
    sheet.append(header)
    return sheet


def _cell(sheet: Any, value: object) -> object:
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if value is None or isinstance(value, int) or (isinstance(value, datetime) and not value.tzinfo):
        return value
    text = str(value)
    return text if text[:1].isalnum() and text.isprintable() else _text(sheet, text)


def _text(sheet: Any, text: str) -> Any:
    """Left to itself, openpyxl takes `=...` for a formula and `#N/A` for an error."""
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", text))
    cell.data_type = "s"
    return cell
