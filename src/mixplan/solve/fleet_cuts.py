"""The cost as a function of the fleet alone, known by its tangents (Kelley 1960; Birge and Louveaux 1988).

Where only the fleet joins the days, operating it is quick, and each day gives a tangent of its own.
They hold whatever is sought, so each further question about the same costs needs only a few more.
"""

import logging
from dataclasses import dataclass, replace
from time import monotonic
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from mixplan.solve.operation import LARGE, Operation
from mixplan.solve.program import Program
from mixplan.solve.solver import EXACT, Context, Solution, Solver

log = logging.getLogger(__name__)

CUT_FROM = 40_000
"""Columns, below which the whole program is as quick."""
SMALLER_FOR_MANY = 4
WIDEST_FOR_MANY = 40_000
"""Columns of a piece."""
LEAST_PIECES, MOST_PIECES = 4, 64
"""In a period."""
MOST_DECISIONS = 160
"""In a period. The rounds grow steeply with them."""
MOST_ROUNDS = 200
FAR = 2.0**16
"""Times a decision's unit. Where running earns money, the first tangents promise gains without end."""


@dataclass(frozen=True)
class _Round:
    rows: np.ndarray
    """The master's rows of its tangents, and the `pieces` that they are of."""
    pieces: np.ndarray
    duals: np.ndarray


class FleetCuts:
    """The `master` has the program's `decisions`, the other columns of no piece, and each piece's running cost."""

    def __init__(self, operation: Operation, context: Context) -> None:
        program, folded = operation.program, operation.folded
        self._operation, self._context = operation, context
        self._rows_of, self._columns_of = _pieces(operation)
        self._rows = np.flatnonzero(folded.has_row & (self._rows_of.sum(axis=0) == 0))
        is_kept = folded.has_column & (self._columns_of.sum(axis=0) == 0) & ~program.has_role("decision")
        self._columns = np.r_[program.decisions, np.flatnonzero(is_kept)]
        self._links = program.matrix[:, self._columns]
        bounds = program.column_bounds(self._columns), program.row_bounds(self._rows)
        self.master = Solver(self._links[self._rows], *bounds, context, sizes=operation.sizes[self._columns])
        self._rounds: list[_Round] = []

    @classmethod
    def of(cls, program: Program, context: Context, for_many: bool = False) -> Self | None:
        """None unless that pays, and the barest fleet can be operated, as it can where load may be shed.

        Over many questions it pays in a smaller program too, and where a yearly limit joins the days.
        """
        least = CUT_FROM / (SMALLER_FOR_MANY if for_many else 1)
        count, periods = len(program.columns), len(program.periods)
        is_of_the_size = (
            least <= count < LARGE * periods and 0 < len(program.decisions) <= MOST_DECISIONS * periods
        )
        if not is_of_the_size or program.columns["integer"].any():
            return None
        cuts = cls(Operation(program, context), context)
        widest = cuts._columns_of.sum(axis=1).max(initial=0)
        falls_apart = widest * LEAST_PIECES * periods <= count or (for_many and widest <= WIDEST_FOR_MANY)
        return cuts if widest and falls_apart and cuts._begin() else None

    def _begin(self) -> bool:
        operation, program, master = self._operation, self._operation.program, self.master
        cost = operation.folded.cost
        master.minimise(cost[self._columns])
        if not (tried := self._try()):
            return False
        first = tried[1]
        running = self._columns_of @ (cost * first.x)
        cheapest_ends = np.where(cost > 0, *program.column_bounds())
        floors = self._columns_of @ (cost * np.where(cost != 0, cheapest_ends, 0))
        master.add_columns(np.full(len(running), np.abs(running).mean() or 1), floors)
        if np.isinf(floors).any():
            fleet = np.flatnonzero(np.isinf(master.upper[: len(program.decisions)]))
            master.bound_columns(fleet, master.lower[fleet], FAR * master.sizes[fleet])
        self._cost = np.r_[cost[self._columns], np.ones(len(running))]
        self._settled_cost = first.objective - self._cost @ np.r_[first.x[self._columns], running]
        self._budget_row = master.add_rows(sparse.csr_array([self._cost]))
        self._add_tangents(first, np.full(len(running), -np.inf))
        return True

    def cheapest(self) -> Solution | None:
        """None if the tangents get no further, and another way has to be taken."""
        master, started, best = self.master, monotonic(), None
        master.minimise(self._cost)
        master.bound_rows(self._budget_row, -np.inf, np.inf)
        for _ in range(MOST_ROUNDS):
            if not (tried := self._try()):
                break
            outer, operated = tried
            best = min(best or operated, operated, key=lambda solution: solution.objective)
            gap = max(best.objective - outer.objective - self._settled_cost, 0) / (abs(best.objective) or 1)
            if monotonic() - started > (self._context.solver.time_limit or np.inf):
                return replace(best, status="time_limit", gap=gap, duals=None)
            if gap <= EXACT or not self._add_tangents(operated, outer.x[len(self._columns) :]):
                log.debug(f"{len(self._rounds)} fleets operated in all")
                return None if self._is_far(outer) else replace(best, gap=gap, duals=self._duals(outer))
        return None

    def least(self, aim: np.ndarray, budget: float, tolerance: float) -> Solution | None:
        """The least of `aim` × the decisions, at a cost that is within the `tolerance` of the budget."""
        self.master.minimise(aim)
        self.master.bound_rows(self._budget_row, -np.inf, budget - self._settled_cost)
        for _ in range(MOST_ROUNDS):
            if not (tried := self._try()):
                break
            outer, operated = tried
            is_within = operated.objective <= budget + tolerance
            if is_within or not self._add_tangents(operated, outer.x[len(self._columns) :]):
                return (
                    None if self._is_far(outer) else replace(operated, objective=outer.objective, duals=None)
                )
        return None

    def _try(self) -> tuple[Solution, Solution] | None:
        """The master's solution, and its fleet as operated."""
        if (outer := self.master.solve()).status != "optimal":
            return None
        operated = self._operation.solve(outer.x[: len(self._operation.program.decisions)])
        return (outer, operated) if operated.status == "optimal" else None

    def _is_far(self, outer: Solution) -> bool:
        return bool((outer.x >= FAR * self.master.sizes)[: len(self._operation.program.decisions)].any())

    def _add_tangents(self, operated: Solution, foreseen: np.ndarray) -> bool:
        """Of the pieces that cost more than was `foreseen`."""
        assert operated.duals is not None
        running = self._columns_of @ (self._operation.folded.cost * operated.x)
        pieces = np.flatnonzero(running - foreseen > EXACT * np.abs(running).mean())
        savings = (self._rows_of @ sparse.diags_array(operated.duals) @ self._links)[pieces]
        # running cost ≥ that of this fleet − savings × (fleet − this fleet)
        tangents = sparse.hstack([savings, sparse.eye_array(len(running), format="csr")[pieces]])
        least = running[pieces] + savings @ operated.x[self._columns]
        self._rounds.append(_Round(self.master.add_rows(tangents, lower=least), pieces, operated.duals))
        return bool(len(pieces))

    def _duals(self, outer: Solution) -> np.ndarray:
        """A tangent is a sum of its piece's rows, so its dual is shared among them."""
        assert outer.duals is not None
        duals = self._operation.folded.duals.copy()
        duals[self._rows] += outer.duals[: len(self._rows)]
        for earlier in self._rounds:
            if len(earlier.rows) and earlier.rows[-1] < len(outer.duals):
                duals += (outer.duals[earlier.rows] @ self._rows_of[earlier.pieces]) * earlier.duals
        return duals


def _pieces(operation: Operation) -> tuple[sparse.csr_array, sparse.csr_array]:
    """By piece, its rows and its columns. No row of one has a column of another, and each has some slots."""
    program, by_row, by_column, first = operation.program, [], [], 0
    is_operation = program.has_role("operation")
    for part in operation.subproblems:
        own = program.matrix[part.rows][:, part.columns]
        count, piece = connected_components(sparse.block_array([[None, own], [own.T, None]]), directed=False)
        of_rows, of_columns = np.split(piece, [len(part.rows)])
        runs = np.bincount(of_columns, is_operation[part.columns], count) > 0
        kept = min(runs.sum(), MOST_PIECES)
        number = first + (runs.cumsum() - 1) * kept // max(runs.sum(), 1)
        by_row.append((number[of_rows[runs[of_rows]]], part.rows[runs[of_rows]]))
        by_column.append((number[of_columns[runs[of_columns]]], part.columns[runs[of_columns]]))
        first += kept

    def members(pairs: list[tuple[np.ndarray, np.ndarray]], count: int) -> sparse.csr_array:
        pieces, own = np.hstack(pairs)
        return sparse.csr_array((np.ones(len(own)), (pieces, own)), (first, count))

    return members(by_row, len(program.rows)), members(by_column, len(program.columns))
