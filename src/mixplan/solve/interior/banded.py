"""Cholesky factors of a banded matrix, which is what rows along time make.

SciPy's own wrappers hold Python's lock and copy their arguments, so its BLAS and LAPACK are called directly.
"""

import ctypes
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import sparse
from scipy.linalg import cython_blas, cython_lapack

LEAST_WIDTH = 24
"""A narrower band would spend its time in Python."""
ROWS_AT_ONCE = 1024
NOT_QUITE_ZERO = 1e-100
"""Entries that fade along the band would else become subnormal, with which processors are very slow."""
SHIFTS = (1e-14, 1e-12, 1e-10, 1e-7, 1e-4)
"""Of the diagonal, tried in turn where rounding leaves the matrix indefinite."""


@cache
def _routine(name: str) -> Callable[..., None]:
    capsule = (cython_blas.__pyx_capi__ | cython_lapack.__pyx_capi__)[name]
    title = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
    pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    return ctypes.CFUNCTYPE(None)(
        pointer(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, title(capsule))
    )


def _int(value: int) -> object:
    return ctypes.byref(ctypes.c_int(value))


def _at(array: np.ndarray) -> ctypes.c_void_p:
    return ctypes.c_void_p(array.ctypes.data)


class Banded:
    """N = L Lᵀ, with L in LAPACK's band storage, filled up to a whole number of square blocks."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.size, entries = matrix.shape[0], sparse.tril(matrix)
        below = entries.row - entries.col
        self.width = width = max(int(below.max(initial=0)), LEAST_WIDTH)
        status = ctypes.c_int()
        for shift in SHIFTS:
            self._band = band = np.zeros((-(-self.size // width) * width, width + 1))
            band[entries.col, below] = entries.data
            band[:, 0] = np.where(band[:, 0] > 0, band[:, 0] * (1 + shift), 1)
            _routine("dpbtrf")(
                b"L", _int(len(band)), _int(width), _at(band), _int(width + 1), ctypes.byref(status)
            )
            if not status.value:
                return
        raise np.linalg.LinAlgError("the rows of a segment cannot be factorised")

    def solve(self, right: np.ndarray) -> np.ndarray:
        found, band = np.array(right, float), self._band
        if self.size:
            size, width = _int(self.size), _int(self.width)
            _routine("dpbtrs")(
                b"L", size, width, _int(1), _at(band), _int(self.width + 1), _at(found), size, _int(0)
            )
        return found

    def sandwich(self, right: sparse.csr_array) -> np.ndarray:
        """rightᵀ N⁻¹ right, as the square of L⁻¹ right, of which only a few blocks are ever held."""
        width, multiply, divide = self.width, _routine("dtrmm"), _routine("dtrsm")
        step, one, side = max(ROWS_AT_ONCE // width, 1) * width, ctypes.byref(ctypes.c_double(1)), _int(width)
        # Columns cost nothing until their first entry.
        first = np.full(right.shape[1], self.size)
        np.minimum.at(first, right.indices, np.repeat(np.arange(self.size), np.diff(right.indptr)))
        order = np.argsort(first, kind="stable")
        place, first = np.argsort(order), first[order]
        total, last, origin = np.zeros((len(order), len(order))), np.zeros((width, 0)), self._band.ctypes.data
        for start in range(0, self.size, step):
            end = min(start + step, self.size)
            if not (count := int(np.searchsorted(first, end))):
                continue
            part = np.full((width + min(step, len(self._band) - start), count), NOT_QUITE_ZERO)
            part[:width, : last.shape[1]] = last
            rows = np.repeat(np.arange(end - start), np.diff(right.indptr[start : end + 1]))
            entries = slice(right.indptr[start], right.indptr[end])
            part[width + rows, place[right.indices[entries]]] = right.data[entries]
            blocks, carried, columns = part.reshape(-1, width, count), np.empty((width, count)), _int(count)
            shape, address = (columns, side, one), part.ctypes.data
            for number in range(1, len(blocks)):
                diagonal = origin + 8 * (start + (number - 1) * width) * (width + 1)
                if diagonal > origin:
                    carried[:] = blocks[number - 1]
                    beside = ctypes.c_void_p(diagonal - 8 * width * width)
                    multiply(b"R", b"U", b"T", b"N", *shape, beside, side, _at(carried), columns)
                    blocks[number] -= carried
                block = ctypes.c_void_p(address + number * carried.nbytes)
                divide(b"R", b"L", b"T", b"N", *shape, ctypes.c_void_p(diagonal), side, block, columns)
            total[:count, :count] += part[width:].T @ part[width:]
            last = blocks[-1]
        return total[np.ix_(place, place)]
