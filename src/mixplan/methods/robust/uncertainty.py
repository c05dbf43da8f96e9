"""The set of costs that a plan must bear.

Term k costs low + u_k (high − low), with 0 ≤ u_k ≤ 1 and Σ s_k u_k ≤ θ Σ s_k. A revenue runs from high to low.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from mixplan.case.vocabulary import define
from mixplan.model.timeline import Timeline
from mixplan.solve.program import Program

TERM = ["name", "parameter", "period"]
TIE = 1e-8


def is_borne(parameter: str) -> bool:
    return define(parameter).is_cost and define(parameter).robust


def _is_by_the_kw(parameter: str) -> bool:
    """As the paper counts the prices of capacity."""
    return define(parameter).unit in ("money/MW", "money/MW/yr") or define(parameter).is_capital


@dataclass(frozen=True)
class CostSet:
    program: Program
    term_of: np.ndarray
    """For each of the program's cost terms, its k; -1 where the price is certain."""
    spans: sparse.csr_array
    """By k and column: what a plan costs more when k goes from its best to its worst."""
    sizes: np.ndarray
    """s_k, as shares of their sum."""
    terms: list[tuple[str, str, int]]
    """By k: the name, the parameter and the period."""

    @classmethod
    def of(cls, program: Program, timeline: Timeline, kind: str) -> Self:
        costs = program.costs
        ranged = costs[costs["parameter"].map(is_borne).astype(bool) & (costs["high"] > costs["low"])]
        terms, exposure = program.exposures(ranged, TERM)
        widths = (terms["high"] - terms["low"]).to_numpy(float)
        sizes = np.ones(len(terms))
        if kind == "sum":
            sizes = (
                timeline.weights[terms["period"]]
                * widths
                / np.where(terms["parameter"].map(_is_by_the_kw).astype(bool), 1000, 1)
            )
        term_of = ranged.groupby(TERM, sort=False).ngroup().reindex(costs.index, fill_value=-1).to_numpy()
        return cls(
            program,
            term_of,
            sparse.csr_array(sparse.diags_array(np.where(terms["weight"] < 0, -widths, widths)) @ exposure),
            sizes / (sizes.sum() or 1),
            list(terms[TERM].itertuples(index=False, name=None)),
        )

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def lowest_cost(self) -> np.ndarray:
        return self.program.cost(self.prices(0))

    def of_quantiles(self, quantiles: np.ndarray) -> np.ndarray:
        """The u_k at which each price lies so far from low to high."""
        incomes = self.term_of[(self.term_of >= 0) & (self.program.costs["weight"] < 0)]
        return np.where(np.isin(np.arange(len(self)), incomes), 1 - quantiles, quantiles)

    def prices(self, shares: np.ndarray | float) -> np.ndarray:
        """The price of each of the program's cost terms, at these u_k."""
        costs = self.program.costs
        share = np.r_[np.broadcast_to(shares, len(self)), 0.0][self.term_of]
        share = np.where(costs["weight"] < 0, 1 - share, share)
        return np.where(
            self.term_of >= 0, costs["low"] + share * (costs["high"] - costs["low"]), costs["value"]
        )

    def worst_shares(self, x: np.ndarray, tolerance: float) -> np.ndarray:
        """The u_k that hurt a plan most: the terms with most harm for their size rise first.

        A robust plan makes many terms equally harmful. Those rise alike, so that no rounding decides among them.
        """
        order, harms = self._by_harm(x)
        if not len(order):
            return np.zeros(0)
        rates = harms / self.sizes
        last = order[np.searchsorted(self.sizes[order].cumsum()[:-1], tolerance)]
        is_tied = np.isclose(rates, rates[last], rtol=TIE, atol=0)
        is_full = (rates > rates[last]) & ~is_tied
        share = (tolerance - self.sizes[is_full].sum()) / self.sizes[is_tied].sum()
        return np.where(is_tied, np.clip(share, 0, 1), is_full)

    def tolerance_of(self, x: np.ndarray, budget: float) -> float:
        """The largest θ at which this very plan and operation is within the budget."""
        order, harms = self._by_harm(x)
        margin = budget - self.lowest_cost @ x
        if margin < -1e-9 * abs(budget):
            return np.nan
        if margin >= harms.sum():
            return 1.0
        return float(np.interp(margin, np.r_[0, harms[order].cumsum()], np.r_[0, self.sizes[order].cumsum()]))

    def _by_harm(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        harms = np.maximum(self.spans @ x, 0)
        return np.argsort(-harms / self.sizes, kind="stable"), harms
