"""The upper layer: monthly investment, on a solver that takes the lower layer's rules as they come."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from mixplan.methods.two_layer.day_model import SIZES
from mixplan.methods.two_layer.months import in_service
from mixplan.methods.two_layer.repair import Rule
from mixplan.methods.two_layer.settings import Settings
from mixplan.model.build import build
from mixplan.model.carried import add_monthly_levels
from mixplan.model.monthly import (
    BUILD_LIMITS,
    MonthlyProblem,
    add_energy_reserve,
    add_falling_credit,
    add_monthly_peaks,
    add_negative_reserve,
    over_years,
    yearly_limits,
)
from mixplan.solve.program import Program
from mixplan.solve.solver import Context, Solution, Solver

MONTHLY_IN_THE_PAPER = ("supply_limit", "purchase_limit", "utilisation", "usable_energy_reserve")


def build_upper(problem: MonthlyProblem, settings: Settings) -> Program:
    program = build(
        problem,
        add_monthly_peaks,
        add_monthly_levels,
        add_energy_reserve,
        add_negative_reserve,
        add_falling_credit,
    )
    yearly = {*yearly_limits(program), *MONTHLY_IN_THE_PAPER, *BUILD_LIMITS}
    return over_years(program, yearly if settings.limits == "yearly" else yearly - {*MONTHLY_IN_THE_PAPER})


class UpperLayer:
    def __init__(self, problem: MonthlyProblem, program: Program, context: Context) -> None:
        self.problem, self.program = problem, program
        self._solver = Solver.of(program, context)
        self._capacity = program.columns_of(*SIZES).reshape(-1, len(problem.timeline))
        self._sizes = program.columns.iloc[self._capacity[:, 0]][["family", "name"]].to_numpy().tolist()
        self.names = [name + SIZES[family] for family, name in self._sizes]
        shares, always = in_service(problem), np.ones(len(problem.timeline))
        self._in_service = np.reshape(
            [shares.get(name, always) for _, name in self._sizes], self._capacity.shape
        )
        self._slack = np.empty(0, int)

    def solve(self) -> Solution:
        """Where the case's limits bar the rules, the plan comes as close to them as it can."""
        solution = self._solver.solve()
        if solution.status == "infeasible" and len(self._slack):
            self._ease_rules()
            solution = self._solver.solve()
        if not solution.found:
            return solution
        duals = None if solution.duals is None else solution.duals[: len(self.program.rows)]
        return replace(solution, x=solution.x[: len(self.program.columns)], duals=duals)

    def tighten(self, rule: Rule, months: list[int]) -> None:
        """The rule holds in each of these periods."""
        slack = self._solver.add_columns(abs(rule.least) or 1.0, upper=0)
        self._slack = np.r_[self._slack, slack]
        rows = sparse.lil_array((len(months), len(self._solver.sizes)))
        for row, month in enumerate(months):
            rows[row, self._capacity[:, month]] = rule.weights * self._in_service[:, month]
            rows[row, slack] = 1
        self._solver.add_rows(rows, lower=rule.least)

    def tighten_together(self, rule: Rule) -> None:
        """Its weights are by period and size."""
        slack = self._solver.add_columns(abs(rule.least) or 1.0, upper=0)
        self._slack = np.r_[self._slack, slack]
        row = np.zeros((1, len(self._solver.sizes)))
        row[0, self._capacity.T.ravel()], row[0, slack] = rule.weights * self._in_service.T.ravel(), 1
        self._solver.add_rows(sparse.csr_array(row), lower=rule.least)

    def lower_by(self, row: np.ndarray, solution: Solution, amount: float) -> None:
        """This sum of the program's columns must be so much less than in the solution."""
        slack = self._solver.add_columns(np.abs(row) @ np.abs(solution.x) + amount, upper=0)
        self._slack = np.r_[self._slack, slack]
        entries = np.zeros((1, len(self._solver.sizes)))
        entries[0, : len(row)], entries[0, slack] = row, -1
        self._solver.add_rows(sparse.csr_array(entries), upper=row @ solution.x - amount)

    def fleets(self, solution: Solution) -> np.ndarray:
        """The `SIZES` in service, by month. Rounded, so that equal fleets are seen to be equal."""
        return (solution.x[self._capacity] * self._in_service).T.round(6) + 0.0

    def demands(self, solution: Solution) -> np.ndarray:
        """By month and zone."""
        return (
            solution.x[self.program.columns_of("demand")].reshape(-1, len(self.problem.timeline)).T.round(3)
        )

    @cached_property
    def buildable(self) -> np.ndarray:
        """By month, which sizes could be larger than the least that a plan has of them."""
        problem, system, found = self.problem, self.problem.system, []
        for family, name in self._sizes:
            can = np.maximum.accumulate(problem.timeline.offsets >= problem.values(name, "lead_time"))
            if not SIZES[family]:
                can &= np.maximum.accumulate(problem.tightest(name, "build_limit") > 0)
                can &= problem.tightest(name, "capacity_limit") > problem.values(name, "existing")
            found.append(can | (name in system.assets and system.technology_of(name).may_retire))
        return np.array(found, bool).reshape(self._capacity.shape).T

    def _ease_rules(self) -> None:
        solver = self._solver
        solver.bound_columns(self._slack, 0, np.inf)
        solver.minimise(np.isin(np.arange(len(solver.sizes)), self._slack).astype(float))
        closest = solver.solve()
        solver.bound_columns(self._slack, 0, closest.x[self._slack] * (1 + 1e-9) if closest.found else 0)
        solver.minimise(self.program.cost())
