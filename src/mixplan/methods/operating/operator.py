"""Operates fixed fleets at least cost. Load may be shed, and soft limits are broken before it is."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from mixplan.case.areas import SYSTEM, located
from mixplan.case.parameters import Key
from mixplan.methods.operating.building import Building
from mixplan.methods.operating.steering import NOTICEABLE, Steering
from mixplan.methods.overlap import without_overlap
from mixplan.model.build import build
from mixplan.model.lost_load import with_lost_load_price
from mixplan.model.plan import Plan
from mixplan.model.problem import Problem
from mixplan.model.reported import with_zone
from mixplan.solve.solver import Context
from mixplan.tables import stack, with_units

LABEL = ["family", "name", "period", "slot"]


@dataclass(frozen=True)
class Operated:
    plan: Plan
    costs: pd.DataFrame
    """The program's cost terms, each with its `cost`."""
    broken: pd.DataFrame
    """The rows of the limits that gave way, each with its `excess`, and that as a `share`."""
    burnt_because: str | None
    eased: pd.DataFrame
    """The `family, name, period, slot` of each rule on a slot that gave way, with its `excess` in MW."""

    @cached_property
    def shed(self) -> np.ndarray:
        """MW by period and slot."""
        shed = self.plan.unserved
        return np.where(shed > NOTICEABLE * self.plan.load, shed, 0)

    @property
    def missed(self) -> np.ndarray:
        """MW by period and slot of such rules: output that must run and cannot, and reserves that fall short."""
        missed = np.zeros(self.shed.shape)
        np.add.at(missed, (self.eased["period"], self.eased["slot"]), self.eased["excess"])
        return missed

    @property
    def unserved(self) -> np.ndarray:
        """MWh/yr by period."""
        return self.shed @ self.plan.problem.slots.weight

    @property
    def lole(self) -> np.ndarray:
        """h/yr by period."""
        return (self.shed > 0) @ self.plan.problem.slots.weight

    @property
    def burnt(self) -> np.ndarray:
        """MWh/yr by period."""
        return self.plan.burnt @ self.plan.problem.slots.weight

    def by_zone(self) -> pd.DataFrame:
        plan, zones, weight = self.plan, self.plan.problem.system.zones_of(), self.plan.problem.slots.weight
        shed = np.where(self.shed > 0, plan.shed, 0)
        table = plan.table(
            "zone",
            zones,
            demand=plan.by_period("demand", zones),
            co2=plan.by_period("direct_co2", zones),
            unserved=shed @ weight,
            lole=(shed > 0) @ weight,
        )
        return with_units(table, demand="MWh/yr", co2="t/yr", unserved="MWh/yr", lole="h/yr")

    def breaches(self) -> pd.DataFrame:
        families, weight = self.plan.program.constraints, self.plan.problem.slots.weight
        rows = self.broken.assign(unit=[families[family].unit for family in self.broken["family"]])
        if len(self.eased):
            energy = self.eased.assign(excess=self.eased["excess"] * weight[self.eased["slot"]])
            yearly = energy.groupby(["family", "name", "period"], observed=True, as_index=False)[
                "excess"
            ].sum()
            rows = stack([rows, yearly.assign(unit="MWh/yr")])
        years = np.append(self.plan.problem.timeline.years, np.nan)
        table = pd.DataFrame(
            {
                "cap": rows["family"].astype(object),
                "name": rows["name"].astype(object),
                "year": years[rows["period"]],
                "excess": rows["excess"],
                "unit": rows["unit"].astype(object),
            }
        )
        return with_units(
            with_zone(table.reset_index(drop=True), "name", self.plan.problem.system), excess="see unit"
        )


def _short_reserves(plan: Plan) -> pd.DataFrame:
    columns, system = plan.program.columns_of("shortfall"), plan.problem.system
    rows = plan.program.columns.iloc[columns][LABEL].assign(excess=plan.solution.x[columns])
    rows = rows[rows["excess"] > NOTICEABLE * plan.load.max()]
    places = [system.split(name) for name in rows["name"]]
    return rows.assign(
        family=[kind for kind, _ in places], name=[located(SYSTEM, area) for _, area in places]
    )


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
        self._steering = Steering(program, self._yielding, program.cost(self._prices), context)
        self._floors = program.rows_where(lambda family: family.soft and "slot" in family.axes)

    def run(
        self, decisions: np.ndarray, may_shed: np.ndarray | float = 0, may_overlap: bool = False
    ) -> Operated:
        """`may_shed` is the MWh a year, by period, that the plan itself means to shed, perhaps for a limit.

        `may_overlap` saves a solve where nobody asks what stores burn.
        """
        program, terms = self.program, self.program.costs
        steering, eased = self._eased(decisions)
        plan, cause = Plan(self.problem, program, steering.solve(decisions, may_shed)), None
        if not may_overlap:
            solution, cause = without_overlap(plan, self._context, self._prices)
            plan = Plan(self.problem, program, solution)
        excess, share = self._steering.excess(plan.solution.x)
        rows = program.rows.iloc[self._yielding].assign(excess=excess, share=share)
        costs = terms.assign(
            cost=terms["weight"] * self._prices * plan.solution.x[terms["column"]],
            is_running=~terms["column"].isin(program.decisions),
        )
        return Operated(plan, costs, rows[share > NOTICEABLE], cause, stack([eased, _short_reserves(plan)]))

    def _eased(self, decisions: np.ndarray) -> tuple[Steering, pd.DataFrame]:
        """A floor on output gives way only as far as the load, stores and exports cannot take it."""
        program, floors = self.program, self.program.rows.iloc[self._floors][LABEL]
        if floors.empty or self._steering.can_operate(decisions):
            return self._steering, floors.iloc[:0].assign(excess=0.0)
        excess = self._steering.least_easing(
            decisions, self._floors, self.problem.slots.weight[floors["slot"]]
        )
        lower, upper = (side.copy() for side in program.row_bounds())
        lower[self._floors] -= excess
        upper[self._floors] += excess
        looser = replace(program, rows=program.rows.assign(lower=lower, upper=upper))
        steering = Steering(looser, self._yielding, program.cost(self._prices), self._context)
        return steering, floors.assign(excess=excess)[excess > NOTICEABLE * excess.max()]
