"""Operates a fleet that is fixed. The periods then fall apart into small models, solved side by side."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from mixplan.solve.bounding import BoundingRows
from mixplan.solve.folding import Folded
from mixplan.solve.program import NONE, Program
from mixplan.solve.solver import EXACT, TOLERANCE, Context, Solution, Solver, sizes_of

LARGE = 400_000
"""Columns."""
DENSE = 2000
MOST_DENSE_STEPS = 400
"""With a row over a whole year, so many warm steps take as long as a cold solve, whose presolve takes it apart."""


class Subproblem:
    """The operation of one period, or of several that a row ties together."""

    def __init__(
        self, operation: "Operation", columns: np.ndarray, rows: np.ndarray, context: Context
    ) -> None:
        program = operation.program
        self.columns, self.rows, self._sizes = columns, rows, operation.sizes[columns]
        part = program.matrix[rows]
        own, self.fixed_part = part[:, columns], part[:, operation.fixed]
        self._row_bounds = lower, upper = program.row_bounds(rows)
        self._bounding = BoundingRows(own, program.column_bounds(columns))
        true_rows, integer = self._bounding.true_rows, program.columns["integer"].to_numpy()[columns]
        bounds = program.column_bounds(columns), (lower[true_rows], upper[true_rows])
        self._solver = Solver(own[true_rows], *bounds, context, integer, self._sizes)
        self._solver.minimise(operation.folded.cost[columns])
        if np.diff(own.indptr).max() > DENSE and not integer.any():
            self._solver.most_warm_steps = MOST_DENSE_STEPS
        self._last: tuple[np.ndarray, Solution] | None = None

    def solve(self, decisions: np.ndarray) -> Solution:
        taken = self.fixed_part @ decisions
        if self._last is None or not np.array_equal(taken, self._last[0]):
            self._last = taken, self._solve(*(side - taken for side in self._row_bounds))
        return self._last[1]

    def _solve(self, lower: np.ndarray, upper: np.ndarray) -> Solution:
        solver, true_rows = self._solver, self._bounding.true_rows
        least, most = self._bounding.limits(lower, upper)
        if (least.value - most.value > TOLERANCE * (np.abs(least.value) + self._sizes)).any():
            return Solution("infeasible")
        solver.bound_columns(np.arange(len(self.columns)), least.value, np.maximum(least.value, most.value))
        solver.bound_rows(np.arange(len(true_rows)), lower[true_rows], upper[true_rows])
        solution = solver.solve()
        if solution.duals is None:
            return solution
        duals = np.zeros(len(self.rows))
        duals[true_rows] = solution.duals
        self._bounding.hand_over(duals, solver.reduced_costs(solution), least, most)
        return replace(solution, duals=duals)


class LargeSubproblem:
    """One that the simplex method would not finish. It is split over time, and never warm."""

    def __init__(
        self, operation: "Operation", columns: np.ndarray, rows: np.ndarray, context: Context
    ) -> None:
        self.columns, self.rows, self._operation, self._context = columns, rows, operation, context

    def solve(self, decisions: np.ndarray) -> Solution:
        from mixplan.solve.interior.search import (
            interior_search,
        )  # A small model is spared the import of Numba.

        operation, whole = self._operation, self._operation.program
        part, (lower, upper) = whole.matrix[self.rows], whole.row_bounds(self.rows)
        taken = part[:, operation.fixed] @ decisions
        program = replace(
            whole,
            columns=whole.columns.iloc[self.columns].reset_index(drop=True),
            rows=whole.rows.iloc[self.rows]
            .reset_index(drop=True)
            .assign(lower=lower - taken, upper=upper - taken),
            matrix=part[:, self.columns],
        )
        gap = max(self._context.solver.gap / 100, EXACT)
        found = interior_search(program, self._context, gap, operation.folded.cost[self.columns])
        return found or Solution("infeasible")


class Operation:
    """Rows on the build decisions alone are left out: the plan is taken as it is."""

    def __init__(self, program: Program, context: Context, cost: np.ndarray | None = None) -> None:
        self.program, self.threads = program, context.threads
        self.cost = program.cost() if cost is None else cost
        self._constants = constants = _constants(program)
        self.fixed, self.sizes = (
            np.r_[program.decisions, constants.columns],
            sizes_of(program),
        )
        self.folded = Folded(program, self.cost, self.fixed)
        free = np.setdiff1d(np.flatnonzero(self.folded.has_column), self.fixed, assume_unique=True)
        is_operation = np.diff(program.matrix[:, free].indptr) > 0
        self.subproblems = [
            LargeSubproblem(self, columns, rows, context)
            if len(columns) >= LARGE and not program.columns["integer"].to_numpy()[columns].any()
            else Subproblem(self, columns, rows, replace(context, threads=1))
            for columns, rows in _by_period(program, free, np.flatnonzero(self.folded.has_row & is_operation))
        ]
        if any(isinstance(subproblem, LargeSubproblem) for subproblem in self.subproblems):
            self.threads = 1  # Each has all the cores in turn.

    def solve(self, decisions: np.ndarray) -> Solution:
        """`decisions` are the values of the program's `decisions`."""
        fixed = self._with_constants(decisions)
        return self._whole(fixed, self.solve_subproblems(fixed))

    def solve_again(self, earlier: Solution, columns: np.ndarray) -> Solution:
        """Only the subproblems that have any of these columns. The rest, and the fleet, stay as they were."""
        fixed = self._with_constants(earlier.x[self.program.decisions])

        def part(subproblem: Subproblem | LargeSubproblem) -> Solution:
            if np.isin(columns, subproblem.columns).any():
                return subproblem.solve(fixed)
            duals = None if earlier.duals is None else earlier.duals[subproblem.rows]
            return Solution("optimal", earlier.x[subproblem.columns], gap=0.0, duals=duals)

        with ThreadPoolExecutor(self.threads) as pool:
            return self._whole(fixed, list(pool.map(part, self.subproblems)))

    def _with_constants(self, decisions: np.ndarray) -> np.ndarray:
        return np.r_[decisions, self.program.row_bounds(self._constants.rows)[1] / self._constants.factors]

    def _whole(self, fixed: np.ndarray, parts: list[Solution]) -> Solution:
        (rows, columns, factors), solution = self._constants, self.joined(fixed, parts)
        if solution.duals is not None:
            solution.duals[rows] = (self.cost - solution.duals @ self.program.matrix)[columns] / factors
        return solution

    def solve_subproblems(self, decisions: np.ndarray) -> list[Solution]:
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(lambda subproblem: subproblem.solve(decisions), self.subproblems))

    def joined(self, decisions: np.ndarray, parts: list[Solution]) -> Solution:
        if failed := next((part for part in parts if not part.found), None):
            return failed
        x, duals = np.zeros(len(self.program.columns)), self.folded.duals.copy()
        x[self.fixed] = decisions
        for subproblem, part in zip(self.subproblems, parts, strict=True):
            x[subproblem.columns], duals[subproblem.rows] = (
                part.x,
                np.nan if part.duals is None else part.duals,
            )
        self.folded.fill_in(x)
        status = next((part.status for part in parts if part.status != "optimal"), parts[0].status)
        return Solution(status, x, float(self.cost @ x), max(part.gap for part in parts), duals)


class _Constants(NamedTuple):
    """The totals that an equation sets outright, such as a stated demand.

    Fixed like the fleet, they turn rows into bounds, and leave no column that touches every slot.
    """

    rows: np.ndarray
    columns: np.ndarray
    factors: np.ndarray


def _constants(program: Program) -> _Constants:
    matrix, (lower, upper) = program.matrix, program.row_bounds()
    rows = np.flatnonzero((np.diff(matrix.indptr) == 1) & (lower == upper) & (upper != 0))
    columns, factors = matrix.indices[matrix.indptr[rows]], matrix.data[matrix.indptr[rows]]
    is_total = program.has_role("total")[columns]
    return _Constants(rows[is_total], columns[is_total], factors[is_total])


def _by_period(
    program: Program, columns: np.ndarray, rows: np.ndarray
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Columns and rows by period; periods that a row ties together, as a CO2 budget does, stay together."""
    period = program.columns["period"].to_numpy()[columns] - NONE
    entries = program.matrix[rows][:, columns].tocoo()
    touches = sparse.csr_array((np.ones(entries.nnz), (entries.row, period[entries.col])))
    _, group = connected_components(touches.T @ touches, directed=False)
    group = np.r_[group, group.max() + 1 + np.arange(period.max() + 1 - len(group))]
    of_row = group[touches.indices[touches.indptr[:-1]]]
    return [(columns[group[period] == one], rows[of_row == one]) for one in np.unique(group[period])]
