"""Reads a Parquet file, with its column names as the first row."""

import io
import re

import pyarrow as arrow
from pyarrow import parquet, types

from mixplan.errors import InputError, Place
from mixplan.reading import limits
from mixplan.reading.cells import Cell, Grid, check_size
from mixplan.reading.text import tidy

_UNNAMED_INDEX = re.compile(r"__index_level_\d+__")


def read_parquet(content: bytes, file: str) -> Grid:
    try:
        stored = parquet.ParquetFile(io.BytesIO(content))
        _check_size(stored.metadata, Place(file))
        table = _index_first(stored.read(use_threads=False))
        names = table.column_names
        cells = [_cells(column, name, file) for name, column in zip(names, table.columns, strict=True)]
    except (arrow.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(f"the Parquet file is damaged ({str(error).strip()})", Place(file)) from None
    header: list[Cell] = [None if _UNNAMED_INDEX.fullmatch(name) else tidy(name) or None for name in names]
    return Grid(file, None, [header, *map(list, zip(*cells, strict=True))])


def _check_size(metadata: parquet.FileMetaData, place: Place) -> None:
    check_size(metadata.num_rows, metadata.num_columns, place)
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    limits.check_unpacked(sum(group.total_byte_size for group in groups), place)


def _index_first(table: arrow.Table) -> arrow.Table:
    """pandas stores a frame's index last, though it shows it first."""
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    order = sorted(range(table.num_columns), key=lambda position: table.column_names[position] not in index)
    return table.select(order)


def _cells(column: arrow.ChunkedArray, name: str, file: str) -> list[Cell]:
    kind = column.type
    if types.is_dictionary(kind):
        return _cells(column.cast(kind.value_type), name, file)
    if types.is_nested(kind):
        raise InputError(f"the column {name!r} holds lists or records, not single values", Place(file))
    if types.is_float32(kind) or types.is_decimal(kind):
        column = column.cast(arrow.string())  # so that 0.1 stays 0.1, and is not 0.10000000149
    if types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind):
        numbers = column.cast(arrow.float64(), safe=False).to_pylist()
        return [number if number == number else None for number in numbers]
    if types.is_timestamp(kind):
        return column.cast(arrow.timestamp("us", kind.tz), safe=False).to_pylist()
    if types.is_date(kind) or types.is_time(kind):
        return column.to_pylist()
    if types.is_binary(kind):
        column = column.cast(arrow.string())
    return [None if value is None else tidy(str(value)) or None for value in column.to_pylist()]
