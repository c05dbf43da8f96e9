"""The inequalities of a part, each of which has at most one of its columns."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mixplan.machine_code import kept


@dataclass(frozen=True)
class Limits:
    """sign × x[column] + `links` u ≥ floor. The first are plain bounds, which `links` leaves out."""

    columns: np.ndarray
    signs: np.ndarray
    """0 where there is no column."""
    floors: np.ndarray
    links: sparse.csr_array
    width: int
    """The number of the part's columns."""

    @property
    def bounds(self) -> slice:
        return slice(0, len(self.floors) - self.links.shape[0])

    @property
    def linked(self) -> slice:
        return slice(self.bounds.stop, None)

    def at(self, x: np.ndarray, links: np.ndarray) -> np.ndarray:
        """The left sides."""
        sides = self.own(x, slice(None))
        sides[self.linked] += self.links @ links
        return sides

    def own(self, x: np.ndarray, some: slice) -> np.ndarray:
        """The part's own term in some limits."""
        terms = np.empty(len(columns := self.columns[some]))
        _gather(columns, self.signs[some], x if self.width else np.zeros(1), terms)
        return terms

    def by_column(self, values: np.ndarray, some: slice = slice(None)) -> np.ndarray:
        """The sum of sign × value over some limits."""
        sums = np.zeros(max(self.width, 1))
        _scatter(self.columns[some], self.signs[some], values, sums)
        return sums[: self.width]

    def matrix(self, some: slice = slice(None)) -> sparse.csr_array:
        signs = self.signs[some]
        starts, has_column = np.r_[0, np.abs(signs).cumsum()].astype(np.int32), signs != 0
        entries = signs[has_column].astype(float), self.columns[some][has_column].view(np.int32), starts
        return sparse.csr_array(entries, (len(signs), self.width))


@kept
def _gather(columns: np.ndarray, signs: np.ndarray, x: np.ndarray, terms: np.ndarray) -> None:
    for limit in range(len(terms)):
        terms[limit] = signs[limit] * x[columns[limit]]


@kept
def _scatter(columns: np.ndarray, signs: np.ndarray, values: np.ndarray, sums: np.ndarray) -> None:
    for limit in range(len(values)):
        sums[columns[limit]] += signs[limit] * values[limit]
