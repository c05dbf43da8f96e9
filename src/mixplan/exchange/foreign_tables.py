"""Reads other tools' CSV files. A table's index is the row of its file."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from mixplan.errors import InputError, Place
from mixplan.reading.cells import shown
from mixplan.reading.grid import read_grid
from mixplan.reading.numbers import NumberReader
from mixplan.reading.sources import Source
from mixplan.reading.spec import FileFormat

HEADER_WITHIN = 50
"""Filled rows, to pass over a title."""


def read_csv(path: Path, texts: Sequence[str] = (), numbers: Sequence[str] = ()) -> pd.DataFrame:
    """A table that people may have edited. It must have these columns, and no blank among its `numbers`.

    Other columns stay text, with their names in lower case.
    """
    grid = read_grid(Source(path=str(path)), FileFormat())
    spellings = {column.casefold(): column for column in (*texts, *numbers)}
    filled = [index for index, row in enumerate(grid.rows) if any(cell is not None for cell in row)]
    start = max(filled[:HEADER_WITHIN], key=lambda index: len(spellings.keys() & _words(grid.rows[index])))
    body = [index for index in filled if index > start]
    table = pd.DataFrame(
        [[shown(cell) for cell in grid.rows[index]] for index in body],
        index=[grid.place(index).row for index in body],
        columns=[spellings.get(word, word) for word in _words(grid.rows[start])],
        dtype=object,
    )
    _require(table, path, spellings.values())
    table = table.loc[:, ~table.columns.duplicated()].copy()
    cells = [[text or None for text in table[column]] for column in numbers]
    reader = NumberReader(replace(grid, rows=cells), FileFormat())
    for column, given in zip(numbers, cells, strict=True):
        table[column] = reader.column(given, body)
        for row in table.index[table[column].isna()][:1]:
            raise InputError(f"column {column!r} has no number", place_of(table, row))
    return table


def read_large_csv(path: Path, texts: Sequence[str] = (), numbers: Sequence[str] = ()) -> pd.DataFrame:
    """A table by time step, as its tool wrote it: it may be far beyond the limits of the other reader."""
    try:
        with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
            table = pd.read_csv(path, dtype=dict.fromkeys(texts, str), index_col=False, keep_default_na=False)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", Place(str(path))) from None
    except (ValueError, pd.errors.ParserWarning) as error:
        cause = f"is not CSV in UTF-8, as its tool writes it ({str(error).strip()})"
        raise InputError(cause, Place(str(path))) from None
    table.index += 2
    _require(table, path, [*texts, *numbers])
    return table.assign(**{column: as_numbers(table, column) for column in numbers})


def _words(row: list) -> list[str]:
    return [shown(cell).casefold() for cell in row]


def _require(table: pd.DataFrame, path: Path, columns: Iterable[str]) -> None:
    table.attrs["file"] = str(path)
    if missing := [column for column in columns if column not in table]:
        raise InputError(f"these columns are missing: {', '.join(missing)}", Place(str(path)))


def as_numbers(table: pd.DataFrame, column: str, default: float | None = None) -> pd.Series:
    """`default` stands for a blank, a dot, or a column that is not there."""
    column = column if column in table else column.casefold()
    if column not in table:
        return pd.Series(default, table.index, float)
    cells = table[column]
    if pd.api.types.is_numeric_dtype(cells):
        return cells.astype(float).fillna(np.nan if default is None else default)
    numbers = pd.to_numeric(cells, errors="coerce")
    is_blank = cells.astype(str).str.strip().isin(["", ".", "nan"])
    is_wrong = numbers.isna() & (~is_blank | (default is None))
    if is_wrong.any():
        position = int(is_wrong.argmax())
        cause = f"column {column!r}: {cells.iloc[position]!r} is not a number"
        raise InputError(cause, place_of(table, table.index[position]))
    return numbers.astype(float).fillna(np.nan if default is None else default)


def place_of(table: pd.DataFrame, row: int) -> Place:
    return Place(table.attrs.get("file", ""), int(row))
