"""Writes small tables in the forms that users have."""

import struct

import openpyxl

from mixplan.reading.spec import TableFile


def text_file(folder, content, name="table.csv", encoding="utf-8", **settings):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return TableFile(file=str(path), **settings)


def workbook_file(folder, sheets, change=None, **settings):
    """`sheets` maps names to rows; `change` may edit the first sheet before it is saved."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book.worksheets[0])
    book.save(folder / "table.xlsx")
    return TableFile(file=str(folder / "table.xlsx"), **settings)


def xls_file(folder, rows):
    """The least that makes an Excel 97 workbook: one sheet of texts and numbers, under 60 kB."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def start(part):
        return record(0x809, struct.pack("<HH12x", 0x600, part))

    def cell(row, column, value):
        place = struct.pack("<HHH", row, column, 0)
        if isinstance(value, str):
            return record(0x204, place + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
        return record(0x203, place + struct.pack("<d", value))

    def book(sheet_at):
        return start(5) + record(0x85, struct.pack("<IHBB", sheet_at, 0, 5, 0) + b"Costs") + record(0xA)

    cells = (cell(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row))
    stream = book(len(book(0))) + start(0x10) + b"".join(cells) + record(0xA)
    (folder / "table.xls").write_bytes(_compound_file(stream))
    return TableFile(file=str(folder / "table.xls"))


def _compound_file(stream):
    """Sector 0 holds the chain of sectors, 1 the directory, and the other 126 the workbook."""
    end, free = -2, -1

    def entry(name, kind, child, first, size):
        links = (2 * len(name) + 2, kind, 1, free, free, child, first, size)
        return struct.pack("<64sHBB3i36xiQ", name.encode("utf-16-le"), *links)

    fields = (0x3E, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, end, 0, end, 0, 0, *[free] * 108)
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H10x117i", *fields)
    chain = struct.pack("<128i", -3, end, *range(3, 128), end)
    directory = entry("Root Entry", 5, 1, end, 0) + entry("Workbook", 2, free, 2, 126 * 512)
    return header + chain + directory.ljust(512, b"\0") + stream.ljust(126 * 512, b"\0")
