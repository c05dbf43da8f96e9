"""Operates fixed fleets at least cost. Load may be shed, and soft limits are broken before it is."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from mixplan.case.parameters import Key
from mixplan.methods.operating.building import Building
from mixplan.methods.operating.penalties import penalties_of
from mixplan.model.build import build
from mixplan.model.lost_load import with_lost_load_price
from mixplan.model.plan import Plan
from mixplan.model.problem import Problem
from mixplan.series.slots import ByLimit
from mixplan.solve.backend import SolverError
from mixplan.solve.elastic import with_slack
from mixplan.solve.operation import Operation
from mixplan.solve.program import NONE
from mixplan.solve.solver import Context, Solution
from mixplan.tables import with_units

AT_ANY_PRICE = 100
NOTICEABLE = 1e-6
"""Of a slot's load, or of a limit's own terms."""


@dataclass(frozen=True)
class Operated:
    plan: Plan
    costs: pd.DataFrame
    """The program's cost terms, each with its `cost`."""
    broken: pd.DataFrame
    """The rows of the limits that gave way, each with its `excess`, and that as a `share`."""

    @cached_property
    def shed(self) -> np.ndarray:
        """MW by period and slot."""
        shed = self.plan.unserved
        return np.where(shed > NOTICEABLE * self.plan.load, shed, 0)

    @property
    def unserved(self) -> np.ndarray:
        """MWh/yr by period."""
        return self.shed @ self.plan.problem.slots.weight

    @property
    def lole(self) -> np.ndarray:
        """h/yr by period."""
        return (self.shed > 0) @ self.plan.problem.slots.weight

    def breaches(self) -> pd.DataFrame:
        rows, families = self.broken, self.plan.program.constraints
        years = np.append(self.plan.problem.timeline.years, np.nan)
        table = pd.DataFrame(
            {
                "cap": rows["family"].astype(object),
                "name": rows["name"].astype(object),
                "year": years[rows["period"]],
                "excess": rows["excess"],
                "unit": np.array([families[family].unit for family in rows["family"]], dtype=object),
            }
        )
        return with_units(table.reset_index(drop=True), excess="see unit")


class Operator:
    def __init__(
        self,
        problem: Problem,
        context: Context,
        prices: Mapping[Key, np.ndarray] | None = None,
        all_yearly_yield: bool = False,
    ) -> None:
        """`prices`, by period, replace central ones. With `all_yearly_yield`, physical limits give way too."""
        self.problem, self._context = with_lost_load_price(problem), context
        self.program = program = build(self.problem)
        self.building = Building(self.problem, program, context)
        terms = program.costs[["name", "parameter", "period", "value"]].itertuples(index=False)
        given = prices or {}
        self._prices = np.array(
            [given[name, what][p] if (name, what) in given else value for name, what, p, value in terms]
        )
        self._yielding = program.rows_where(
            lambda family: (
                (family.soft or (all_yearly_yield and family.role == "limit")) and "slot" not in family.axes
            )
        )
        self._penalties = penalties_of(program, self._yielding)
        self._operations: dict[bytes, Operation] = {}

    def run(self, decisions: np.ndarray, duals: ByLimit | None = None) -> Operated:
        """A limit for which the plan's own `duals` show that it paid more than the penalty is kept at any price."""
        labels = self.program.rows.iloc[self._yielding][["family", "name", "period"]].itertuples(index=False)
        paid = np.abs([(duals or {}).get(tuple(label), 0) for label in labels])
        penalties = self._penalties * np.where(paid > self._penalties, AT_ANY_PRICE, 1)
        # Limits that tie many periods into one large model join only if they would be broken.
        program = self.program
        is_left_out = self._ties
        while True:
            solution = self._solve(is_left_out, penalties, decisions)
            excess, share = self._excess(solution.x)
            if not (share[is_left_out] > NOTICEABLE).any():
                break
            is_left_out = is_left_out & (share <= NOTICEABLE)
        rows = program.rows.iloc[self._yielding].assign(excess=excess, share=share)
        terms = program.costs
        costs = terms.assign(
            cost=terms["weight"] * self._prices * solution.x[terms["column"]],
            is_running=~terms["column"].isin(program.decisions),
        )
        return Operated(Plan(self.problem, program, solution), costs, rows[share > NOTICEABLE])

    def _solve(self, is_left_out: np.ndarray, penalties: np.ndarray, decisions: np.ndarray) -> Solution:
        program, kept = self.program, np.ones(len(self.program.rows), bool)
        kept[self._yielding[is_left_out]] = False
        if (key := is_left_out.tobytes() + penalties.tobytes()) not in self._operations:
            elastic = with_slack(program, self._yielding[~is_left_out])
            elastic = replace(
                elastic, rows=elastic.rows[kept].reset_index(drop=True), matrix=elastic.matrix[kept]
            )
            cost = np.r_[program.cost(self._prices), penalties[~is_left_out]]
            self._operations[key] = Operation(elastic, self._context, cost)
        solution = self._operations[key].solve(decisions)
        if solution.status != "optimal":
            cause = (
                "raise solver.time_limit" if solution.status == "time_limit" else f"it is {solution.status}"
            )
            raise SolverError(f"the fleet could not be operated even with load shed; {cause}")
        duals = np.zeros(len(kept))
        duals[kept] = solution.duals
        return replace(solution, x=solution.x[: len(program.columns)], duals=duals)

    def _excess(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By yielding row, and as a share of its terms."""
        rows, (lower, upper) = self.program.matrix[self._yielding], self.program.row_bounds(self._yielding)
        excess = np.maximum(lower - rows @ x, rows @ x - upper).clip(0)
        return excess, excess / np.maximum(abs(rows) @ np.abs(x), 1)

    @cached_property
    def _ties(self) -> np.ndarray:
        """Which yielding rows reach beyond their own period, if together they reach more than two."""
        entries = self.program.matrix[self._yielding].tocoo()
        periods = self.program.columns["period"].to_numpy()[entries.col]
        is_other = (periods == NONE) | (
            periods != self.program.rows["period"].to_numpy()[self._yielding][entries.row]
        )
        ties = np.bincount(entries.row, is_other, len(self._yielding)) > 0
        reached = set(periods[ties[entries.row]].tolist())
        return ties & (len(self.program.periods) > 2 if NONE in reached else len(reached) > 2)
