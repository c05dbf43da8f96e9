"""One fleet for several weather years, in each of which the yearly limits hold.

The model's totals are means over the years. Here each year gets a copy of them, and of the rows that they are in.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from mixplan.methods.least_cost.settings import Settings
from mixplan.model.problem import Problem
from mixplan.solve.program import NONE, Family, Program
from mixplan.solve.solver import Solution
from mixplan.tables import with_units


class WeatherYears:
    def __init__(self, problem: Problem, program: Program, settings: Settings) -> None:
        self._problem, self._mean, slots = problem, program, problem.slots
        self._names, self._settings = slots.day[slots.is_first], settings
        count, slot, is_timed = (
            len(self._names),
            program.columns["slot"].to_numpy(),
            program.rows["slot"] != NONE,
        )
        is_shared = program.has_role("decision")
        is_shared[program.matrix.indices[np.repeat(is_timed, np.diff(program.matrix.indptr))]] = True
        is_copied = (slot == NONE) & ~is_shared
        is_yearly = ~is_timed.to_numpy() & (abs(program.matrix) @ (is_copied | (slot != NONE)) > 0)
        self._totals, self._yearly, self._kept = map(np.flatnonzero, (is_copied, is_yearly, ~is_yearly))
        # The first year has the totals' own columns.
        copies = len(slot) + np.arange((count - 1) * len(self._totals)).reshape(count - 1, -1)
        self._columns, width = np.vstack([self._totals, copies]), len(slot) + copies.size
        year, entries, blocks = (
            np.where(slot == NONE, NONE, slots.day_number[slot]),
            program.matrix[self._yearly].tocoo(),
            [],
        )
        for number, own in enumerate(self._columns):
            place = np.arange(len(slot))
            place[self._totals] = own
            values = entries.data * np.select(
                [year[entries.col] == number, year[entries.col] == NONE], [count, 1]
            )
            blocks.append(
                sparse.csr_array((values, (entries.row, place[entries.col])), (len(self._yearly), width))
            )
            blocks[-1].eliminate_zeros()
        kept = program.matrix[self._kept]
        kept.resize((len(self._kept), width))
        self._cost = program.cost()
        self.program = replace(
            program,
            columns=program.columns.take(np.r_[: len(slot), np.tile(self._totals, count - 1)]).reset_index(
                drop=True
            ),
            rows=program.rows.take(np.r_[self._kept, np.tile(self._yearly, count)]).reset_index(drop=True),
            matrix=sparse.vstack([kept, *blocks], format="csr"),
        )
        weight, cost = settings.worst_weight, np.r_[self._cost, np.zeros(copies.size)]
        cost[self._columns] = (1 - weight) * self._cost[self._totals] / count
        if weight:
            self.program = self._with_worst(self.program)
            cost = np.r_[cost, weight, np.full(count, weight / (settings.worst_share * count))]
        self.program = self.program.priced_at(cost)

    def _with_worst(self, program: Program) -> Program:
        """A threshold, and each year's running cost above it (Rockafellar and Uryasev 2000)."""
        count, first = len(self._names), len(program.columns)
        program = program.with_columns(
            "worst", Family((), "operation", "money"), np.r_[-np.inf, np.zeros(count)]
        )
        columns = np.c_[self._columns, np.full(count, first), first + 1 + np.arange(count)]
        values = np.tile(np.r_[self._cost[self._totals], -1, -1], count)
        rows = sparse.csr_array((values, (np.arange(count).repeat(columns.shape[1]), columns.ravel())))
        rows.eliminate_zeros()
        return program.with_rows("worst", Family((), "definition", "money"), rows, 0)

    def mean(self, solution: Solution) -> Solution:
        """On the model's own columns and rows."""
        x, duals = solution.x[: len(self._cost)].copy(), None
        x[self._totals] = solution.x[self._columns].mean(axis=0)
        if solution.duals is not None:
            duals, first, count = np.zeros(len(self._mean.rows)), len(self._kept), len(self._names)
            duals[self._kept] = solution.duals[:first]
            duals[self._yearly] = (
                solution.duals[first : first + count * len(self._yearly)].reshape(count, -1).sum(axis=0)
            )
        return replace(solution, x=x, duals=duals)

    def table(self, solution: Solution) -> pd.DataFrame:
        """What the plan would come to if all years had that weather."""
        x, mean, rows = solution.x[: len(self._cost)].copy(), self._mean, []
        lost, lengths = mean.columns_of("lost_load"), self._problem.timeline.lengths
        shares = lengths[mean.columns["period"].to_numpy()[lost]] / lengths.sum()
        for name, own in zip(self._names, self._columns, strict=True):
            x[self._totals] = solution.x[own]
            rows.append((name, self._cost @ x, x[mean.columns_of("total_co2")].item(), shares @ x[lost]))
        table = pd.DataFrame(rows, columns=["weather", "cost", "co2", "unserved"])
        return with_units(table, cost=self._problem.system.currency, co2="t", unserved="MWh/yr")

    def worst_cost(self, costs: np.ndarray) -> float:
        """The mean of the dearest years, in which the last may count in part."""
        shares = np.clip(self._settings.worst_share * len(costs) - np.arange(len(costs)), 0, 1)
        return float(np.average(np.sort(costs)[::-1], weights=shares))
