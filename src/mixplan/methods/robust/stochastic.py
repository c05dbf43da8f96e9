"""The plan of least mean cost over samples of costs and demand: equation 13 of Kang, Ng and Su (2020).

The build decisions are shared, and each sample has its own copy of the operation, within the CO2 cap
and the budget.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from mixplan.case.correlations import correlated
from mixplan.methods.overlap import without_overlap
from mixplan.methods.robust import demand
from mixplan.methods.robust.uncertainty import CostSet
from mixplan.model.plan import Plan
from mixplan.model.problem import Problem
from mixplan.solve.benders import Benders, subproblems_by_period
from mixplan.solve.program import NONE, Program
from mixplan.solve.solver import Context, Solution

STREAM = 13


@dataclass(frozen=True)
class Sample:
    problem: Problem
    shares: np.ndarray


def draw_samples(problem: Problem, costs: CostSet, count: int, seed: int) -> list[Sample]:
    """Each demand and cost is uniform in its range, year by year. Within a year they have the case's correlations."""
    demands, years = demand.ranged_demands(problem), len(problem.system.years)
    drawn = pd.DataFrame(
        [(*key, year) for key in demands for year in range(years)]
        + [(name, what, problem.timeline.starts[period]) for name, what, period in costs.terms],
        columns=["name", "parameter", "year"],
    )
    randoms = (np.random.default_rng([seed, STREAM, number]) for number in range(count))
    shares = np.array([random.random(len(drawn)) for random in randoms])
    for members in drawn.groupby("year").indices.values():
        keys = list(zip(drawn["name"].iloc[members], drawn["parameter"].iloc[members], strict=True))
        shares[:, members] = correlated(shares[:, members], problem.system, keys)
    tracks, samples = problem.parameters.tracks, []
    for of_demands, of_costs in (np.split(row, [len(demands) * years]) for row in shares):
        values = zip(demands, of_demands.reshape(-1, years), strict=True)
        samples.append(
            Sample(
                problem.with_values({key: tracks[key].at(at) for key, at in values}),
                costs.of_quantiles(of_costs),
            )
        )
    return samples


class StochasticProgram:
    def __init__(self, program: Program, costs: CostSet, samples: list[Sample], budget: float) -> None:
        self.single, self.budget = program, budget
        self.budget_needed: float | None = None
        """Set if the budget is why there is no plan."""
        self.prices = np.array([costs.prices(sample.shares) for sample in samples])
        shared = program.decisions
        own = np.setdiff1d(np.arange(len(program.columns)), shared)
        self.positions = np.empty((len(samples), len(program.columns)), dtype=int)
        """By sample, where each of the single model's columns lies."""
        self.positions[:, shared] = np.arange(len(shared))
        self.positions[:, own] = len(shared) + np.arange(len(samples) * len(own)).reshape(len(samples), -1)
        columns = program.columns.iloc[np.r_[shared, np.tile(own, len(samples))]].reset_index(drop=True)

        periods = subproblems_by_period(program)
        self._subproblems = np.empty(len(columns), dtype=int)
        for number, positions in enumerate(self.positions):
            self._subproblems[positions] = np.where(
                periods == NONE, NONE, number * len(program.periods) + periods
            )

        is_operation = np.diff(program.matrix[:, own].indptr) > 0
        self._operation_rows = np.flatnonzero(is_operation)
        fleet, operation = program.matrix[~is_operation], program.matrix[is_operation]
        parts = [
            self._placed(fleet, 0),
            *(self._placed(operation, number) for number in range(len(samples))),
        ]
        drawn = (demand.rows_for(sample.problem, program) for sample in samples)
        rows = [program.rows[~is_operation], *(own[is_operation] for own in drawn)]
        self.sample_costs = sparse.vstack(
            [
                self._placed(sparse.csr_array([program.cost(prices)]), number)
                for number, prices in enumerate(self.prices)
            ],
            format="csr",
        )
        self.program = replace(
            program,
            columns=columns,
            rows=pd.concat(rows, ignore_index=True),
            matrix=sparse.vstack(parts, format="csr"),
            costs=program.costs.iloc[:0],
        )

    def solve(self, context: Context) -> Solution:
        """The budget's rows are dense and seldom bind, so they join only if the plan without them breaks one."""
        solver = Benders.of(self.program, context, for_sweep=True, subproblems=self._subproblems)
        solver.minimise(self.sample_costs.mean(axis=0))
        solution = solver.solve()
        if not solution.found or (self.sample_costs @ solution.x).max() <= self.budget:
            return solution
        dearest = solver.add_columns(abs(self.budget), lower=-np.inf, upper=self.budget)
        solver.add_rows(sparse.hstack([self.sample_costs, -np.ones((len(self.prices), 1))]), upper=0)
        solution = solver.solve()
        if solution.status == "infeasible":
            solver.bound_columns(dearest, -np.inf, np.inf)
            solver.minimise(np.r_[np.zeros(dearest[0]), 1.0])
            self.budget_needed = solver.solve().objective
        return solution

    def mean(self, solution: Solution, problem: Problem, context: Context) -> tuple[Solution, np.ndarray]:
        """The mean over the samples as a solution of the single model, and prices at which it has the mean cost."""
        by_sample = solution.x[self.positions]
        amounts = by_sample[:, self.single.costs["column"]]
        # One sample may charge a store in the hour in which another discharges it.
        mean = Plan(problem, self.single, replace(solution, x=by_sample.mean(axis=0)))
        x = without_overlap(mean, context)[0].x
        total = len(by_sample) * x[self.single.costs["column"]]
        prices = np.divide(
            (amounts * self.prices).sum(axis=0), total, out=self.prices.mean(axis=0), where=total != 0
        )
        duals = None
        if solution.duals is not None:
            count = len(by_sample) * len(self._operation_rows)
            first = len(self.single.rows) - len(self._operation_rows)
            duals = np.zeros(len(self.single.rows))
            duals[self._operation_rows] = (
                solution.duals[first : first + count].reshape(len(by_sample), -1).sum(axis=0)
            )
        return replace(solution, x=x, duals=duals), prices

    def _placed(self, rows: sparse.csr_array, sample: int) -> sparse.csr_array:
        shape = (rows.shape[0], self.positions.max() + 1)
        return sparse.csr_array((rows.data, self.positions[sample][rows.indices], rows.indptr), shape=shape)
