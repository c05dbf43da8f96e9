"""Solves the border's own Newton system, once the segments have been taken out of it.

It is dense within a period and sparse between periods, so each period's links go first, and those that tie
periods together last.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from mixplan.solve.interior.segments import Part, Split
from mixplan.solve.program import NONE

SHIFT = 1e-13
"""On the scaled diagonal, so that rows which repeat each other can be factorised."""


@dataclass(frozen=True)
class Front:
    """The links that are eliminated together, those that they pass their effect on to, and the segments within."""

    own: np.ndarray
    further: np.ndarray
    segments: list[int]


def fronts_of(split: Split) -> list[Front]:
    """The last is the root."""
    *segments, border = split.parts
    groups, count = split.groups.copy(), len(border.cost)
    for segment in segments:
        groups[segment.links[split.groups[segment.links] != segment.group]] = NONE
    entries = border.equations.tocoo()
    row_groups = groups[count + entries.row]
    groups[entries.col[(row_groups != NONE) & (row_groups != groups[entries.col])]] = NONE
    pattern = abs(_symmetric(border, np.ones(count)))
    # A row that is eliminated without any of its columns would have nothing to pivot on.
    is_held = np.zeros(len(groups), bool)
    is_held[:count] = True
    is_held[count + entries.row[row_groups == groups[entries.col]]] = True
    for segment in segments:
        is_held[segment.links] = True
    groups[~is_held] = NONE
    fronts = []
    for group in sorted({*groups.tolist(), *(segment.group for segment in segments)} - {NONE}):
        own, within = (
            np.flatnonzero(groups == group),
            [n for n, part in enumerate(segments) if part.group == group],
        )
        reached = np.unique(np.concatenate([pattern[own].indices, *(segments[n].links for n in within)]))
        fronts.append(Front(own, np.setdiff1d(reached, own), within))
    return [*fronts, Front(np.flatnonzero(groups == NONE), np.empty(0, int), [])]


def _symmetric(border: Part, curvature: np.ndarray) -> sparse.csr_array:
    rows = border.equations
    return sparse.block_array([[sparse.diags_array(-curvature), rows.T], [rows, None]], format="csr")


class _Eliminated:
    def __init__(
        self,
        front: Front,
        matrix: sparse.csr_array,
        blocks: Iterable[tuple[np.ndarray, np.ndarray]],
        columns: int,
    ) -> None:
        self.front, count = front, len(front.own)
        links, place = np.r_[front.own, front.further], np.zeros(matrix.shape[0], int)
        place[links] = np.arange(len(links))
        dense = matrix[links][:, links].toarray()
        dense[count:, count:] = 0
        for at, block in blocks:
            dense[np.ix_(place[at], place[at])] += block
        pivots, self._sizes = dense[:count, :count], np.ones(count)
        for _ in range(2):
            largest = np.sqrt(np.abs(pivots).max(axis=1, initial=1e-300))
            pivots /= largest
            pivots /= largest[:, np.newaxis]
            self._sizes /= largest
        pivots[np.diag_indices(count)] += np.where(front.own < columns, -SHIFT, SHIFT)
        self._factors = linalg.lu_factor(pivots, check_finite=False)
        self.effect = self.solve(dense[:count, count:])
        self.rest = dense[count:, count:] - dense[count:, :count] @ self.effect

    def solve(self, right: np.ndarray) -> np.ndarray:
        sizes = self._sizes if right.ndim == 1 else self._sizes[:, np.newaxis]
        return sizes * linalg.lu_solve(self._factors, sizes * right, check_finite=False)


class Border:
    """`blocks` are the segments' Schur complements, each over its links."""

    def __init__(
        self,
        split: Split,
        fronts: list[Front],
        curvature: np.ndarray,
        blocks: list[np.ndarray],
        each: Callable,
    ) -> None:
        matrix, count = _symmetric(split.parts[-1], curvature), len(curvature)

        def eliminate(front: Front) -> _Eliminated:
            return _Eliminated(
                front, matrix, ((split.parts[n].links, blocks[n]) for n in front.segments), count
            )

        self._periods = list(each(eliminate, fronts[:-1]))
        self._root = _Eliminated(
            fronts[-1], matrix, ((one.front.further, one.rest) for one in self._periods), count
        )

    def solve(self, right: np.ndarray) -> np.ndarray:
        found, root = right.copy(), self._root.front.own
        for period in self._periods:
            found[period.front.further] -= right[period.front.own] @ period.effect
        found[root] = self._root.solve(found[root])
        for period in self._periods:
            own, further = period.front.own, period.front.further
            found[own] = period.solve(right[own]) - period.effect @ found[further]
        return found
