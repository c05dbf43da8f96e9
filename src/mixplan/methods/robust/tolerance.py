"""Finds the largest cost tolerance θ that the budget allows, on a solver that stays loaded."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from mixplan.methods.robust.demand import rows_for
from mixplan.methods.robust.uncertainty import CostSet
from mixplan.model.problem import Problem
from mixplan.solve.benders import Benders
from mixplan.solve.program import Family
from mixplan.solve.scaling import TYPICAL_VALUE
from mixplan.solve.solver import Context, Solution, sizes_of

CLOSE_ENOUGH = 1e-9
BEYOND = 1e-6


class ToleranceSearch:
    """By duality, the worst case at θ is the least of low cost + θ λ + Σ μ_k with μ_k + s_k λ ≥ harm_k."""

    def __init__(self, costs: CostSet, context: Context) -> None:
        self.costs, self.program = costs, costs.program
        self.solver = Benders.of(self.program, context, for_sweep=True)
        self._has_duals = False

    def cap_co2(self, cap: float, says: str) -> None:
        """Before any search for θ, so that the solver's rows stay in the order of the program's."""
        total = self.program.columns_of("total_co2")
        row = sparse.csr_array(([1.0], ([0], total)), shape=(1, len(self.program.columns)))
        self.program = self.program.with_rows("co2_cut", Family((), "limit", "t", says), row, cap)
        self.solver.add_rows(row, upper=cap)

    def move_demand(self, problem: Problem) -> None:
        rows = rows_for(problem, self.program)
        moved = (rows[["lower", "upper"]] != self.program.rows[["lower", "upper"]]).any(axis="columns")
        self.program = replace(self.program, rows=rows)
        self.solver.bound_rows(np.flatnonzero(moved), rows["lower"][moved], rows["upper"][moved])

    def least_cost(self, prices: np.ndarray | None = None) -> Solution:
        self.solver.minimise(self.program.cost(prices))
        return self._trimmed(self.solver.solve())

    def least_worst_case(self, tolerance: float) -> Solution:
        if not (tolerance and len(self.costs)):
            return self.least_cost(self.costs.prices(0))
        self._add_duals()
        self.solver.minimise(np.r_[self.costs.lowest_cost, tolerance, np.ones(len(self.costs))])
        return self._trimmed(self.solver.solve())

    def widest(self, budget: float) -> tuple[float, Solution]:
        """θ, or NaN if even the low costs are over budget, and the plan for it.

        Each plan's own tolerance is a lower bound, and at least a Newton step on the least worst case,
        which is concave and piecewise linear in θ. So the steps rise, and end within BEYOND of the answer.
        """
        tolerance, solution = np.nan, self.least_worst_case(0)
        best = solution
        while solution.found:
            reached = self.costs.tolerance_of(solution.x, budget)
            if np.isnan(reached) or reached <= tolerance + CLOSE_ENOUGH:
                return tolerance, best
            tolerance, best = reached, solution
            if tolerance == 1:
                cheapest = self.least_cost(self.costs.prices(1))
                return tolerance, cheapest if cheapest.found else best
            # A little beyond, or the steps would stop short where the worst case is flat at the budget.
            solution = self.least_worst_case(min(tolerance + BEYOND, 1))
        return tolerance, replace(best, status=solution.status)

    def tolerance_if_fixed(self, plan: np.ndarray, budget: float) -> float:
        """θ for a plan whose capacities are fixed and whose operation is solved again."""
        fixed = self.program.decisions
        lower, upper = self.program.column_bounds(fixed)
        self.solver.bound_columns(fixed, plan[fixed], plan[fixed])
        tolerance, _ = self.widest(budget)
        self.solver.bound_columns(fixed, lower, upper)
        return tolerance

    def _add_duals(self) -> None:
        if self._has_duals:
            return
        self._has_duals, costs = True, self.costs
        typical = costs.spans @ sizes_of(self.program) * TYPICAL_VALUE
        typical = np.where(typical > 0, typical, typical.max() or 1)
        self.solver.add_columns(np.r_[np.median(typical / costs.sizes), typical])
        rows = [-costs.spans, sparse.csr_array(costs.sizes[:, np.newaxis]), sparse.eye_array(len(costs))]
        self.solver.add_rows(sparse.hstack(rows), lower=0)

    def _trimmed(self, solution: Solution) -> Solution:
        duals = None if solution.duals is None else solution.duals[: len(self.program.rows)]
        return replace(solution, x=solution.x[: len(self.program.columns)], duals=duals)
