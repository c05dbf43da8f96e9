"""A model that stays loaded while a search moves its bounds and costs, or adds cuts.

Everything that goes in or comes out is in the model's own units.
"""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from mixplan.progress import heartbeat
from mixplan.solve import scaling
from mixplan.solve.backend import Backend, Outcome, SolverError, Status
from mixplan.solve.program import Bounds, Program
from mixplan.solve.spec import SolverSpec

log = logging.getLogger(__name__)

TOLERANCE = 1e-6
"""Of a row's own terms, by which a solution may miss its bound."""
EXACT = 1e-9
"""The least gap that rounding allows."""


@dataclass(frozen=True)
class Context:
    """What a search may use."""

    solver: SolverSpec = field(default_factory=SolverSpec)
    seed: int = 1
    threads: int = 1
    checkpoints: Path | None = None
    """The folder in which a long search keeps its last round."""


@dataclass(frozen=True)
class Solution:
    status: Status
    x: np.ndarray = field(default_factory=lambda: np.empty(0))
    objective: float = np.nan
    gap: float = np.nan
    duals: np.ndarray | None = None
    """The change in the objective for a unit rise in each row's bound, with integers fixed."""

    @property
    def found(self) -> bool:
        return bool(len(self.x))

    @property
    def bound(self) -> float:
        """Below which no solution's objective lies."""
        return self.objective - self.gap * abs(self.objective)


def gap_of(cost: float, bound: float) -> float:
    return (cost - bound) / (abs(cost) or 1)


class Solver:
    def __init__(
        self,
        matrix: sparse.csr_array,
        column_bounds: Bounds,
        row_bounds: Bounds,
        context: Context,
        integer: np.ndarray | None = None,
        sizes: np.ndarray | None = None,
    ) -> None:
        """`sizes` are the units of the columns, where they are known from a larger model."""
        self.context = context
        integer = np.zeros(matrix.shape[1], bool) if integer is None else integer
        if sizes is None:
            sizes = scaling.column_sizes(matrix, scaling.bound_magnitudes(*row_bounds), integer)
        name = context.solver.name
        # Imported by name, so that neither solver's version bears on the other's results.
        self._backend: Backend = getattr(import_module(f"mixplan.solve.{name}"), name.title())(
            context.solver, context.threads
        )
        self.matrix = sparse.csr_array((0, 0))
        self.cost, self.lower, self.upper, self.sizes = (np.empty(0) for _ in range(4))
        self.row_lower, self.row_upper, self._row_sizes = (np.empty(0) for _ in range(3))
        self._cost_size, self._is_warm = 1.0, False
        self.most_warm_steps: int | None = None
        """After which a warm solve gives way to a cold one."""
        self._append_columns(*column_bounds, sizes)
        self.add_rows(matrix, *row_bounds)
        self.integer = np.flatnonzero(integer)
        if len(self.integer):
            self._backend.set_integer(self.integer, True)

    @classmethod
    def of(cls, program: Program, context: Context) -> Self:
        """The program, set to minimise its cost."""
        integer = program.columns["integer"].to_numpy()
        solver = cls(program.matrix, program.column_bounds(), program.row_bounds(), context, integer)
        solver.minimise(program.cost())
        return solver

    def minimise(self, cost: np.ndarray) -> None:
        """Columns beyond the end of `cost` cost nothing."""
        self.cost = np.r_[cost, np.zeros(len(self.sizes) - len(cost))]
        self._cost_size = scaling.cost_size(self.cost * self.sizes)
        self._backend.set_cost(self.cost * self.sizes / self._cost_size)

    def add_columns(
        self, typical: ArrayLike, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf
    ) -> np.ndarray:
        """One for each of these `typical` values. Returns their positions."""
        sizes = np.exp2(np.round(np.log2(np.atleast_1d(typical) / scaling.TYPICAL_VALUE)))
        self._append_columns(_spread(lower, sizes), _spread(upper, sizes), sizes)
        return np.arange(len(self.sizes) - len(sizes), len(self.sizes))

    def add_rows(
        self, matrix: sparse.sparray, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> np.ndarray:
        """Each has one bound or is an equation. Returns their positions."""
        rows = sparse.csr_array(matrix, copy=True)
        rows.resize((rows.shape[0], len(self.sizes)))
        rows.eliminate_zeros()
        scaled = sparse.csr_array(
            (rows.data * self.sizes[rows.indices], rows.indices, rows.indptr), rows.shape
        )
        sizes = scaling.row_sizes(scaled)
        scaled.data /= np.repeat(sizes, np.diff(rows.indptr))
        lower, upper = _spread(lower, sizes), _spread(upper, sizes)
        self._backend.add_rows(scaled, lower / sizes, upper / sizes)
        self.matrix = sparse.vstack([self.matrix, rows], format="csr")
        self.row_lower, self.row_upper = np.r_[self.row_lower, lower], np.r_[self.row_upper, upper]
        self._row_sizes = np.r_[self._row_sizes, sizes]
        return np.arange(len(self._row_sizes) - len(sizes), len(self._row_sizes))

    def bound_columns(self, columns: np.ndarray, lower: ArrayLike, upper: ArrayLike) -> None:
        moved = _move(self.lower, self.upper, columns, lower, upper)
        sizes = self.sizes[moved]
        self._backend.bound_columns(moved, self.lower[moved] / sizes, self.upper[moved] / sizes)

    def bound_rows(self, rows: np.ndarray, lower: ArrayLike, upper: ArrayLike) -> None:
        moved = _move(self.row_lower, self.row_upper, rows, lower, upper)
        sizes = self._row_sizes[moved]
        self._backend.bound_rows(moved, self.row_lower[moved] / sizes, self.row_upper[moved] / sizes)

    def forget(self) -> None:
        """The next solve starts cold, which is quicker after a change that presolve can exploit."""
        self._backend.forget()
        self._is_warm = False

    def solve(self) -> Solution:
        """With integers, the rest is solved again with those fixed, which gives the duals."""
        solution = self._solve_checked()
        if not (len(self.integer) and solution.found):
            return solution
        fixed = self._solve_continuous(self._solve_checked, solution.x[self.integer].round())
        if fixed.status != "optimal":
            return solution
        return replace(fixed, status=solution.status, gap=solution.gap)

    def _solve_continuous(self, solve: Callable[[], Solution], fixed: np.ndarray | None) -> Solution:
        """With the integers fixed at these values, or free to be fractions."""
        lower, upper = self.lower[self.integer], self.upper[self.integer]
        self._backend.set_integer(self.integer, False)
        if fixed is not None:
            self.bound_columns(self.integer, fixed, fixed)
        solution = solve()
        self.bound_columns(self.integer, lower, upper)
        self._backend.set_integer(self.integer, True)
        return solution

    def reduced_costs(self, solution: Solution) -> np.ndarray:
        """The change in the objective for a unit rise in each column that is at a bound."""
        return self.cost - self.matrix.T @ solution.duals

    def _solve_checked(self) -> Solution:
        first, size = self.context.solver.algorithm == "interior", f"{len(self.sizes):,} variables"
        # Warm; cold; then without presolve, which tells infeasible from unbounded; then by the other algorithm.
        attempts = [(False, False), (first, False), (False, True), (not first, False)]
        for interior, careful in attempts[not self._is_warm :]:
            started = time.perf_counter()
            with heartbeat(f"solving {size}"):
                most_steps = self.most_warm_steps if self._is_warm else None
                outcome = self._backend.run(interior=interior, careful=careful, most_steps=most_steps)
            log.debug(f"{size}: {outcome.status} in {time.perf_counter() - started:.3f} s")
            if solution := self._accept(outcome):
                self._is_warm = True
                return solution
            self.forget()
        raise SolverError(
            f"{self.context.solver.name} found no answer that holds in the model's own units; "
            "look for an extreme number among the inputs"
        )

    def _accept(self, outcome: Outcome) -> Solution | None:
        if outcome.status == "failed":
            return None
        if outcome.x is None:
            return Solution(outcome.status)
        x = np.clip(outcome.x * self.sizes, self.lower, self.upper)
        activity = self.matrix @ x
        miss = np.maximum(self.row_lower - activity, activity - self.row_upper)
        if (miss > TOLERANCE * (abs(self.matrix) @ np.abs(x) + self._row_sizes)).any():
            return Solution("time_limit") if outcome.status == "time_limit" else None
        duals = None if outcome.duals is None else outcome.duals * self._cost_size / self._row_sizes
        return Solution(outcome.status, x, float(self.cost @ x), outcome.gap, duals)

    def _append_columns(self, lower: np.ndarray, upper: np.ndarray, sizes: np.ndarray) -> None:
        self._backend.add_columns(lower / sizes, upper / sizes)
        self.lower, self.upper = np.r_[self.lower, lower], np.r_[self.upper, upper]
        self.sizes, self.cost = np.r_[self.sizes, sizes], np.r_[self.cost, np.zeros(len(sizes))]
        self.matrix.resize((self.matrix.shape[0], len(self.sizes)))


def sizes_of(program: Program) -> np.ndarray:
    """The units in which a solver counts the program's columns."""
    bounds = scaling.bound_magnitudes(*program.row_bounds())
    return scaling.column_sizes(program.matrix, bounds, program.columns["integer"].to_numpy())


def _move(
    lower: np.ndarray, upper: np.ndarray, at: np.ndarray, least: ArrayLike, most: ArrayLike
) -> np.ndarray:
    """Sets these bounds in place. Returns, in order, the positions at which one has changed."""
    has_moved = np.zeros(len(lower), bool)
    has_moved[at] = (lower[at] != least) | (upper[at] != most)
    lower[at], upper[at] = least, most
    return np.flatnonzero(has_moved)


def _spread(values: ArrayLike, like: np.ndarray) -> np.ndarray:
    return np.broadcast_to(values, like.shape).astype(float)
