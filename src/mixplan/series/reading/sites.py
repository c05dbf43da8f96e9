"""What weather files say of their site, and the two formats that have no header row."""

import re
from dataclasses import dataclass
from datetime import UTC, timedelta, timezone, tzinfo

from mixplan.errors import InputError
from mixplan.reading.cells import Cell, Grid, shown
from mixplan.reading.numbers import is_number
from mixplan.series.reading.table import SeriesTable, folded

_HEADER: list[Cell] = ["Year", "Month", "Day", "Hour", "GHI", "DNI", "DHI", "Temperature", "Wind Speed"]
_EPW_COLUMNS = (0, 1, 2, 3, 13, 14, 15, 6, 21)
_EPW_MISSING = (None, None, None, None, 9999, 9999, 9999, 99.9, 999)
_TMY2_SITE = re.compile(r"\d{5} .* (-?\d+) ([NS]) +(\d+) +(\d+) ([EW]) +(\d+) +(\d+) +(-?\d+)")
# Where each field of the header stands in a line, and what it is divided by.
_TMY2_FIELDS = ((0, 2, 1), (2, 4, 1), (4, 6, 1), (6, 8, 1), (16, 20, 1), (22, 26, 1), (28, 32, 1))
_TMY2_TENTHS = ((66, 70, 10), (94, 97, 10))


@dataclass(frozen=True)
class Site:
    latitude: float
    longitude: float
    altitude: float
    zone: tzinfo
    is_local: bool = True
    """Whether the zone is the site's own standard time."""
    sampled_after: timedelta | None = None
    """How long after its stamp the sun was measured; None for a mean over the step."""
    wind_height: float = 10


def site_of(table: SeriesTable) -> Site | None:
    rows = [[shown(cell) for cell in row] for row in table.preamble]
    try:
        return (_pvgis_site(table.notes) or _nsrdb_site(rows) or _station(rows[0])) if rows else None
    except (ValueError, KeyError, OverflowError):
        raise InputError("the site's position or time zone cannot be read", table.grid.place(0)) from None


def _zone(hours: str) -> tzinfo:
    return timezone(timedelta(hours=float(hours)))


def _pvgis_site(notes: str) -> Site | None:
    said = dict(re.findall(r"(Latitude|Longitude|Elevation|Offset) \([a-z ]+\):[\s,]*(-?[\d.]+)", notes))
    if "Latitude (decimal degrees)" not in notes:
        return None
    position = float(said["Latitude"]), float(said["Longitude"]), float(said.get("Elevation", 0))
    return Site(*position, UTC, is_local=False, sampled_after=timedelta(hours=float(said.get("Offset", 0))))


def _nsrdb_site(rows: list[list[str]]) -> Site | None:
    said = dict(zip(map(folded, rows[0]), rows[1], strict=True)) if len(rows) > 1 else {}
    if not {"latitude", "longitude", "time zone"} <= said.keys():
        return None
    position = float(said["latitude"]), float(said["longitude"]), float(said.get("elevation", 0))
    is_local = float(said.get("local time zone", said["time zone"])) == float(said["time zone"])
    return Site(*position, _zone(said["time zone"]), is_local, sampled_after=timedelta(), wind_height=2)


def _station(cells: list[str]) -> Site | None:
    """The first line of a TMY3 file: number, name, state, zone, latitude, longitude and altitude."""
    if len(cells) < 7 or any(cells[7:]) or not all(map(is_number, cells[3:7])) or is_number(cells[1]):
        return None
    return Site(float(cells[4]), float(cells[5]), float(cells[6]), _zone(cells[3]))


def with_a_header(grid: Grid) -> Grid:
    """A TMY2 or EPW file as a plain table below a TMY3 site line; any other file as it is."""
    first = shown(grid.rows[0][0])
    if found := _TMY2_SITE.fullmatch(first):
        zone, north, degrees, minutes, east, *rest = found.groups()
        latitude = (int(degrees) + int(minutes) / 60) * (1 if north == "N" else -1)
        longitude = (int(rest[0]) + int(rest[1]) / 60) * (1 if east == "E" else -1)
        hours = [(index, _tmy2_hour(grid, index)) for index, row in enumerate(grid.rows) if index and row[0]]
        return _plain(grid, [zone, latitude, longitude, rest[2]], hours)
    if first == "LOCATION" and len(grid.rows[0]) > max(_EPW_COLUMNS):
        hours = [(index, _epw_hour(row)) for index, row in enumerate(grid.rows) if is_number(row[0])]
        return _plain(grid, [grid.rows[0][column] for column in (8, 6, 7, 9)], hours)
    return grid


def _tmy2_hour(grid: Grid, index: int) -> list[Cell]:
    line = shown(grid.rows[index][0])
    try:
        year, *rest = (int(line[start:end]) / scale for start, end, scale in (*_TMY2_FIELDS, *_TMY2_TENTHS))
    except ValueError:
        raise InputError("this is not a whole line of a TMY2 file", grid.place(index)) from None
    return [1900 + year, *rest]


def _epw_hour(row: list[Cell]) -> list[Cell]:
    cells = (row[column] for column in _EPW_COLUMNS)
    return [
        None if re.fullmatch(rf"{mark}\.?0*", shown(cell)) else cell
        for cell, mark in zip(cells, _EPW_MISSING, strict=True)
    ]


def _plain(grid: Grid, site: list[Cell], hours: list[tuple[int, list[Cell]]]) -> Grid:
    rows = [["station", "name", "state", *site, None, None], _HEADER, *(cells for _, cells in hours)]
    lines = [1, 1, *(grid.place(index).row or 0 for index, _ in hours)]
    return Grid(grid.file, grid.sheet, rows, lines, ",")
