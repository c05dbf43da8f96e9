"""A stored model as a free-format MPS file, unscaled, with names that say what each row and column is."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from mixplan.case.system import SYSTEM
from mixplan.files import replacing
from mixplan.solve.program import NONE, Program

OBJECTIVE = "cost"


def write_mps(program: Program, path: Path) -> None:
    """Written here and not by HiGHS, which would drop small coefficients and round the others."""
    rows, columns = (_names(labels, program.periods) for labels in (program.rows, program.columns))
    lower, upper = program.rows["lower"].to_numpy(), program.rows["upper"].to_numpy()
    senses = np.select([lower == upper, np.isfinite(lower), np.isfinite(upper)], ["E", "G", "L"], "N")
    sides = np.select([np.isfinite(lower), np.isfinite(upper)], [lower, upper], 0.0).tolist()
    widths = np.where(np.isfinite(lower) & np.isfinite(upper), upper - lower, 0.0).tolist()
    sections = {
        "ROWS": [f" N {OBJECTIVE}", *(f" {sense} {row}" for sense, row in zip(senses, rows, strict=True))],
        "COLUMNS": list(_entries(program, rows, columns)),
        "RHS": [f" RHS {row} {side!r}" for row, side in zip(rows, sides, strict=True) if side],
        "RANGES": [f" RANGE {row} {width!r}" for row, width in zip(rows, widths, strict=True) if width],
        "BOUNDS": list(_bounds(program, columns)),
    }
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="\n") as file:
        file.write("NAME mixplan\n")
        for title, lines in sections.items():
            if lines or title == "RHS":
                file.writelines(f"{line}\n" for line in (title, *lines))
        file.write("ENDATA\n")


def _names(labels: pd.DataFrame, periods: tuple[str, ...]) -> list[str]:
    """As in `output(wind@north,2030,17)`: the name, the period and the slot, as far as each applies."""
    plain, taken = dict[str, str](), set()
    for name in labels["name"].unique():
        spelling = re.sub(r"[^\w.@]", "_", name)[:60]
        while spelling in taken:
            spelling += "_"
        plain[name] = spelling
        taken.add(spelling)
    names = []
    for family, name, period, slot in labels[["family", "name", "period", "slot"]].itertuples(
        index=False, name=None
    ):
        keys = [plain[name]] if name != SYSTEM else []
        keys += [periods[period]] if period != NONE else []
        keys += [str(slot)] if slot != NONE else []
        names.append(f"{family}({','.join(keys)})" if keys else family)
    repeats = pd.Series(names).groupby(names).cumcount()
    return [f"{name}_{count}" if count else name for name, count in zip(names, repeats, strict=True)]


def _entries(program: Program, rows: list[str], columns: list[str]) -> Iterator[str]:
    matrix, costs = program.matrix.tocsc(), program.cost().tolist()
    starts, positions, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    for index, (column, is_integer) in enumerate(zip(columns, program.columns["integer"], strict=True)):
        if is_integer:
            yield " MARKER 'MARKER' 'INTORG'"
        if costs[index] or starts[index] == starts[index + 1]:
            yield f" {column} {OBJECTIVE} {costs[index]!r}"
        for entry in range(starts[index], starts[index + 1]):
            yield f" {column} {rows[positions[entry]]} {values[entry]!r}"
        if is_integer:
            yield " MARKER 'MARKER' 'INTEND'"


def _bounds(program: Program, columns: list[str]) -> Iterator[str]:
    domains = program.columns[["lower", "upper", "integer"]].itertuples(index=False, name=None)
    for column, (lower, upper, is_integer) in zip(columns, domains, strict=True):
        if lower == -np.inf:
            yield f" {'FR' if upper == np.inf else 'MI'} BOUND {column}"
        elif lower:
            yield f" LO BOUND {column} {lower!r}"
        if upper < np.inf:
            yield f" UP BOUND {column} {upper!r}"
        elif is_integer and lower > -np.inf:
            # Without this, some solvers take an integer for a binary.
            yield f" PL BOUND {column}"
