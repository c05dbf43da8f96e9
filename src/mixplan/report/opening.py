"""The short lines with which a report opens: what to build, what it costs, what binds, and what to doubt."""

import calendar
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from mixplan.case.areas import SYSTEM
from mixplan.numbers import amount, readable, short
from mixplan.report.plan_tables import price_units
from mixplan.report.results import Results

SMALLEST_MW = 1e-3
MOST_SAID = 3
NOTABLE = 0.01
"""Of a cost: a part of it, a gap, or a difference in operation."""
DOMINANT = 1 / 3
WHOLE_SYSTEM = ("", SYSTEM)


def per_kwh(unit_cost: float, currency: str) -> str:
    return f"{short(unit_cost / 1000)} {currency}/kWh"


def builds(results: Results, plan: pd.DataFrame) -> list[dict[str, Any]]:
    """Each technology that is built, the largest first, with when and where. `plan` is a row of the summary."""
    capacity = results.of_plans("capacity", plan, by_zone=True)
    built = capacity[capacity["new"] > SMALLEST_MW] if "new" in capacity else capacity.iloc[:0]
    largest = built.groupby("technology")["new"].sum().max() if len(built) else 0
    found = [
        {
            "technology": name,
            "amount": _power(rows["new"].sum(), largest),
            "mw": rows["new"].sum(),
            "colour": results.colours[name],
            "detail": _when(rows, largest) + _where(rows, "zone", len(results.zones) > 1),
        }
        for name, rows in built.groupby("technology")
    ]
    return sorted(found, key=lambda build: -build["mw"])


def _power(megawatts: float, largest: float) -> str:
    """To three digits, in the unit that suits the largest."""
    divisor, unit = readable(largest, "MW")
    return f"{short(megawatts / divisor)} {unit}"


def _when(rows: pd.DataFrame, largest: float) -> str:
    steps = rows.groupby([key for key in ("year", "month") if key in rows], as_index=False)["new"].sum()
    dates = [
        f"{calendar.month_name[int(row.get('month', 0))]} {row['year']:.0f}".strip()
        for _, row in steps.iterrows()
    ]
    if len(steps) == 1:
        return f"by {dates[0]}"
    return f"by {dates[-1]}, the first {_power(steps['new'].iloc[0], largest)} by {dates[0]}"


def _where(rows: pd.DataFrame, key: str, has_several: bool) -> str:
    if not has_several:
        return ""
    shares, word = (
        rows.groupby(key)["new"].sum().sort_values(ascending=False),
        "on" if key == "line" else "in",
    )
    if len(shares) == 1:
        return f"; {word} {shares.index[0]}"
    named = [f"{part:.0%} {word} {name}" for name, part in (shares / shares.sum()).head(MOST_SAID).items()]
    return f"; {', '.join(named)}"


def other_changes(results: Results, plan: pd.DataFrame) -> Iterator[str]:
    """New lines, and plants that close early."""
    lines, fleet = results.of_plans("lines", plan), results.of_plans("capacity", plan)
    if len(lines) and len(built := lines[lines["new"] > SMALLEST_MW]):
        total = built["new"].sum()
        yield f"Lines: {_power(total, total)} {_when(built, total)}{_where(built, 'line', True)}."
    if "retired" in fleet:
        for name, rows in fleet[fleet["retired"] > SMALLEST_MW].groupby("technology", sort=False):
            most = amount(rows["retired"].max(), "MW")
            yield f"Close or convert up to {most} of {name} early, from {rows['year'].min()}."


def costs(results: Results, plan: pd.DataFrame) -> Iterator[str]:
    money, years, terms = (
        results.currency,
        results.of_plans("indicators", plan),
        results.of_plans("costs", plan),
    )
    if len(terms) and (paid := terms.groupby("kind")["cost"].sum().clip(lower=0)).sum() > 0:
        shares = (paid / paid.sum()).sort_values(ascending=False)
        parts = [f"{kind.replace('_', ' ')} {part:.0%}" for kind, part in shares[shares >= NOTABLE].items()]
        yield f"By kind: {', '.join(parts)}."
    if len(years) < 2:
        return
    first, last = years.iloc[0], years.iloc[-1]
    if years["unit_cost"].notna().all():
        ends = (f"{per_kwh(row['unit_cost'], money)} in {row['year']}" for row in (first, last))
        yield f"From {' to '.join(ends)}."
    if years["investment"].max() > 0:
        peak = years.loc[years["investment"].idxmax()]
        yield f"Investment is highest in {peak['year']}, at {amount(peak['investment'], money)}."


def binding(results: Results, plan: pd.DataFrame) -> Iterator[str]:
    """The limits that are worth most, and the fullest line."""
    rules, lines = results.of_plans("shadow_prices", plan), results.of_plans("lines", plan)
    if (target := plan.iloc[0].get("co2_target", np.nan)) <= plan["co2"].iloc[0] + 1e-5 * abs(target):
        yield f"The method's target of {amount(target, 't')} of CO2 over the horizon."
    # A limit of 0 is a ban, whose dual need not be what one unit would save.
    if len(rules := rules[rules["limit"].abs() > SMALLEST_MW] if len(rules) else rules):
        rules = rules.assign(
            worth=(rules["price"] * rules["limit"]).abs(), per=price_units(rules, results.currency)
        )
        groups = [rows for _, rows in rules.groupby(["parameter", "name", "zone"], sort=False)]
        groups.sort(key=lambda rows: -rows["worth"].sum())
        yield from map(_rule, groups[:MOST_SAID])
        more = f" The table of rules has {len(groups) - MOST_SAID} more." * (len(groups) > MOST_SAID)
        yield f"These are shadow prices: what easing a limit by one unit would save.{more}"
    elif results.method in ("least_cost", "alternatives") and results.has("shadow_prices"):
        yield "No limit, other than a ban, has a shadow price in this plan."
    elif len(results.of_plans("costs", plan)):
        yield "Not known, since the solver gave no shadow prices for this plan."
    if "congested_hours" in lines and lines["congested_hours"].max() > 0:
        hours = lines.groupby(["line", "year"])["congested_hours"].mean()
        name, year = hours.idxmax()
        yield f"The line {name} is full for {hours.max():,.0f} hours of {year}."


def _rule(rows: pd.DataFrame) -> str:
    dearest, years = rows.loc[rows["price"].abs().idxmax()], rows["year"].unique()
    name = dearest["parameter"] if dearest["name"] == SYSTEM else f"{dearest['name']}.{dearest['parameter']}"
    name += "" if dearest["zone"] in WHOLE_SYSTEM else f" in {dearest['zone']}"
    per = dearest["per"].replace("/MW/yr", "/kW/yr")
    worth = (
        f"{short(abs(dearest['price']) / (1 if per == dearest['per'] else 1000))} {per} in {dearest['year']}"
    )
    others = f", and binds in {len(years) - 1} more period{'s' * (len(years) > 2)}" * (len(years) > 1)
    return f"{name} costs {worth}{others}."


def doubts(results: Results, plan: pd.DataFrame) -> Iterator[str]:
    """Those that the plan's own figures raise."""
    row, terms = plan.iloc[0], results.of_plans("costs", plan)
    if row["status"] == "time_limit":
        yield "The solver stopped at its time limit."
    if row.get("approach") == "robust":
        yield "Costs by year and LCOE are at the worst case's prices, which are high only where that costs most."
    if row["gap"] >= 1:
        yield "It has no useful bound yet, so this plan may be far from the cheapest. Do not act on it."
    elif row["gap"] >= NOTABLE / 10:
        cost = "cost" if pd.isna(row.get("worst_cost")) else "have a weighted cost of"
        yield f"The solver leaves a gap, so another plan may {cost} up to {row['gap']:.2%} less."
        yield "Single capacities may be off by far more than that, and the smallest builds may be needless."
    if pd.notna(worst := row.get("worst_cost")):
        yield f"Figures are means over the weather years. The dearest of those cost {worst / row['cost'] - 1:.1%} more."
    if abs(extra := row["operated_cost"] - row["cost"]) > NOTABLE * abs(row["cost"]) > 0:
        more = "more" if extra > 0 else "less"
        yield f"The real hours cost {abs(extra / row['cost']):.1%} {more} than planned."
    if len(terms) and (paid := terms.groupby(["name", "kind"])["cost"].sum().clip(lower=0)).sum() > 0:
        (name, kind), part = paid.idxmax(), paid.max() / paid.sum()
        if part > DOMINANT:
            item = f"{kind.replace('_', ' ')} cost" + ("" if name == SYSTEM else f" of {name}")
            yield f"The {item} is {part:.0%} of the whole, so check that price first."
