"""Scales a model so that a solver's absolute tolerances mean the same in every row.

A national case spans 1 to 10^13. Given to a solver as it is, its small coefficients are dropped and
a wrong plan is called optimal. Factors are powers of two, so scaling itself loses nothing.
"""

import numpy as np
from scipy import sparse

TYPICAL_VALUE = 128.0
TYPICAL_COST = 16.0
ROUNDS = 12


def column_sizes(matrix: sparse.csr_array, row_bounds: np.ndarray, integer: np.ndarray) -> np.ndarray:
    """The unit in which to count each column, so that coefficients are near 1 and values near TYPICAL_VALUE.

    Least squares on the logarithms (Curtis and Reid, 1972) settles the columns against each other.
    That leaves one factor free, which is set by the rows' bounds. integers stay as they are.
    """
    entries = matrix.tocoo()
    row, column, magnitude = entries.row, entries.col, np.log2(np.abs(entries.data))
    row_count, column_count = matrix.shape
    row_log, column_log = np.zeros(row_count), np.zeros(column_count)
    for _ in range(ROUNDS):
        row_log = _means(row, magnitude + column_log[column], row_count)
        column_log = -_means(column, magnitude - row_log[row], column_count)
    has_bound = (row_bounds > 0) & (np.diff(matrix.indptr) > 0)
    if has_bound.any():
        column_log += np.median(np.log2(row_bounds[has_bound]) - row_log[has_bound]) - np.log2(TYPICAL_VALUE)
    return np.where(integer, 1.0, np.exp2(np.round(column_log)))


def row_sizes(scaled_by_column: sparse.csr_array) -> np.ndarray:
    """The unit for each row: between its largest coefficient and their geometric mean."""
    entries = scaled_by_column.tocoo()
    count, magnitude = scaled_by_column.shape[0], np.log2(np.abs(entries.data))
    mean = _means(entries.row, magnitude, count)
    largest = mean.copy()
    np.maximum.at(largest, entries.row, magnitude)
    return np.exp2(np.round(np.maximum(mean, largest - 10)))


def cost_size(scaled_by_column: np.ndarray) -> float:
    magnitude = np.log2(np.abs(scaled_by_column[scaled_by_column != 0]))
    if not len(magnitude):
        return 1.0
    return float(np.exp2(np.round(max(magnitude.mean(), magnitude.max() - 16))) / TYPICAL_COST)


def bound_magnitudes(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    return np.maximum(*(np.abs(np.where(np.isfinite(side), side, 0)) for side in (lower, upper)))


def _means(group: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    return np.bincount(group, values, count) / np.maximum(np.bincount(group, minlength=count), 1)
