"""Solves the border's own Newton system, once the segments have been taken out of it.

It is eliminated in dense fronts, level by level: first the rows that join the segments of one chain, then what
belongs to one period, and last what ties the periods together.
"""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import linalg, sparse

from mixplan.solve.interior.segments import Part, Split
from mixplan.solve.program import NONE

SHIFT = 1e-15
"""On the scaled diagonal, so that rows which repeat each other can be factorised."""

Block = tuple[np.ndarray, np.ndarray]
"""Some links, and a dense matrix over them."""


@dataclass(frozen=True)
class Front:
    """The links that are eliminated together, those that they pass their effect on to, and what lies below."""

    own: np.ndarray
    further: np.ndarray
    below: list[int]


def fronts_of(split: Split) -> list[list[Front]]:
    *segments, border = split.parts
    pattern, count = abs(_symmetric(border, np.ones(len(border.cost)), 0)), len(border.cost)
    under_chains = [(part.links, chain) for part, chain in zip(segments, split.chains, strict=True)]
    chains = _only_under(len(split.link_periods), under_chains)
    # A row that has columns in the border may have nothing to pivot on without them.
    chains[:count], chains[count + border.equations.nonzero()[0]] = NONE, NONE
    period_of_chain = dict(zip(split.chains, split.periods, strict=True))
    first = _level(chains, pattern, under_chains)
    under_periods = [(front.further, period_of_chain[chain]) for chain, front in first.items()]
    periods = _periods(split, is_gone := chains != NONE, under_periods)
    second = _level(periods, pattern, under_periods)
    root = Front(np.flatnonzero(~is_gone & (periods == NONE)), np.empty(0, int), list(range(len(second))))
    return [list(first.values()), list(second.values()), [root]]


def _only_under(count: int, below: list[tuple[np.ndarray, int]]) -> np.ndarray:
    """By link, the one label of all that reach it, or else NONE."""
    least, most = np.full(count, np.iinfo(int).max), np.full(count, NONE)
    for links, label in below:
        least[links], most[links] = np.minimum(least[links], label), np.maximum(most[links], label)
    return np.where(least == most, most, NONE)


def _periods(split: Split, is_gone: np.ndarray, below: list[tuple[np.ndarray, int]]) -> np.ndarray:
    """By link, the period with which it is eliminated, or NONE."""
    border, periods = split.parts[-1], np.where(is_gone, NONE, split.link_periods)
    count, entries, is_held = len(border.cost), border.equations.tocoo(), np.zeros(len(periods), bool)
    for links, period in below:
        periods[links[split.link_periods[links] != period]] = NONE
        is_held[links] = True
    of_row = periods[count + entries.row]
    periods[entries.col[(of_row != NONE) & (of_row != periods[entries.col])]] = NONE
    is_held[:count], is_held[count + entries.row[of_row == periods[entries.col]]] = True, True
    return np.where(is_held, periods, NONE)


def _level(
    labels: np.ndarray, pattern: sparse.csr_array, below: list[tuple[np.ndarray, int]]
) -> dict[int, Front]:
    fronts, within = {}, dict[int, list[int]]()
    for number, (_, label) in enumerate(below):
        within.setdefault(label, []).append(number)
    for label in sorted({*labels.tolist(), *within} - {NONE}):
        own, numbers = np.flatnonzero(labels == label), within.get(label, [])
        reached = np.concatenate([pattern[own].indices, *(below[number][0] for number in numbers)])
        fronts[label] = Front(own, np.setdiff1d(reached, own), numbers)
    return fronts


def _symmetric(border: Part, curvature: np.ndarray, give: float) -> sparse.csr_array:
    rows = border.equations
    return sparse.block_array(
        [[sparse.diags_array(-curvature), rows.T], [rows, give * sparse.eye_array(rows.shape[0])]],
        format="csr",
    )


class _Eliminated:
    def __init__(self, front: Front, matrix: sparse.csr_array, below: list[Block], columns: int) -> None:
        self.front, count = front, len(front.own)
        links, place = np.r_[front.own, front.further], np.zeros(matrix.shape[0], int)
        place[links] = np.arange(len(links))
        dense = matrix[links][:, links].toarray()
        dense[count:, count:] = 0
        for at, block in (below[number] for number in front.below):
            dense[np.ix_(place[at], place[at])] += block
        pivots, self._sizes = dense[:count, :count], np.ones(count)
        for _ in range(2):
            largest = np.sqrt(np.maximum(pivots.max(axis=1, initial=0), -pivots.min(axis=1, initial=0)))
            largest[largest == 0] = 1
            pivots /= largest
            pivots /= largest[:, np.newaxis]
            self._sizes /= largest
        pivots[np.diag_indices(count)] += SHIFT * (front.own >= columns)
        self._factors = linalg.lu_factor(pivots, check_finite=False)
        self.effect = self.solve(dense[:count, count:])
        self.rest = front.further, dense[count:, count:] - dense[count:, :count] @ self.effect

    def solve(self, right: np.ndarray) -> np.ndarray:
        sizes = self._sizes if right.ndim == 1 else self._sizes[:, np.newaxis]
        return sizes * linalg.lu_solve(self._factors, sizes * right, check_finite=False)


class Border:
    def __init__(
        self,
        split: Split,
        levels: list[list[Front]],
        curvature: np.ndarray,
        blocks: list[np.ndarray],
        give: float,
        pool: Executor,
    ) -> None:
        """`blocks` are the segments' Schur complements.

        A row yields by `give` times the change in its dual. That keeps the duals finite where two rules leave no room.
        """
        matrix, self._fronts = _symmetric(split.parts[-1], curvature, give), list[_Eliminated]()
        below = [(part.links, block) for part, block in zip(split.parts[:-1], blocks, strict=True)]
        for fronts in levels:
            done = list(
                pool.map(partial(_Eliminated, matrix=matrix, below=below, columns=len(curvature)), fronts)
            )
            self._fronts += [front for front in done if len(front.front.own)]
            below = [front.rest for front in done]

    @np.errstate(invalid="ignore")  # The search notices when it has lost its way.
    def solve(self, right: np.ndarray) -> np.ndarray:
        found = right.copy()
        for each in self._fronts:
            found[each.front.further] -= found[each.front.own] @ each.effect
        for each in reversed(self._fronts):
            found[each.front.own] = (
                each.solve(found[each.front.own]) - each.effect @ found[each.front.further]
            )
        return found
