"""Tries a plan made on typical days over the whole year, and mends the days until the plan holds.

A shortfall sets the days of that shortfall apart. Mean days also use less fuel and emit less than real ones,
by a little on every day, so a yearly limit that is exceeded gets a margin besides.
"""

import logging
from dataclasses import replace

import numpy as np
import pandas as pd

from mixplan.methods.operating.operator import Operated, Operator
from mixplan.model.build import build
from mixplan.model.plan import Plan
from mixplan.model.problem import Problem
from mixplan.series.cut import first_year
from mixplan.series.slots import ByLimit, full_slots, margins_table
from mixplan.series.time_spec import Refinement
from mixplan.series.typical import compare_with_history, keep_apart, typical_slots, with_runs_joined
from mixplan.solve.least_cost import least_cost
from mixplan.solve.program import NONE
from mixplan.solve.solver import Context
from mixplan.tables import Tables, with_units

log = logging.getLogger(__name__)

ROUND = ("round", "days", "planned_cost", "operated_cost", "unserved", "excess", "days_added")
HASTE = 0.25
"""How much more than its excess a margin grows, for each round so far: a plan never gains the whole of it."""


def refine_days(
    problem: Problem, weather: pd.DataFrame, calendar: pd.DataFrame, spec: Refinement, context: Context
) -> Tables:
    """The tables of the typical days once they are enough for the least-cost plan, and the rounds."""
    year = first_year(weather)
    operator = Operator(replace(problem, slots=full_slots(year)), context, all_yearly_yield=True)
    rounds, margins, earlier = [], ByLimit(), ByLimit()
    for number in range(1, spec.rounds + 1):
        typical = typical_slots(weather, calendar)
        slots = with_runs_joined(typical, calendar)
        plan = _least_cost(replace(problem, slots=replace(slots, margins=margins)), context)
        if not plan.solution.found and margins != earlier:
            plan = _least_cost(replace(problem, slots=replace(slots, margins=(margins := earlier))), context)
        if not plan.solution.found:
            break  # The study's own solve says why.
        operated = operator.run(plan.solution.x[plan.program.decisions], _duals(plan))
        unforeseen = (operated.unserved - plan.unserved @ slots.weight).clip(0)
        unserved, broken = float((unforeseen / operated.plan.by_period("demand")).max()), operated.broken
        excess = float(broken["share"].max()) if len(broken) else 0.0
        is_over = max(unserved, excess) <= spec.tolerance or number == spec.rounds
        worst = [] if is_over else _worst_days(operated, year, calendar, spec, excess > spec.tolerance)
        cost = operated.costs["cost"].sum()
        rounds.append(
            (number, calendar["day"].nunique(), plan.solution.objective, cost, unserved, excess, len(worst))
        )
        log.info(f"round {number}: over the whole year, {_in_words(unserved, excess, 'is')}")
        if is_over or not (worst or excess > spec.tolerance):
            if max(unserved, excess) > spec.tolerance:
                log.warning(f"after {number} rounds of added days, {_in_words(unserved, excess, 'is still')}")
            break
        calendar, earlier = keep_apart(calendar, worst), margins
        margins = margins | _wider(plan, broken, 1 + HASTE * (number - 1))
    units = dict.fromkeys(("planned_cost", "operated_cost"), problem.system.currency)
    return {
        "slots": slots.to_table(),
        "margins": margins_table(margins),
        "calendar": calendar,
        "refinement": with_units(
            pd.DataFrame(rounds, columns=list(ROUND)), **units, unserved="share", excess="share"
        ),
    } | compare_with_history(weather, calendar, typical)


def _least_cost(problem: Problem, context: Context) -> Plan:
    program = build(problem)
    return Plan(problem, program, least_cost(program, context))


def _in_words(unserved: float, excess: float, verb: str) -> str:
    return (
        f"{unserved:.4%} of the load {verb} unserved"
        + f", and a limit {verb} exceeded by {excess:.4%}" * (excess > 0)
    )


def _duals(plan: Plan) -> ByLimit:
    rows = plan.program.rows.assign(dual=plan.solution.duals).query(f"slot == {NONE}").dropna(subset="dual")
    return rows.set_index(["family", "name", "period"])["dual"].to_dict()


def _wider(plan: Plan, broken: pd.DataFrame, haste: float) -> ByLimit:
    """A margin first takes up the room that the plan has left within the limit."""
    program, margins = plan.program, plan.problem.slots.margins or {}
    activity, (lower, upper) = program.matrix @ plan.solution.x, program.row_bounds()
    room, wider = np.minimum(activity - lower, upper - activity), ByLimit()
    for row in broken.itertuples():
        own = program.rows_of(row.family, name=row.name)
        left = room[own[program.rows["period"].to_numpy()[own] == row.period]].sum()
        label = row.family, row.name, int(row.period)
        wider[label] = margins.get(label, 0) + left + haste * row.excess
    return wider


def _worst_days(
    operated: Operated, year: pd.DataFrame, calendar: pd.DataFrame, spec: Refinement, breaks_a_limit: bool
) -> list[int]:
    """Rows of the calendar: the days of most shortfall, then those much dearer at the margin than their group.

    A day that stands apart already starts with fuller stores than it really has, so the day before joins it.
    """
    plan, dates, days = operated.plan, year["time"].dt.floor("D").to_numpy(), first_year(calendar)
    is_blended = calendar.groupby("day")["day"].transform("size")[days.index] > 1

    def by_day(by_slot: np.ndarray) -> pd.Series:
        return days["date"].map(pd.Series(by_slot).groupby(dates).sum())

    last_blended = days.index.to_series().where(is_blended).ffill().astype("Int64")
    scores = [by_day(plan.problem.timeline.lengths @ operated.shed).groupby(last_blended).sum()]
    if breaks_a_limit and plan.solution.duals is not None:
        prices = plan.solution.duals[plan.program.rows_of("balance")].reshape(plan.load.shape)
        worth = by_day((prices * plan.load).sum(axis=0))
        scores.append(
            (worth - worth.groupby(days["day"]).transform("mean") * (1 + spec.tolerance))[is_blended]
        )
    ranked = (row for score in scores for row in score[score > 0].nlargest(spec.days).index)
    return list(dict.fromkeys(ranked))[: spec.days]
