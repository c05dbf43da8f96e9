"""What a planner must hear before trusting a plan, from the result tables alone."""

from collections.abc import Iterator

import pandas as pd

from mixplan.case.system import SYSTEM
from mixplan.methods.operating.real_hours import EVERY_HOUR, NOT_OPERATED
from mixplan.numbers import amount


def troubles(plans: pd.DataFrame, breaches: pd.DataFrame) -> Iterator[str]:
    """Shortfalls and broken limits of one scenario's headline, which is one plan or one for each period."""
    planned, operated = (
        plans.loc[plans[column].fillna(0).idxmax()] for column in ("unserved", "operated_unserved")
    )
    is_same = operated["operated_unserved"] == planned["unserved"]
    if is_named := planned["unserved"] > 0 and not is_same:
        yield f"the plan {planned['plan']} leaves {_unserved(planned, 'unserved')}"
    if len(breaches):
        breaches = breaches.merge(plans[["scenario", "plan"]])
    faults = (
        [f"leaves {_unserved(operated, 'operated_unserved')}"] if operated["operated_unserved"] > 0 else []
    )
    faults += [f"breaks {_broken(breaches, operated)}"] if len(breaches) else []
    if faults:
        how = "operated through every hour, " if operated["operated"] == EVERY_HOUR else ""
        name = operated["plan"] if operated["operated_unserved"] > 0 else breaches["plan"].iloc[0]
        subject = "it" if is_named and name == planned["plan"] else f"the plan {name}"
        yield f"{how}{subject} {' and '.join(faults)}"


def unchecked(plan: pd.Series) -> str | None:
    if plan["operated"] == EVERY_HOUR:
        return None
    return f"the plan was not operated through real hours: {plan['operated'].removeprefix(NOT_OPERATED)}"


def burning(summary: pd.DataFrame) -> str | None:
    if "burnt_because" not in summary or not (summary["burnt"] > 0).any():
        return None
    worst = summary.loc[summary["burnt"].idxmax()]
    return (
        f"in the plan {worst['plan']}, storage burns {amount(worst['burnt'], 'MWh')} a year by charging and "
        f"discharging at once, which no real store can; it pays because {worst['burnt_because']}"
    )


def _unserved(plan: pd.Series, column: str) -> str:
    share = plan[column] / plan["demand"]
    shown = f"{100 * share:.3g}%" if share >= 1e-5 else "under 0.001%"
    return f"{amount(plan[column], 'MWh')} a year unserved ({shown} of the demand)"


def _broken(breaches: pd.DataFrame, plan: pd.Series) -> str:
    limits = []
    for (cap, name), rows in breaches.groupby(["cap", "name"], sort=False):
        worst = rows.loc[rows["excess"].idxmax()]
        limit = cap if name == SYSTEM else f"{name}.{cap}"
        excess = amount(worst["excess"], worst["unit"])
        when = "" if pd.isna(worst["year"]) or "draw" in rows else f" in {worst['year']:.0f}"
        limits.append(f"{limit} by {'up to ' if len(rows) > 1 else ''}{excess}{when}")
    futures = f", in {plan['broken_caps']:.0%} of the futures" if "draw" in breaches else ""
    return ", ".join(limits) + futures
