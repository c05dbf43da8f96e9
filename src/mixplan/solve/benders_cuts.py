"""Finds the cuts that the master's solution breaks: among those known if it can, else by operating subproblems."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from math import ceil

import numpy as np
from scipy import sparse

from mixplan.solve.benders_subproblems import Proof, Subproblem
from mixplan.solve.solver import Context

BROKEN = 1e-9
"""Of a cut's own terms."""
AT_ONCE = 4
"""Subproblems operated before their proofs are tried on the rest. Fixed, so that threads cannot change results."""


@dataclass(frozen=True)
class Cut:
    """coefficients × the subproblem's linked columns ≥ least"""

    subproblem: Subproblem
    proof: Proof
    coefficients: np.ndarray
    least: float


def as_rows(cuts: list[Cut]) -> sparse.csr_array:
    starts = np.cumsum([0, *(len(cut.coefficients) for cut in cuts)])
    columns = np.concatenate([cut.subproblem.links for cut in cuts])
    return sparse.csr_array((np.concatenate([cut.coefficients for cut in cuts]), columns, starts))


def not_operated(subproblems: list[Subproblem], x: np.ndarray) -> list[Subproblem]:
    return [subproblem for subproblem in subproblems if not subproblem.is_operated_at(x)]


class Pool:
    """Every proof gives a cut for each subproblem of its shape. The master gets only those that it breaks."""

    def __init__(self, subproblems: list[Subproblem], context: Context) -> None:
        self._context = context
        by_shape: dict[bytes, list[Proof]] = {}
        self._shelves = {
            subproblem: _Shelf(subproblem, by_shape.setdefault(subproblem.shape(), []))
            for subproblem in subproblems
        }

    def separate(self, subproblems: list[Subproblem], x: np.ndarray) -> tuple[list[Cut], list[Subproblem]]:
        """Cuts that x breaks, and the subproblems that are stuck. With neither, every subproblem is operated at x."""
        waiting = not_operated(subproblems, x)
        alone = replace(self._context, threads=1)
        with ThreadPoolExecutor(self._context.threads) as threads:
            cuts = self._take_broken(waiting, x)
            while waiting and not cuts:
                batch = waiting[:: ceil(len(waiting) / AT_ONCE)]
                proofs = list(threads.map(lambda subproblem: subproblem.operate(x, alone), batch))
                for subproblem, proof in zip(batch, proofs, strict=True):
                    self._shelves[subproblem].proofs += [proof] if proof else []
                failed = not_operated(batch, x)
                waiting = [other for other in waiting if other not in batch or other in failed]
                cuts = self._take_broken(waiting, x)
                if failed and not cuts:
                    return [], failed
        return cuts, []

    def _take_broken(self, subproblems: list[Subproblem], x: np.ndarray) -> list[Cut]:
        return [cut for subproblem in subproblems if (cut := self._shelves[subproblem].take_deepest(x))]


class _Shelf:
    """One subproblem's cuts, a row for each of the `proofs` that it shares with the subproblems of its shape."""

    def __init__(self, subproblem: Subproblem, proofs: list[Proof]) -> None:
        self.subproblem, self.proofs = subproblem, proofs
        self._coefficients, self._least = np.empty((0, len(subproblem.links))), np.empty(0)
        self._taken: list[int] = []

    def take_deepest(self, x: np.ndarray) -> Cut | None:
        if fresh := [self.subproblem.cut(proof) for proof in self.proofs[len(self._least) :]]:
            self._coefficients = np.vstack([self._coefficients, *(row for row, _ in fresh)])
            self._least = np.r_[self._least, [least for _, least in fresh]]
        totals, least = x[self.subproblem.links], self._least
        terms = np.abs(self._coefficients) @ (np.abs(totals) + self.subproblem.link_sizes) + np.abs(least)
        depth = (least - self._coefficients @ totals) / np.where(terms > 0, terms, 1)
        depth[self._taken] = 0
        if depth.max(initial=0) <= BROKEN:
            return None
        deepest = int(depth.argmax())
        self._taken.append(deepest)
        return Cut(self.subproblem, self.proofs[deepest], self._coefficients[deepest].copy(), least[deepest])
