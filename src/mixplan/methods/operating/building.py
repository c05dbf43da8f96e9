"""From what a plan builds to all of its decisions, through the model's own rows on the fleet."""

import numpy as np
import pandas as pd
from scipy import sparse

from mixplan.model.problem import Problem
from mixplan.solve.backend import SolverError
from mixplan.solve.program import BUILD_DECISIONS, Program
from mixplan.solve.solver import TOLERANCE, Context, Solver

SMALLEST_BUILD_MW = 1e-6


def builds_of(capacity: pd.DataFrame, problem: Problem) -> np.ndarray:
    """MW by technology and period, from a plan's table. Where it has no `new`, the least that gives its capacity."""

    def by_period(column: str) -> np.ndarray:
        sums = capacity.groupby(["technology", "year"])[column].sum().unstack()
        return (
            sums.reindex(index=problem.system.fleet, columns=problem.timeline.years).fillna(0).to_numpy(float)
        )

    return (
        by_period("new") if capacity["new"].notna().all() else least_fleet(problem, by_period("capacity"))[0]
    )


def least_fleet(problem: Problem, needed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What must be built to have this capacity, and what then stands: nothing retires early."""
    new, capacity = np.zeros_like(needed), np.zeros_like(needed)
    for position, name in enumerate(problem.system.fleet):
        alive, capacity[position] = problem.alive_shares(name), problem.values(name, "existing")
        for p in range(len(problem.timeline)):
            new[position, p] = max(needed[position, p] - capacity[position, p], 0) / alive[p, p]
            capacity[position] += new[position, p] * alive[p]
    return new, capacity


class Building:
    def __init__(self, program: Program, context: Context) -> None:
        self._program, self._context = program, context
        self._columns = program.columns_of(*BUILD_DECISIONS)
        self._new = np.flatnonzero(np.isin(self._columns, program.columns_of("new")))
        self._matrix = program.matrix[:, self._columns]
        is_on_fleet = np.diff(self._matrix.indptr) == np.diff(program.matrix.indptr)
        families = program.families.items()
        defining = program.rows_of(*(name for name, family in families if family.role == "definition"))
        limiting = program.rows_of(
            *(name for name, item in families if item.role == "limit" and not item.soft)
        )
        self._definitions, self._limits = defining[is_on_fleet[defining]], limiting[is_on_fleet[limiting]]

    def decisions(self, new: np.ndarray) -> np.ndarray:
        """The values of the program's `BUILD_DECISIONS`. `new` is in MW, by technology and period."""
        if not new.size:
            return np.zeros(0)
        built = np.where(new > SMALLEST_BUILD_MW, new, 0).ravel()
        solver = self._solver(self._definitions)
        solver.bound_columns(self._new, built, built)
        is_integer = self._program.columns["whole"].to_numpy()[self._columns]
        solver.minimise(is_integer.astype(float))
        x = self._solved(solver)
        return np.where(
            is_integer, np.minimum(np.ceil(x * (1 - 1e-9)), self._program.column_bounds(self._columns)[1]), x
        )

    def within_limits(self, new: np.ndarray) -> np.ndarray:
        """As much of `new` as may be built, each part as soon after its planned period as it may."""
        upper = self._program.row_bounds(self._limits)[1]
        if (self._matrix[self._limits] @ self.decisions(new) <= upper * (1 + TOLERANCE)).all():
            return new
        solver = self._solver(self._definitions)
        # What stands already may be above a limit.
        standing = self._matrix[self._limits] @ self.decisions(np.zeros_like(new))
        solver.add_rows(self._matrix[self._limits], upper=np.maximum(upper, standing))
        # Σ over the periods so far of new ≤ the same sum in the plan
        so_far = sparse.kron(sparse.eye_array(len(new)), np.tri(new.shape[1]), format="csr")
        so_far = so_far @ sparse.eye_array(len(self._columns), format="csr")[self._new]
        solver.add_rows(so_far, upper=new.clip(0).cumsum(axis=1).ravel())
        solver.minimise(-so_far.sum(axis=0))
        return self._solved(solver)[self._new].reshape(new.shape)

    def _solver(self, rows: np.ndarray) -> Solver:
        """Units may be parts, since a future may have another size of unit than the plan."""
        follows = np.setdiff1d(np.arange(len(self._columns)), self._new)
        rows = rows[np.diff(self._matrix[rows][:, follows].indptr) > 0]
        bounds = np.zeros(len(self._columns)), np.full(len(self._columns), np.inf)
        return Solver(self._matrix[rows], bounds, self._program.row_bounds(rows), self._context)

    @staticmethod
    def _solved(solver: Solver) -> np.ndarray:
        if not (solution := solver.solve()).found:
            raise SolverError(f"the plan's fleet cannot be put together: {solution.status}")
        return solution.x
