"""The efficient frontier of one period (equations 2 to 10), on numbers alone."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Self

import clarabel
import numpy as np
from scipy import sparse
from scipy.optimize import OptimizeResult, linprog

from mixplan.solve.backend import SolverError

PRECISION, LEAST_PRECISION = 1e-11, 1e-7
TIE = 1e-9
"""Of the scaled cost or risk, within which two portfolios count as equal."""


@dataclass(frozen=True)
class Net:
    """The changes d, each a share of a technology's own generation, that a portfolio may make."""

    lower: np.ndarray
    upper: np.ndarray
    kept: np.ndarray
    """Rows for which row · d = level."""
    capped: np.ndarray
    """Rows for which row · d ≤ cap."""
    levels: np.ndarray
    caps: np.ndarray

    @classmethod
    def around_plan(cls, reach: np.ndarray, kept: np.ndarray, capped: np.ndarray) -> Self:
        kept, capped = _unit_rows(kept), _unit_rows(capped)
        return cls(-reach, reach, kept, capped, np.zeros(len(kept)), np.zeros(len(capped)))

    def with_cap(self, row: np.ndarray, cap: float) -> Self:
        return replace(self, capped=np.vstack([self.capped, row]), caps=np.r_[self.caps, cap])


def efficient_changes(net: Net, cost: np.ndarray, loadings: np.ndarray, steps: int) -> np.ndarray:
    """By point and technology, from the cheapest portfolio to the least risky.

    A portfolio costs cost · (1 + d), and its risk is ‖loadingsᵀ (1 + d)‖.
    """
    cost, loadings = cost / (np.abs(cost).max() or 1), loadings / (np.linalg.norm(loadings) or 1)
    if not loadings.any():
        return np.tile(_least_squares(_cheapest_face(net, cost), np.eye(len(cost)), 0.0), (steps + 1, 1))
    first = _least_squares(_cheapest_face(net, cost), loadings, 1.0)
    last = _cheapest_of_equal_risk(net, cost, loadings, _least_squares(net, loadings, 1.0))
    if cost @ (last - first) <= TIE:
        return np.tile(first, (steps + 1, 1))
    # Along the frontier risk falls as cost rises, so each cap is met exactly, as equation 10 asks.
    caps = np.linspace(cost @ first, cost @ last, steps + 1)[1:-1]
    return np.array([first, *(_least_squares(net.with_cap(cost, cap), loadings, 1.0) for cap in caps), last])


def _cheapest_face(net: Net, cost: np.ndarray) -> Net:
    """All the cheapest portfolios: those that keep to each bound and cap that has a price."""
    found = _linear(net, cost)
    if not found.success:
        raise SolverError(f"the cheapest portfolio was not found: {found.message}")
    is_fixed = np.abs(found.lower.marginals + found.upper.marginals) > TIE
    binds = np.abs(found.ineqlin.marginals) > TIE
    return Net(
        np.where(is_fixed, found.x, net.lower),
        np.where(is_fixed, found.x, net.upper),
        np.vstack([net.kept, net.capped[binds]]),
        net.capped[~binds],
        np.r_[net.levels, net.caps[binds]],
        net.caps[~binds],
    )


def _cheapest_of_equal_risk(
    net: Net, cost: np.ndarray, loadings: np.ndarray, safest: np.ndarray
) -> np.ndarray:
    """Only a move that changes no exposure can keep the least risk."""
    exposures = _unit_rows(loadings.T[np.abs(loadings).max(axis=0) > PRECISION])
    kept = np.vstack([net.kept, exposures])
    found = _linear(
        replace(net, kept=kept, levels=kept @ safest, caps=np.maximum(net.caps, net.capped @ safest)), cost
    )
    return found.x if found.success and found.fun < cost @ safest - TIE else safest


def _linear(net: Net, cost: np.ndarray) -> OptimizeResult:
    tolerances = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    bounds = np.column_stack([net.lower, net.upper])
    return linprog(cost, net.capped, net.caps, net.kept, net.levels, bounds, "highs-ds", options=tolerances)


def _least_squares(net: Net, loadings: np.ndarray, offset: float) -> np.ndarray:
    """The d in the net with the least ‖loadingsᵀ (offset + d)‖."""
    is_free = net.upper > net.lower
    changes = np.where(is_free, 0.0, net.lower)
    if not is_free.any():
        return changes
    free, each = loadings[is_free], np.eye(is_free.sum())
    kept, capped = net.kept[:, is_free].any(axis=1), net.capped[:, is_free].any(axis=1)
    rows, sides = np.vstack([net.kept[kept], net.capped[capped]]), np.r_[net.levels[kept], net.caps[capped]]
    changes[is_free] = _quadratic(
        sparse.csc_matrix(np.triu(free @ free.T)),
        free @ (loadings.T @ (offset + changes)),
        sparse.csc_matrix(np.vstack([rows[:, is_free], each, -each])),
        np.r_[sides - rows @ changes, net.upper[is_free], -net.lower[is_free]],
        [clarabel.ZeroConeT(int(kept.sum())), clarabel.NonnegativeConeT(int(capped.sum()) + 2 * len(each))],
    )
    return np.clip(changes, net.lower, net.upper)


def _quadratic(*program: object) -> list[float]:
    """Where the net has next to no inside, an interior-point method can stall short of the finest precision."""
    for precision, equilibrates in product((PRECISION, 1e-9, LEAST_PRECISION), (True, False)):
        options = clarabel.DefaultSettings()
        options.verbose, options.max_threads, options.equilibrate_enable = False, 1, equilibrates
        options.tol_gap_abs = options.tol_gap_rel = options.tol_feas = precision
        solution = clarabel.DefaultSolver(*program, options).solve()
        if solution.status == clarabel.SolverStatus.Solved:
            return solution.x
    raise SolverError(f"Clarabel found no least risky portfolio ({solution.status})")


def _unit_rows(rows: np.ndarray) -> np.ndarray:
    sizes = np.abs(rows).max(axis=1, keepdims=True)
    return (rows / np.where(sizes > 0, sizes, 1))[sizes[:, 0] > 0]
