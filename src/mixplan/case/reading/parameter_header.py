"""Understands the header of a parameter table, long or wide.

Every form comes down to one: some columns say what a row is about, and the others hold numbers. The header
of a column of numbers may itself give the parameter, the year, the unit or the name.
"""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

from mixplan.case.reading.parameter_names import COLUMNS, column_name, parameter_name, split_unit
from mixplan.case.vocabulary import VOCABULARY, define
from mixplan.errors import unknown
from mixplan.reading.cells import Cell, shown

NUMBERS = ("value", "low", "high", "sd", "growth")
_YEAR = re.compile(
    r"(?<![^\s_(\[\u4e00-\u9fff])[(\[]?((?:19|2[0-2])\d\d)(?:\.0)?年?[)\]]?(?![^\s_\u4e00-\u9fff])"
)
_NO_LABEL = re.compile(r"(Unnamed: \d+)?")


@dataclass(frozen=True)
class Column:
    index: int
    label: str
    role: str
    """One of `COLUMNS`, or empty under a blank header."""
    unit: str = ""
    name: str | None = None
    parameter: str | None = None
    year: int | None = None

    @property
    def subject(self) -> tuple[str | None, str | None, int | None]:
        return self.name, self.parameter, self.year


@dataclass(frozen=True)
class Header:
    columns: tuple[Column, ...]

    @cached_property
    def keys(self) -> dict[str, int]:
        """Where the name, parameter, zone, year, unit and source stand."""
        return {column.role: column.index for column in self.columns if column.role not in NUMBERS}

    @cached_property
    def numbers(self) -> list[Column]:
        return [column for column in self.columns if column.role in NUMBERS]

    @cached_property
    def statements(self) -> list[list[Column]]:
        """The columns that speak of one thing, such as `Investment` and `Investment low`."""
        groups: dict[object, list[Column]] = {}
        for column in self.numbers:
            groups.setdefault(column.subject, []).append(column)
        ranks = {parameter: rank for rank, parameter in enumerate(VOCABULARY)}
        return sorted(groups.values(), key=lambda group: ranks.get(group[0].parameter or "", len(ranks)))

    @cached_property
    def is_long(self) -> bool:
        return not any(any(column.subject) for column in self.numbers)

    def faults(self) -> list[str]:
        causes = []
        uses = Counter((column.role, column.subject) for column in self.columns)
        for column in self.columns:
            if column.role not in ("", "note") and uses[column.role, column.subject] > 1:
                causes.append(f"the column {column.label!r} says the same as another; keep one")
            elif column.parameter and "parameter" in self.keys:
                causes.append(unknown("column", column.label, COLUMNS))
        return causes or self._missing_columns()

    def _missing_columns(self) -> list[str]:
        if "name" not in self.keys and not all(column.name for column in self.numbers):
            return ["the column `name` is missing"]
        if "parameter" not in self.keys and not all(column.parameter for column in self.numbers):
            return ["the column `parameter` is missing, and not every other header names a parameter"]
        if not any(column.role in ("value", "low", "high") for column in self.numbers):
            return ["the column `value` is missing"]
        if "unit" in self.keys and len({column.parameter for column in self.numbers}) > 1:
            return ["one `unit` column cannot serve several parameters; write `Investment (CNY/kW)`"]
        return []


def read_header(cells: list[Cell]) -> Header | None:
    """None if the row is no header."""
    columns = [_column(index, " ".join(shown(cell).split())) for index, cell in enumerate(cells)]
    roles = {column.role for column in columns if not any(column.subject)}
    has_parameters = any(column.parameter in VOCABULARY for column in columns)
    if "parameter" in roles:
        if "name" not in roles and not roles.intersection(NUMBERS) and not any(c.year for c in columns):
            columns = [_as_a_name(column) for column in columns]
        is_header = sum(column.role not in ("", "note") for column in columns) > 1
    elif "name" in roles:
        is_quantified = any(c.parameter and (c.unit or "year" in roles) for c in columns)
        is_header = has_parameters or "value" in roles or is_quantified
    else:
        is_header = _has_blank_corner(columns)
        columns[:1] = [replace(column, role="name") for column in columns[:1]]
    return Header(tuple(columns)) if is_header else None


def _has_blank_corner(columns: list[Column]) -> bool:
    labelled = [column for column in columns if column.role]
    known = sum(column.parameter in VOCABULARY for column in labelled)
    return known > 1 and known >= len(labelled) / 2 and not columns[0].role


def _as_a_name(column: Column) -> Column:
    """A table with a row for each parameter has a column for each technology."""
    return Column(column.index, column.label, "value", name=column.label) if column.parameter else column


def _column(index: int, label: str) -> Column:
    if _NO_LABEL.fullmatch(label):
        return Column(index, "", "")
    words, unit = split_unit(label)
    if role := column_name(words):
        year = _YEAR.fullmatch(unit) if role in NUMBERS else None
        return Column(index, label, role, "" if year else unit, year=int(year[1]) if year else None)
    if _YEAR.fullmatch(unit):
        words, unit = label, ""
    found = _YEAR.search(words)
    if found:
        words = f"{words[: found.start()]} {words[found.end() :]}".strip(" _")
    if not unit:
        words, unit = split_unit(words)
    is_in_minutes = unit == "min" and define(parameter_name(words)).unit == "h"
    if column_name(unit) in NUMBERS[1:] and not is_in_minutes:
        words, unit = f"{words} {unit}", ""
    parameter, role = _parameter_and_role(words)
    if found or parameter:
        return Column(index, label, role, unit, parameter=parameter, year=int(found[1]) if found else None)
    return Column(index, label, "value", unit, parameter=label)


def _parameter_and_role(words: str) -> tuple[str | None, str]:
    if not words or column_name(words) in NUMBERS:
        return None, column_name(words) or "value"
    if parameter_name(words) not in VOCABULARY:
        found = re.fullmatch(r"(.+?)(?:[ _,]+([A-Za-z]+)|(上限|下限|标准差|增长率))", words[:200])
        role = column_name(found[2] or found[3]) if found else None
        if found and role in NUMBERS:
            return parameter_name(found[1]), str(role)
    return parameter_name(words), "value"
