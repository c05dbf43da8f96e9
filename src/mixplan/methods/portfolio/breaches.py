"""The table and the warnings of the limits that the chosen portfolios break."""

import logging

import numpy as np
import pandas as pd

from mixplan.case.system import SYSTEM
from mixplan.methods.portfolio.baseline import Mix
from mixplan.methods.portfolio.limits import Breach, LimitCheck
from mixplan.methods.portfolio.portfolios import Portfolios
from mixplan.methods.portfolio.tables import plan_name
from mixplan.model.problem import Problem
from mixplan.model.reported import with_zone
from mixplan.numbers import figure
from mixplan.solve.program import NONE, Program
from mixplan.solve.solver import Context
from mixplan.tables import with_units

log = logging.getLogger(__name__)

MOST_YEARS_LISTED = 4


def broken_limits(
    problem: Problem, program: Program, plan: Mix, found: list[Portfolios], context: Context
) -> pd.DataFrame:
    """Beside each amount stands the baseline's, so that a fault of the plan is not put down to the portfolio."""
    factors = np.ones_like(plan.generation)
    for item in found:
        factors[:, item.period] = item.factors[item.chosen]
    chosen, baseline = (LimitCheck(problem, program, mix, context) for mix in (plan.scaled(factors), plan))
    in_operation = [breach for p in plan.periods for breach in chosen.operation(p)]
    failing = sorted({breach.period for breach in in_operation})
    before = [*baseline.yearly, *(breach for p in failing for breach in baseline.operation(p))]
    amounts = {breach[:3]: breach.amount for breach in before}

    breaches = [*chosen.yearly, *in_operation]
    table = pd.DataFrame(breaches, columns=Breach._fields).astype({"amount": float})
    table.insert(5, "baseline", np.array([amounts.get(breach[:3], 0.0) for breach in breaches]))
    years = dict(enumerate(problem.system.periods))
    plans = {item.period: plan_name(years[item.period], item.chosen) for item in found} | {NONE: "all chosen"}
    periods = table.pop("period")
    table.insert(0, "plan", periods.map(plans).astype(object))
    table.insert(1, "year", periods.map(years).astype("Int64"))
    table = with_zone(table, "name", problem.system)
    for _, rows in table.groupby(["name", "zone", "limit"], sort=False):
        log.warning(_warning(rows))
    return with_units(table, amount="see unit", baseline="see unit")


def _warning(rows: pd.DataFrame) -> str:
    worst, years = rows.loc[rows["amount"].idxmax()], rows["year"].dropna().astype(str).tolist()
    when = ", ".join(years)
    if len(years) > MOST_YEARS_LISTED:
        when = f"{len(years)} periods from {years[0]} to {years[-1]}"
    subject = " in ".join(part for part in (worst["name"], worst["zone"]) if part not in (SYSTEM, ""))
    subject += ": " if subject else ""
    amount = f"{'up to ' if len(rows) > 1 else ''}{figure(worst['amount'])} {worst['unit']}"
    also = f" (the plan itself: {figure(worst['baseline'])})" if worst["baseline"] else ""
    return (
        f"the chosen portfolio breaks a limit: {subject}{worst['says']} by {amount}{also}"
        f"{f' in {when}' if years else ''}"
    )
