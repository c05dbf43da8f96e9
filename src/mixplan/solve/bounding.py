"""Rows on a single column. Given to a solver as bounds of their columns, they cost it next to nothing."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mixplan.solve.program import NONE, Bounds


@dataclass(frozen=True)
class Limit:
    """By column, its least or its most, and which of the bounding rows sets it; NONE if its own bound does."""

    value: np.ndarray
    setter: np.ndarray


class BoundingRows:
    def __init__(
        self, matrix: sparse.csr_array, column_bounds: Bounds, allowed: np.ndarray | bool = True
    ) -> None:
        is_bound = (np.diff(matrix.indptr) == 1) & allowed
        self._rows, self.true_rows = np.flatnonzero(is_bound), np.flatnonzero(~is_bound)
        entries = matrix.indptr[self._rows]
        self._columns, self._factors = matrix.indices[entries], matrix.data[entries]
        self._column_bounds = column_bounds

    def limits(self, lower: np.ndarray, upper: np.ndarray) -> tuple[Limit, Limit]:
        """The least and the most, for these bounds of all the matrix's rows."""
        ends = lower[self._rows] / self._factors, upper[self._rows] / self._factors
        least, most = self._column_bounds
        return self._limit(np.maximum, np.minimum(*ends), least), self._limit(
            np.minimum, np.maximum(*ends), most
        )

    def hand_over(self, duals: np.ndarray, reduced: np.ndarray, least: Limit, most: Limit) -> np.ndarray:
        """Each column's reduced cost goes into `duals`, at the row that set its bound. Returns what is left."""
        setter = np.where(reduced > 0, least.setter, most.setter)
        handed = np.flatnonzero((setter != NONE) & (reduced != 0))
        duals[self._rows[setter[handed]]] = reduced[handed] / self._factors[setter[handed]]
        return np.where(setter == NONE, reduced, 0)

    def _limit(self, tighter: np.ufunc, offered: np.ndarray, own: np.ndarray) -> Limit:
        value, setter = own.copy(), np.full(len(own), NONE)
        tighter.at(value, self._columns, offered)
        sets = (offered == value[self._columns]) & np.isfinite(offered)
        setter[self._columns[sets]] = np.flatnonzero(sets)
        return Limit(value, setter)
