"""A day's linear program with some of its columns fixed, which stays loaded from one day to the next."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mixplan.methods.two_layer.day_model import GIVEN, GIVEN_COLUMNS, SIZES
from mixplan.methods.two_layer.operate import solved
from mixplan.methods.two_layer.trial import Trial
from mixplan.solve.backend import SolverError
from mixplan.solve.bounding import BoundingRows
from mixplan.solve.program import NONE
from mixplan.solve.scaling import bound_magnitudes, column_sizes
from mixplan.solve.solver import TOLERANCE, Solution, Solver

SLACKS = ("unserved", "shortfall", "below_minimum", "over_rise", "over_fall", "off_course")
Pinned = tuple[np.ndarray, np.ndarray | float]
"""Free columns, and their values in one solve."""


@dataclass(frozen=True)
class Objective:
    prices: np.ndarray
    """On what the day draws of each yearly limit."""
    with_costs: bool = True


class FixedDay:
    """For the days of one year and one fleet. Fixed columns leave the matrix, and most rows then become bounds."""

    def __init__(
        self, trial: Trial, check: str, leeway: float, fixed: tuple[str, ...], objective: Objective | None
    ) -> None:
        self._check, self._leeway, self._objective = check, leeway, objective
        self._pattern = trial.model.patterns[check]
        self.layout = layout = self._pattern.layout
        self._is_free = ~layout.program.has_role("decision")
        self._is_free[layout.columns("demand", *fixed, *(() if leeway else SLACKS))] = False
        self._free, self._place = np.flatnonzero(self._is_free), self._is_free.cumsum() - 1
        self._bounds = layout.program.column_bounds(self._free)
        self.cost = trial.cost(layout) * (objective is None or objective.with_costs)
        if objective is not None:
            self.cost[layout.totals] += objective.prices @ trial.steering.uses
        lower, upper = (side.copy() for side in layout.program.row_bounds())
        upper[layout.rows(*GIVEN)] = trial.given
        sizes = column_sizes(layout.program.matrix, bound_magnitudes(lower, upper), ~self._is_free)
        self._sizes = sizes[self._free]
        self._loaded: sparse.csr_array | None = None

    def solve(self, trial: Trial, fixed: dict[str, np.ndarray], pinned: Pinned | None = None) -> Solution:
        """Fixed columns without a value are 0. The solution has all of the day's columns and rows."""
        layout, own = self.layout, self._pattern.of(trial.model.row)
        x = np.zeros(len(self._is_free))
        x[layout.columns(*GIVEN_COLUMNS)] = trial.given
        for family, values in fixed.items():
            x[layout.columns(family)] = values.ravel()
        # Only a committed plant or a trade with a series of its own changes the free columns from day to day.
        matrix = layout.program.matrix
        wanted = sparse.csr_array(matrix + own.matrix) if self._is_free[own.matrix.indices].any() else matrix
        if wanted is not self._loaded:
            self._load(trial, wanted)
        taken = matrix @ x + own.matrix @ x
        lower, upper = (side - taken for side in own.row_bounds)
        least, most = self._bounding.limits(lower, upper)
        if self._leeway:
            columns = self._place[layout.shortfalls]
            most.value[columns] = np.minimum(most.value[columns], trial.allowance(self._check, self._leeway))
        if pinned is not None:
            columns = self._place[pinned[0]]
            least.value[columns] = np.maximum(least.value[columns], pinned[1])
            most.value[columns] = np.minimum(most.value[columns], pinned[1])
        noise = TOLERANCE * 1e-3 * trial.peak(self._check)
        if (least.value - most.value).max() > noise or (
            np.maximum(lower, -upper)[self._settled] > noise
        ).any():
            return Solution("infeasible")
        solver, count = self._solver, len(self._rows)
        solver.bound_columns(np.arange(len(self._free)), np.minimum(least.value, most.value), most.value)
        solver.bound_rows(
            np.arange(count + len(trial.allotment)),
            np.r_[lower[self._rows], np.full(len(trial.allotment), -np.inf)],
            np.r_[upper[self._rows], trial.allotment],
        )
        found = solved(solver)
        if not found.found:
            return found
        if found.duals is None:
            raise SolverError("a day was not solved within the time limit; raise solver.time_limit")
        x[self._free], duals = found.x[: len(self._free)], np.zeros(len(lower))
        duals[self._rows] = found.duals[:count]
        self._bounding.hand_over(duals, solver.reduced_costs(found)[: len(self._free)], least, most)
        return Solution("optimal", x, found.objective, 0.0, duals)

    def gains(self, trial: Trial, solution: Solution) -> np.ndarray:
        """By how much a unit more of each size lowers the objective."""
        matrix = self.layout.program.matrix + self._pattern.of(trial.model.row).matrix
        return (solution.duals @ matrix)[self.layout.columns(*SIZES)]

    def _load(self, trial: Trial, matrix: sparse.csr_array) -> None:
        own, self._loaded = sparse.csr_array(matrix[:, self._free]), matrix
        self._bounding, is_settled = BoundingRows(own, self._bounds), np.diff(own.indptr) == 0
        self._rows = self._bounding.true_rows[~is_settled[self._bounding.true_rows]]
        self._settled = np.flatnonzero(is_settled & (self.layout.program.rows["slot"].to_numpy() != NONE))
        row_bounds = self.layout.program.row_bounds(self._rows)
        self._solver = Solver(own[self._rows], self._bounds, row_bounds, trial.context, sizes=self._sizes)
        trial.steering.add_to(self._solver, self._place[self.layout.totals])
        self._solver.minimise(np.r_[self.cost[self._free], trial.steering.penalties])
