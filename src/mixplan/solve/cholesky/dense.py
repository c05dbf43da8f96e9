"""What is done within one front, which is a lower triangle stored column by column."""

from typing import Any

import numpy as np
from llvmlite.binding import add_symbol
from numba import types
from numba.extending import get_cython_function_address

from mixplan.machine_code import inner

FEW_PIVOTS = 3
"""Up to which a loop is quicker than a call of BLAS."""
NOT_QUITE_ZERO = 1e-100
"""Entries that fade along time would else become subnormal, with which processors are very slow."""
LETTERS, SIGNS = np.frombuffer(b"LRTN", np.uint8), np.array([1.0, -1.0])


def _routine(library: str, name: str, arguments: int) -> Any:
    """SciPy's own, by a name that machine code can keep from one process to the next."""
    add_symbol(f"mixplan_{name}", get_cython_function_address(f"scipy.linalg.cython_{library}", name))
    return types.ExternalFunction(f"mixplan_{name}", types.void(*[types.intp] * arguments))


_potrf, _trsm, _syrk = (
    _routine("lapack", "dpotrf", 5),
    _routine("blas", "dtrsm", 11),
    _routine("blas", "dsyrk", 10),
)


@inner
def clear(front: np.ndarray, size: int) -> None:
    for number in range(size):
        column = front[number * (size + 1) : (number + 1) * size]
        for row in range(len(column)):
            column[row] = NOT_QUITE_ZERO


@inner
def eliminate(front: np.ndarray, size: int, pivots: int, numbers: np.ndarray) -> bool:
    """False if a pivot is not positive. `numbers` is room for four of LAPACK's integers."""
    if pivots <= FEW_PIVOTS:
        return _eliminate_by_loops(front, size, pivots)
    numbers[0], numbers[1], numbers[2] = size, pivots, size - pivots
    at, letters, signs = (
        np.intp(numbers.ctypes.data),
        np.intp(LETTERS.ctypes.data),
        np.intp(SIGNS.ctypes.data),
    )
    stride, width, further, status = at, at + 4, at + 8, at + 12
    lower, right, turned, plain, one, minus_one = (
        letters,
        letters + 1,
        letters + 2,
        letters + 3,
        signs,
        signs + 8,
    )
    corner = np.intp(front.ctypes.data)
    below, rest = corner + 8 * pivots, corner + 8 * pivots * (size + 1)
    _potrf(lower, width, corner, stride, status)
    _trsm(right, lower, turned, plain, further, width, one, corner, stride, below, stride)
    _syrk(lower, plain, further, width, minus_one, below, stride, one, rest, stride)
    return numbers[3] == 0


@inner
def _eliminate_by_loops(front: np.ndarray, size: int, pivots: int) -> bool:
    for pivot in range(pivots):
        column = front[pivot * (size + 1) : (pivot + 1) * size]
        if not column[0] > 0:
            return False
        scale = 1 / np.sqrt(column[0])
        for row in range(len(column)):
            column[row] *= scale
        for ahead in range(1, len(column)):
            subtract(front[(pivot + ahead) * (size + 1) :], column[ahead], column[ahead:])
    return True


@inner
def subtract(target: np.ndarray, times: float, source: np.ndarray) -> None:
    for row in range(len(source)):
        target[row] -= times * source[row]


@inner
def pass_on(front: np.ndarray, size: int, parent: np.ndarray, parents_size: int, places: np.ndarray) -> None:
    """Adds the front's last rows and columns to these `places` of its parent."""
    first = size - len(places)
    for number in range(len(places)):
        source, rows = front[(first + number) * (size + 1) :], places[number:]
        target = parent[np.intp(places[number]) * parents_size :]
        for row in range(len(rows)):
            target[rows[row]] += source[row]
