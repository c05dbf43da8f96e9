"""Tries a plan made on typical days over the whole year, and adds the days on which it falls short."""

import logging
from dataclasses import replace

import numpy as np
import pandas as pd

from mixplan.case.system import SYSTEM
from mixplan.model.build import build
from mixplan.model.plan import Plan
from mixplan.model.problem import Problem
from mixplan.series.cut import first_year
from mixplan.series.slots import full_slots
from mixplan.series.time_spec import Refinement
from mixplan.series.typical import compare_with_history, keep_apart, typical_slots
from mixplan.solve.least_cost import least_cost
from mixplan.solve.operation import Operation
from mixplan.solve.program import BUILD_DECISIONS
from mixplan.solve.solver import Context
from mixplan.tables import Tables, with_units

log = logging.getLogger(__name__)

# Where the case puts no price on lost load, it must still be the last resort.
LOST_LOAD_OVER_AVERAGE_COST = 1000


def refine_days(
    problem: Problem, weather: pd.DataFrame, calendar: pd.DataFrame, spec: Refinement, context: Context
) -> Tables:
    """The tables of the typical days once they are enough for the least-cost plan, and the rounds."""
    year: _WholeYear | None = None
    rounds = []
    for number in range(1, spec.rounds + 1):
        slots = typical_slots(weather, calendar)
        typical = replace(problem, slots=slots)
        program = build(typical)
        solution = least_cost(program, context)
        if not solution.found:
            break  # The study's own solve says why.
        year = year or _WholeYear(Plan(typical, program, solution), first_year(weather), context)
        cost, unserved, by_date = year.operate(solution.x[program.columns_of(*BUILD_DECISIONS)])
        is_over = unserved <= spec.tolerance or number == spec.rounds
        worst = [] if is_over else _worst_days(by_date, calendar, spec.days)
        rounds.append((number, calendar["day"].nunique(), solution.objective, cost, unserved, len(worst)))
        log.info(f"round {number}: {unserved:.4%} of the load is unserved over the whole year")
        if not worst:
            if not unserved <= spec.tolerance:
                log.warning(
                    f"after {number} rounds of added days, {unserved:.4%} of the load is still unserved"
                )
            break
        calendar = keep_apart(calendar, worst)
    table = pd.DataFrame(
        rounds, columns=["round", "days", "planned_cost", "operated_cost", "unserved", "days_added"]
    )
    currency = problem.system.currency
    return {
        "slots": slots.to_table(),
        "calendar": calendar,
        "refinement": with_units(table, planned_cost=currency, operated_cost=currency, unserved="share"),
    } | compare_with_history(weather, calendar, slots)


class _WholeYear:
    """The model over every step of the series, on which one plan after another is held."""

    def __init__(self, first: Plan, weather: pd.DataFrame, context: Context) -> None:
        problem = replace(first.problem, slots=full_slots(weather))
        if not problem.given(SYSTEM, "lost_load_cost"):
            energy = problem.timeline.weights @ first.by_period("demand")
            average = max(abs(first.solution.objective) / energy, 1.0)
            problem = problem.with_values({(SYSTEM, "lost_load_cost"): LOST_LOAD_OVER_AVERAGE_COST * average})
        self.problem, self.dates = problem, weather["time"].dt.floor("D").to_numpy()
        self.program = build(problem)
        self.operation = Operation(self.program, context)

    def operate(self, decisions: np.ndarray) -> tuple[float, float, pd.Series]:
        """The cost, the unserved share of the load in the worst period, and the shortfall by date."""
        solution = self.operation.solve(decisions)
        if not solution.found:
            return np.nan, np.nan, pd.Series(dtype=float)
        plan = Plan(self.problem, self.program, solution)
        share = plan.by_period("lost_load") / plan.by_period("demand")
        by_slot = self.problem.timeline.lengths @ plan.by_slot("unserved")[0]
        return solution.objective, float(share.max()), pd.Series(by_slot).groupby(self.dates).sum()


def _worst_days(shortfall: pd.Series, calendar: pd.DataFrame, count: int) -> list[int]:
    """Rows of the calendar. A day that stands for itself already gives its place to the next worst."""
    blended = first_year(calendar[calendar.groupby("day")["day"].transform("size") > 1])
    amounts = blended["date"].map(shortfall)
    return amounts[amounts > 0].nlargest(count).index.tolist()
