"""The case's correlations as a matrix, and its square root."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from mixplan.case.parameters import Key
from mixplan.case.system import System, split_key
from mixplan.errors import InputError
from mixplan.usage import note


def correlation_root(system: System, keys: Sequence[Key]) -> np.ndarray:
    """R such that R Rᵀ is the correlation matrix of these parameters."""
    position = {key: index for index, key in enumerate(keys)}
    matrix = np.eye(len(keys))
    for first, second, correlation in system.correlations:
        row, column = position.get(split_key(first)), position.get(split_key(second))
        if row is not None and column is not None:
            note("correlations")
            matrix[row, column] = matrix[column, row] = correlation
    values, vectors = np.linalg.eigh(matrix)
    if len(keys) and values[0] < -1e-9:
        involved = [".".join(key) for key, part in zip(keys, vectors[:, 0], strict=True) if abs(part) > 1e-6]
        raise InputError(
            f"the correlations among {', '.join(involved)} cannot all hold at once: they are not positive "
            "semidefinite (a pair that is not listed counts as 0); weaken them or add the missing pairs"
        )
    # The symmetric root is unique, so a seed gives the same draws with any linear algebra library.
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


def correlated(quantiles: np.ndarray, system: System, keys: list[Key]) -> np.ndarray:
    """Independent quantiles, by draw and key, joined by a Gaussian copula.

    An area's peak goes with its demand unless the case correlates it: a low peak in a year of high demand is no future.
    """
    joined = ndtr(ndtri(quantiles) @ correlation_root(system, keys))
    named = {split_key(text) for pair in system.correlations for text in pair[:2]}
    for at, (name, parameter) in enumerate(keys):
        if parameter == "peak" and (name, "demand") in keys and (name, parameter) not in named:
            joined[:, at] = joined[:, keys.index((name, "demand"))]
    return joined
