"""What the fast workbook reader leaves out, and would so misread in silence.

It gives a blank for an error such as #DIV/0! and for a formula that was never calculated, it does not tell
45% from 0.45, and it fills the whole rectangle up to the last cell, however far off that is.
"""

import html
import io
import posixpath
import re
from dataclasses import dataclass, field
from xml.etree import ElementTree
from zipfile import ZipFile

from mixplan.errors import InputError, Place
from mixplan.reading import limits
from mixplan.reading.cells import Cell, Percentage

Position = tuple[int, int]

_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
# A cell with content: its attributes, its formula, and its value. openpyxl would take ten times as long.
_CELL = re.compile(
    rb"<(?:\w+:)?c( [^<>]*+)(?<!/)>\s*+"
    rb"(<(?:\w+:)?f\b[^<>]*+(?:(?<=/)>|>([^<]*+)<[^<>]*+>))?\s*+"
    rb"(?:<(?:\w+:)?v(?: [^<>]*+)?>([^<]++)|(<(?:\w+:)?is>))?"
)
_REFERENCE = re.compile(rb""" r=["']([A-Z]{1,7})(\d{1,10})""")
_STYLE = re.compile(rb""" s=["'](\d+)""")
_ERROR_KIND = re.compile(rb""" t=["']e["']""")
_TEXT_KIND = re.compile(rb""" t=["']str["']""")


@dataclass
class SheetDetails:
    height: int = 0
    width: int = 0
    texts: dict[Position, str] = field(default_factory=dict)
    percentages: list[Position] = field(default_factory=list)

    def restore(self, rows: list[list[Cell]]) -> None:
        if self.texts:
            rows.extend([] for _ in range(self.height - len(rows)))
            width = max(self.width, len(rows[0]))
            for cells in rows:
                cells.extend([None] * (width - len(cells)))
        for (row, column), text in self.texts.items():
            rows[row][column] = text
        for row, column in self.percentages:
            if row < len(rows) and column < len(rows[row]) and isinstance(cell := rows[row][column], float):
                rows[row][column] = Percentage(cell)


class XlsxDetails:
    def __init__(self, content: bytes, file: str) -> None:
        self._archive = ZipFile(io.BytesIO(content))
        limits.check_unpacked(sum(member.file_size for member in self._archive.infolist()), Place(file))
        self._members = {name.replace("\\", "/").lower(): name for name in self._archive.namelist()}
        if "xl/workbook.xml" not in self._members:
            cause = "this is not an xlsx workbook; unpack a zip archive, and save ods or xlsb as xlsx"
            raise InputError(cause, Place(file))
        links = self._elements("_rels/workbook.xml.rels", "Relationship")
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        self._parts = {
            sheet.get("name"): targets.get(value, "")
            for sheet in self._elements("workbook.xml", "sheets/{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id")
        }

    def is_filled(self, sheet: str) -> bool:
        return any(cell[2] or cell[4] or cell[5] for cell in _CELL.finditer(self._read(self._parts[sheet])))

    def of_sheet(self, sheet: str) -> SheetDetails:
        details = SheetDetails()
        percent_styles = self._percent_styles()
        for cell in _CELL.finditer(self._read(self._parts[sheet])):
            attributes, has_formula, formula, value, is_inline = cell.groups()
            if not (has_formula or value or is_inline) or not (reference := _REFERENCE.search(attributes)):
                continue
            row, column = int(reference[2]) - 1, _column_index(reference[1])
            details.height, details.width = max(details.height, row + 1), max(details.width, column + 1)
            if value and _ERROR_KIND.search(attributes):
                details.texts[row, column] = value.decode()
            elif not (value or is_inline or _TEXT_KIND.search(attributes)):
                details.texts[row, column] = "=" + html.unescape((formula or b"").decode())
            elif percent_styles and (style := _STYLE.search(attributes)) and int(style[1]) in percent_styles:
                details.percentages.append((row, column))
        return details

    def _percent_styles(self) -> set[int]:
        if "xl/styles.xml" not in self._members:
            return set()
        own = self._elements("styles.xml", "numFmts/{*}numFmt")
        formats = {each.get("numFmtId") for each in own if _shows_percent(each.get("formatCode", ""))}
        styles = enumerate(self._elements("styles.xml", "cellXfs/{*}xf"))
        formats |= _BUILT_IN_PERCENT_FORMATS
        return {index for index, style in styles if style.get("numFmtId") in formats}

    def _elements(self, part: str, path: str) -> list[ElementTree.Element]:
        return ElementTree.fromstring(self._read(part)).findall(f"{{*}}{path}")

    def _read(self, part: str) -> bytes:
        path = posixpath.normpath(posixpath.join("/xl", part)).lstrip("/")
        return self._archive.read(self._members[path.lower()])


def _shows_percent(number_format: str) -> bool:
    """A quoted or escaped percent sign is mere decoration, and does not scale the number."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)


def _column_index(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number - 1
