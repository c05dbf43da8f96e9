"""The plans that stand for a frontier, its ends and its choice, side by side."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from mixplan.methods.frontier.settings import AND
from mixplan.report.charts import Figure, colour, panels, rescaled, yearly_bars
from mixplan.report.figures import plan
from mixplan.report.figures.dispatch import dispatch
from mixplan.report.figures.plan import PLAN, without_idle
from mixplan.report.results import Results

WORDS = {"co2": "CO2", "diversity": "diversity", "risk": "risk"}
BEST = {"co2": "least CO2", "diversity": "most diversity", "risk": "least risk"}
SEASONS = ("summer", "winter")


def found_plans(results: Results) -> pd.DataFrame:
    return results.table("summary").dropna(subset="cost").astype({"point": int, "chosen": bool})


def key_plans(results: Results) -> pd.DataFrame:
    """`scenario, plan, role`. One plan may have several roles."""
    plans = found_plans(results)
    parts = [plans.groupby("scenario", sort=False).head(1).assign(role="least cost")]
    for name, points in plans.groupby("objective", sort=False):
        if name in BEST:
            parts.append(points.groupby("scenario", sort=False).tail(1).assign(role=BEST[name]))
        words = " and ".join(WORDS[objective] for objective in name.split(AND))
        parts.append(points[points["chosen"]].assign(role=f"chosen for {words}"))
    return pd.concat(parts)[[*PLAN, "role"]]


def builds(results: Results) -> Figure | None:
    return _by_role(results, plan.builds)


def generation(results: Results) -> Figure | None:
    return _by_role(results, plan.generation)


def seasons(results: Results) -> Figure | None:
    """A row for each plan, with a summer and a winter day or, in a case without those, two others."""
    figure = _by_role(results, dispatch)
    if figure is None or "spec" not in figure.chart:
        return figure
    days = figure.data["day"].drop_duplicates().tolist()
    seasonal = [day for season in SEASONS for day in days if day.startswith(season)]
    shown = pd.DataFrame({"day": seasonal if len(seasonal) == len(SEASONS) else days[:2]})
    data = key_plans(results).merge(shown, how="cross").merge(figure.data)
    data["panel"] = data["role"] + ": " + data["day"].str.partition(",")[0]
    chart = panels(figure.chart["spec"], "panel", data, across=2)
    chart["spec"]["height"] = 130
    return replace(figure, data=data, chart=chart, switch=("scenario",))


def backcasts(results: Results) -> list[Figure]:
    if results.table("backcast").empty:
        return []
    table = key_plans(results).merge(results.table("backcast"))
    return [_backcast(results, name, rows) for name, rows in table.groupby("quantity")]


def _backcast(results: Results, name: str, rows: pd.DataFrame) -> Figure:
    observed = rows[rows["role"] == "least cost"]
    sides = [
        observed.assign(role="observed", plan="", amount=observed["observed"]),
        rows.assign(amount=rows["planned"]),
    ]
    data = without_idle(pd.concat(sides, ignore_index=True), "technology", "amount")
    data = data[[*PLAN, "role", "year", "technology", "amount"]]
    data, unit = rescaled(data, "amount", rows["unit"].iloc[0], [*PLAN, "role", "year"])
    bars = yearly_bars("amount", f"{name.capitalize()} ({unit})", colour("technology", results.colours, data))
    caption = "Only what was observed is shown. A plan's value is that of the period which holds the year."
    title = f"Observed and planned {name}"
    return Figure(f"backcast_{name}", title, caption, data, panels(bars, "role", data), switch=("scenario",))


def _by_role(results: Results, draw: Callable[[Results, pd.DataFrame], Figure | None]) -> Figure | None:
    roles = key_plans(results)
    figure = draw(results, roles[PLAN].drop_duplicates())
    return figure and replace(figure, data=roles.merge(figure.data), switch=("scenario", "role"))
