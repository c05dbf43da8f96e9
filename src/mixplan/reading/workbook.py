"""Reads a sheet of an xlsx or xls workbook."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from mixplan.errors import InputError, Place, unknown
from mixplan.reading.cells import Cell, Grid, check_size
from mixplan.reading.sheet_details import SheetDetails, XlsxDetails
from mixplan.reading.text import fold, tidy


class Workbook:
    def __init__(self, content: bytes, file: str) -> None:
        self._file = file
        with self._explaining_damage():
            self._details = XlsxDetails(content, file) if content.startswith(b"PK") else None
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self._sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]

    def filled_sheets(self) -> list[str]:
        """Hidden sheets are left out, and are read only by name."""
        visible = (sheet.name for sheet in self._sheets if sheet.visible == SheetVisibleEnum.Visible)
        with self._explaining_damage():
            return [name for name in visible if self._is_filled(name)]

    def _is_filled(self, name: str) -> bool:
        return (
            self._details.is_filled(name) if self._details else bool(self._book.get_sheet_by_name(name).end)
        )

    def grid(self, wanted: str | None) -> Grid:
        name = self._only_sheet() if wanted is None else self._named(wanted)
        with self._explaining_damage():
            details = self._details.of_sheet(name) if self._details else SheetDetails()
            check_size(details.height, details.width, Place(self._file, sheet=name))
            sheet = self._book.get_sheet_by_name(name)
            rows = [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
            details.restore(rows)
            corners = sheet.merged_cell_ranges or ()
        merged = [
            (range(top, bottom + 1), range(left, right + 1)) for (top, left), (bottom, right) in corners
        ]
        return Grid(self._file, name, rows, merged=merged, hides_errors=self._details is None)

    def _only_sheet(self) -> str:
        names = self.filled_sheets()
        if len(names) > 1:
            cause = f"the workbook has several sheets; set `sheet` to one of: {', '.join(names)}"
            raise InputError(cause, Place(self._file))
        if not names:
            raise InputError("the workbook is empty", Place(self._file))
        return names[0]

    def _named(self, wanted: str) -> str:
        names = [sheet.name for sheet in self._sheets]
        alike = [name for name in names if fold(name) == fold(wanted)]
        if not alike:
            raise InputError(unknown("sheet", wanted, names), Place(self._file))
        return wanted if wanted in alike else alike[0]

    @contextmanager
    def _explaining_damage(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in the reader's Rust code is no Exception
            cause = f"the workbook cannot be opened; it may be damaged or have a password ({error})"
            raise InputError(cause, Place(self._file)) from None


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return tidy(value) or None
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int):
        return float(value)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return value
