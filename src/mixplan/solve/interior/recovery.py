"""From the parts' values back to a solution of the program as it was given."""

import numpy as np

from mixplan.solve.interior.presolve import Presolved
from mixplan.solve.interior.segments import Origin
from mixplan.solve.interior.standing import Point
from mixplan.solve.program import Program
from mixplan.solve.scaling import TYPICAL_VALUE
from mixplan.solve.solver import TOLERANCE

NEGLIGIBLE = 1e-10
"""Of the usual amount, within which a value is taken to be at its bound."""
ROWS_AT_ONCE = 200_000


def checked_values(
    presolved: Presolved, origins: list[Origin], values: list[np.ndarray], amount: float
) -> np.ndarray | None:
    """All columns, or None if they break a row. `amount` is the usual one."""
    x = np.zeros(len(presolved.lower))
    for origin, own in zip(origins, values, strict=True):
        x[origin.columns] = own = own[: len(origin.columns)]
        for side in (presolved.lower[origin.columns], presolved.upper[origin.columns]):
            is_there = np.abs(own - side) < NEGLIGIBLE * amount
            x[origin.columns[is_there]] = side[is_there]
    x = presolved.values(x)
    x.clip(*presolved.program.column_bounds(), out=x)
    return x if _keeps_the_rows(presolved.program, x, amount / TYPICAL_VALUE) else None


def duals_at(presolved: Presolved, origins: list[Origin], points: list[Point]) -> np.ndarray:
    duals = np.zeros(len(presolved.is_kept))
    for origin, (_, y, _, z) in zip(origins, points, strict=True):
        duals[origin.equations], duals[origin.limits] = y, origin.factors * z[len(z) - len(origin.limits) :]
    return presolved.duals(duals)


def _keeps_the_rows(program: Program, x: np.ndarray, unit: float) -> bool:
    sizes = np.abs(x)
    for start in range(0, len(program.rows), ROWS_AT_ONCE):
        rows = slice(start, start + ROWS_AT_ONCE)
        matrix, (lower, upper) = program.matrix[rows], program.row_bounds(rows)
        activity = matrix @ x
        if (np.maximum(lower - activity, activity - upper) > TOLERANCE * (abs(matrix) @ sizes + unit)).any():
            return False
    return True
