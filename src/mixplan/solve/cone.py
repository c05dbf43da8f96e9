"""Euclidean norms on a linear solver, by cutting planes.

‖y‖ ≤ t is lifted to y_i² ≤ s_i t and Σ s_i ≤ t, and each of these small cones gets its own tangents:
s_i ≥ 2 r y_i − r² t, for any r. Tangents of different terms then combine freely, so far fewer are
needed than on the norm itself. They hold whatever the bound on t, and so serve a whole frontier.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from mixplan.solve.backend import SolverError
from mixplan.solve.solver import Solution, Solver

TOLERANCE = 1e-7
"""The share by which a norm may exceed its column."""
MOST_ROUNDS = 500


@dataclass(frozen=True)
class Cone:
    """The positions of t, y and s, and the order of size of t."""

    norm: int
    terms: np.ndarray
    squares: np.ndarray
    typical: float

    def length(self, x: np.ndarray) -> float:
        return float(np.linalg.norm(x[self.terms]))

    def tangents(self, x: np.ndarray) -> sparse.csr_array:
        """The rows, each at most 0, that cut off a point outside the cone."""
        length, norm, terms = self.length(x), x[self.norm], x[self.terms]
        slopes = terms / length
        excess = 2 * slopes * terms - slopes**2 * norm - x[self.squares]
        cut = np.flatnonzero(excess >= min(excess.max(), (length - norm) / len(terms)))
        values = np.r_[2 * slopes[cut], -(slopes[cut] ** 2), -np.ones(len(cut))]
        columns = np.r_[self.terms[cut], np.full(len(cut), self.norm), self.squares[cut]]
        return sparse.csr_array((values, (np.tile(np.arange(len(cut)), 3), columns)))


class ConicSolver(Solver):
    @cached_property
    def cones(self) -> list[Cone]:
        return []

    def add_norm(self, matrix: sparse.sparray, typical: float) -> Cone:
        """A column that is at least ‖matrix x‖ whenever it has a cost or an upper bound."""
        count, sizes = matrix.shape[0], np.full(matrix.shape[0], typical)
        terms, squares = self.add_columns(sizes, -np.inf), self.add_columns(sizes)
        cone = Cone(int(self.add_columns(typical)[0]), terms, squares, typical)
        shape = (count, len(self.sizes))
        definitions = sparse.csr_array(matrix, copy=True)
        definitions.resize(shape)
        self.add_rows(
            definitions - sparse.csr_array((np.ones(count), (np.arange(count), terms)), shape), 0, 0
        )
        total = np.zeros((1, len(self.sizes)))
        total[0, squares], total[0, cone.norm] = 1, -1
        self.add_rows(sparse.csr_array(total), upper=0)
        self.cones.append(cone)
        return cone

    def solve(self) -> Solution:
        if not len(self.integer):
            return self._close_cones()
        # Searches over integers are dear, so tangents are found on linear programs between them.
        if any(self._ceiling(cone, None) < np.inf for cone in self.cones):
            self._solve_continuous(self._close_cones, None)
        for _ in range(MOST_ROUNDS):
            solution = super().solve()
            if not (solution.found and self._add_tangents(solution.x)):
                return solution
            fixed = self._solve_continuous(self._close_cones, solution.x[self.integer].round())
            if fixed.found and (outcome := self._if_good_enough(fixed, solution)):
                return outcome
        raise self._failure()

    def _close_cones(self) -> Solution:
        for _ in range(MOST_ROUNDS):
            solution = self._solve_checked()
            if not (solution.found and self._add_tangents(solution.x)):
                return solution
            if solution.status == "time_limit":
                return Solution("time_limit")
        raise self._failure()

    def _if_good_enough(self, fixed: Solution, outer: Solution) -> Solution | None:
        """The outer solution lacks some tangents, so it bounds the optimum from below."""
        gap = outer.gap + max(fixed.objective - outer.objective, 0) / (abs(fixed.objective) or 1)
        is_enough = gap <= self.context.solver.gap or outer.status == "time_limit"
        return replace(fixed, status=outer.status, gap=gap) if is_enough else None

    def _add_tangents(self, x: np.ndarray) -> bool:
        broken = [cone for cone in self.cones if self._is_broken(cone, x)]
        for cone in broken:
            self.add_rows(cone.tangents(x), upper=0)
        return bool(broken)

    def _is_broken(self, cone: Cone, x: np.ndarray) -> bool:
        ceiling = self._ceiling(cone, x)
        # A norm of 0 cannot be met to a share of itself.
        return cone.length(x) > ceiling + TOLERANCE * max(ceiling, cone.typical / 2)

    def _ceiling(self, cone: Cone, x: np.ndarray | None) -> float:
        if not self.cost[cone.norm]:
            return self.upper[cone.norm]
        return 0.0 if x is None else x[cone.norm]

    def _failure(self) -> SolverError:
        return SolverError(
            f"diversity or risk did not settle in {MOST_ROUNDS} rounds of cuts; "
            "look for an extreme number among the inputs"
        )
