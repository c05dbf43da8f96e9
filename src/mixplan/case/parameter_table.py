"""Reads a parameter table into rows of numbers, before any is matched to a case."""

import csv
import io
import logging
import re
from dataclasses import dataclass, replace

from mixplan.case.reading.parameter_doubts import warn_of_doubts
from mixplan.case.reading.parameter_header import NUMBERS, Column, Header
from mixplan.case.reading.parameter_layout import Section, find_header, find_sections
from mixplan.case.reading.parameter_names import parameter_name, split_unit
from mixplan.case.vocabulary import define
from mixplan.errors import Faults, InputError, Place
from mixplan.reading.cells import Cell, Grid, shown
from mixplan.reading.grid import read_grid, sheet_names
from mixplan.reading.numbers import NumberReader, is_missing, is_percentage, is_spreadsheet_error
from mixplan.reading.spec import TableFile
from mixplan.reading.units import standard_spelling

_DESCRIBED = ("name", "parameter", "year", *NUMBERS, "unit", "source")
_YEAR = re.compile(r"([12])[,. ']?(\d{3})(?:[.,]0+)? ?年?")
_PERCENT_UNIT = re.compile(r"(?i)%|\bper ?cent\b|\bpct\b")
_YEARLY_RATE = re.compile(r"(?i)(%|percent|share|1)? ?((/|per) ?(yr|year|a|年)|p\.a\.)?")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Row:
    """One statement of a table, in the unit in which it was written. A wide table gives one per cell."""

    place: Place
    name: str
    parameter: str
    year: int | None = None
    value: float | None = None
    low: float | None = None
    high: float | None = None
    sd: float | None = None
    growth: float | None = None
    unit: str = ""
    source: str = ""
    column: str | None = None
    """The header above the value, in a wide table."""
    zone: str = ""
    """Any area; blank for the whole system."""


def read_rows(table: TableFile, faults: Faults) -> list[Row]:
    """The rows that can be read. What is wrong with the others, or with the file, goes to `faults`."""
    rows: list[Row] = []
    with faults.gathering():
        faults_before = len(faults)
        grid = _grid(table)
        sections = find_sections(grid, faults)
        numbers = NumberReader(replace(grid, rows=_number_cells(sections)), table)
        for section in sections:
            reader = _SectionReader(grid, section, numbers, faults)
            rows += [row for index in section.rows for row in reader.read(index)]
        if len(faults) == faults_before:
            warn_of_doubts(
                grid, sections, None if table.decimal else numbers.decimal, [row.unit for row in rows]
            )
    return rows


def describe_rows(table: TableFile) -> str:
    """How the table is understood, as CSV that is itself a parameter table."""
    faults = Faults()
    rows = [replace(row, unit=standard_spelling(row.unit)) for row in read_rows(table, faults)]
    faults.raise_any()
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns := (*_DESCRIBED, *["zone"] * any(row.zone for row in rows)))
    writer.writerows([_as_text(getattr(row, key)) for key in columns] for row in rows)
    return text.getvalue()


def _as_text(value: Cell) -> str:
    """A space keeps a spreadsheet from taking text for a formula, and is trimmed on reading."""
    return f" {value}" if isinstance(value, str) and value.startswith(tuple("=+-@")) else shown(value)


def _grid(table: TableFile) -> Grid:
    """Without `sheet`, a workbook's only sheet with a parameter table is meant."""
    sheets = sheet_names(table.file) if table.sheet is None else []
    if len(sheets) > 1:
        grids = (read_grid(table.file, table.model_copy(update={"sheet": sheet})) for sheet in sheets)
        fitting = [grid for grid in grids if find_header(grid)]
        if len(fitting) == 1:
            log.warning(f"{fitting[0].place()}: only this sheet is read; set `sheet` to confirm it")
            return fitting[0]
    return read_grid(table.file, table)


def _number_cells(sections: list[Section]) -> list[list[Cell]]:
    """Names and notes, such as a reference to `table 3.1`, are no evidence of the decimal mark."""
    return [
        [cells[column.index] for column in section.header.numbers]
        for section in sections
        for cells in section.rows.values()
    ]


@dataclass(frozen=True)
class _SectionReader:
    grid: Grid
    section: Section
    numbers: NumberReader
    faults: Faults

    @property
    def header(self) -> Header:
        return self.section.header

    def read(self, index: int) -> list[Row]:
        cells, place = self.section.rows[index], self.grid.place(index)
        rows: list[Row] = []
        with self.faults.gathering(place):
            self._check_cells(index)
            subject = self._subject(cells, place)
            faults_before = len(self.faults)
            for columns in self.header.statements:
                if not all(is_missing(cells[column.index]) for column in columns):
                    with self.faults.gathering(place):
                        rows.append(self._statement(subject, columns, cells))
            if len(self.faults) == faults_before:
                return self._completed(rows)
        return []

    def _check_cells(self, index: int) -> None:
        cells, widths = self.section.rows[index], self.grid.widths
        if self.grid.delimiter == "," and widths and widths[index] > widths[self.section.start]:
            for column in self.header.numbers:
                joined = ",".join(map(shown, cells[column.index : column.index + 2]))
                if re.fullmatch(r"-?\d+,\d+(\.\d+)?%?", joined):
                    raise InputError(f"more cells than the header has; if {joined} is one number, quote it")
        for column in self.header.columns:
            cell = cells[column.index]
            if column.role not in ("note", "source", "") and is_spreadsheet_error(cell):
                raise InputError(f"column {column.label!r}: the cell holds the error {cell}")
            if not column.role and cell is not None and not shown(cell).startswith("#"):
                raise InputError(
                    f"{shown(cell)[:60]!r} has no header above it; a remark needs a `note` column"
                )

    def _subject(self, cells: list[Cell], place: Place) -> Row:
        """What the row says of all its numbers."""
        texts = {role: shown(cells[index]) for role, index in self.header.keys.items()}
        for role in ("name", "parameter"):
            if texts.get(role) == "":
                raise InputError(f"the {role} is missing")
        words, unit = split_unit(texts.get("parameter", ""))
        return Row(
            place,
            name=" ".join(texts.get("name", "").split()),
            parameter=parameter_name(words),
            year=_year(texts.get("year", "")),
            unit=_one_unit(unit, texts.get("unit", "")),
            source=texts.get("source", ""),
            zone=""
            if is_missing(zone := " ".join(texts.get("zone", "").split())) and not zone.isalpha()
            else zone,
        )

    def _statement(self, subject: Row, columns: list[Column], cells: list[Cell]) -> Row:
        main = min(columns, key=lambda column: NUMBERS.index(column.role))
        if main.year and subject.year and main.year != subject.year:
            raise InputError(f"the row is for {subject.year}, but the column {main.label!r} for {main.year}")
        row = replace(
            subject,
            name=main.name or subject.name,
            parameter=main.parameter or subject.parameter,
            year=main.year or subject.year,
            unit=_one_unit(subject.unit, *(column.unit for column in columns if column.role != "growth")),
            column=None if self.header.is_long else main.label,
        )
        numbers = {}
        for column in columns:
            try:
                numbers[column.role] = self._number(cells[column.index], column, row)
            except InputError as error:
                self.faults.add(f"column {column.label!r}: {error}", row.place)
        return replace(row, **numbers)  # type: ignore[arg-type]

    def _number(self, cell: Cell, column: Column, row: Row) -> float | None:
        """A cell of 45% is 45 under the unit %, and 0.45 under none."""
        number = self.numbers.read(cell)
        if number is None:
            return None
        if column.role == "growth":
            if not _YEARLY_RATE.fullmatch(column.unit):
                raise InputError(f"growth is a share or a percentage a year, not in {column.unit}")
            is_in_percent = _PERCENT_UNIT.search(column.unit) and not is_percentage(cell)
            return float(shown(number / 100)) if is_in_percent else number
        if not is_percentage(cell):
            return number
        if not define(row.parameter).unit.startswith("share"):
            raise InputError(f"{shown(number * 100)}% is a percentage, and {row.parameter} is not a share")
        return float(shown(number * 100)) if _PERCENT_UNIT.search(row.unit) else number

    def _completed(self, rows: list[Row]) -> list[Row]:
        """A growth rate beside a column for each year goes on from the last of them."""
        complete = [row for row in rows if _has_a_value(row)]
        for row in (row for row in rows if not _has_a_value(row)):
            dated = [other for other in complete if other.parameter == row.parameter and other.year]
            if not dated or row.year or (row.low, row.high, row.sd) != (None, None, None):
                where = f"column {row.column!r}: " if row.column else ""
                raise InputError(f"{where}{row.name} {row.parameter} needs a value, or both low and high")
            last = max(dated, key=lambda other: other.year or 0)
            complete[complete.index(last)] = replace(last, growth=row.growth)
        if not rows and self.header.is_long:
            raise InputError("the value is missing; give one, or both low and high, or delete the row")
        return complete


def _has_a_value(row: Row) -> bool:
    return row.value is not None or None not in (row.low, row.high)


def _year(text: str) -> int | None:
    if not text or is_missing(text) or text.casefold() == "all":
        return None
    if found := _YEAR.fullmatch(text):
        return int(found[1] + found[2])
    raise InputError(f"{text[:60]!r} is not a year, such as 2030; a blank means every year")


def _one_unit(*units: str) -> str:
    stated = {"".join(unit.split()): unit for unit in units if unit and not is_missing(unit)}
    if len(stated) > 1:
        raise InputError(f"two units are given for one value: {' and '.join(stated.values())}")
    return " ".join(next(iter(stated.values()), "").split())
