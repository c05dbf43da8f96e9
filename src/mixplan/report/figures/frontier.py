"""The Pareto frontiers and surfaces, and what they say."""

import pandas as pd

from mixplan.methods.frontier.settings import AND
from mixplan.numbers import figure, readable
from mixplan.report.charts import (
    INK,
    Answer,
    Channel,
    Chart,
    Figure,
    category,
    colour,
    layers,
    lines,
    mark,
    only,
    quantity,
    share,
    stacked,
)
from mixplan.report.figures import frontier_plans
from mixplan.report.figures.frontier_plans import BEST, WORDS, found_plans
from mixplan.report.figures.plan import PLAN, without_idle
from mixplan.report.results import Results

CHOSEN_RING = {"size": 330, "color": "#d92d20", "strokeWidth": 2, "opacity": 1}
TABLES = {"backcast_errors": "How far each plan is from what was observed"}


def frontiers(results: Results) -> list[Figure]:
    by_objective = found_plans(results).groupby("objective", sort=False)
    return [(_surface if AND in name else _frontier)(results, name, plans) for name, plans in by_objective]


def answer(results: Results) -> Answer:
    plans = found_plans(results)
    plans = plans[plans["scenario"] == plans["scenario"].iloc[0]]
    summary = plans[["scenario"]].head(1).merge(results.table("summary"))
    unfinished = set(summary["objective"][summary["cost"].isna() & (summary["status"] != "infeasible")])
    sentences = [
        f"The frontier of {name} is incomplete; the summary says why."
        if name in unfinished
        else _verdict(name, points)
        for name, points in plans.groupby("objective", sort=False)
    ]
    shown = results.headline()
    return Answer(" ".join(sentences), shown, {"Herfindahl index": f"{shown['diversity']:.3f}"})


def _frontier(results: Results, objective: str, plans: pd.DataFrame) -> Figure:
    points, axes = _readable(results, plans, "cost", objective)
    is_last = plans["point"] == plans.groupby("scenario")["point"].transform("max")
    notes = pd.Series("", plans.index).mask(is_last, BEST[objective]).mask(plans["point"] == 0, "least cost")
    points["label"] = (notes.mask(plans["chosen"], "chosen") + "  " + plans["point"].astype(str)).str.strip()
    mixes = _final_mixes(results, plans)
    data = pd.concat(
        [points.assign(shows="point"), points[[*PLAN, "label"]].merge(mixes).assign(shows="mix")]
    )

    place = {"x": axes[objective], "y": axes["cost"]}
    numbers = {"dx": 9, "dy": -14, "color": INK}
    curve = layers(
        only(lines(axes[objective], axes["cost"]), "shows", "point"),
        only(mark("text", numbers, **place, text={"field": "point", "type": "ordinal"}), "shows", "point"),
        _ring(place),
    )
    shares = share("share", f"Generation and imports in {mixes['year'].max()}", scale={"domain": [0, 1]})
    shares["axis"]["tickCount"] = 2
    bars = stacked("bar", shares, category("label"), colour("technology", results.colours, mixes))
    size = {"width": 300, "height": 280}
    chart = {"hconcat": [curve | size, only(bars, "shows", "mix") | size | {"width": 220}]}
    caption = (
        f"Each point is the cheapest plan for its {WORDS[objective]}, and the ring marks the chosen one. "
        "The bars are each plan's sources in the last period."
    )
    title = f"Cost against {WORDS[objective]}"
    return Figure(f"frontier_{objective}", title, caption, data, chart, switch=("scenario",))


def _surface(results: Results, name: str, plans: pd.DataFrame) -> Figure:
    first, second = name.split(AND)
    data, axes = _readable(results, plans, "cost", first, second)
    place = {"x": axes[first], "y": axes[second]}
    shade = axes["cost"] | {"scale": {"scheme": "viridis", "reverse": True}}
    dots = mark("circle", {"size": 130, "opacity": 1}, **place, color=shade, detail=category("plan"))
    caption = (
        "Each point is the cheapest plan within a bound on both objectives. The ring marks the chosen one."
    )
    title = f"Cost against {WORDS[first]} and {WORDS[second]}"
    return Figure(
        f"surface_{first}_{second}", title, caption, data, layers(dots, _ring(place)), ("scenario",)
    )


def _ring(place: dict[str, Channel]) -> Chart:
    return only(mark("point", CHOSEN_RING, **place), "chosen", True)


def _readable(
    results: Results, plans: pd.DataFrame, *columns: str
) -> tuple[pd.DataFrame, dict[str, Channel]]:
    """The points with these columns in readable units, and an axis for each."""
    meanings = {
        "cost": ("Discounted cost", results.currency),
        "co2": ("CO2 over the horizon", "t"),
        "risk": ("Standard deviation of the cost", results.currency),
    }
    data, axes, units = plans[[*PLAN, "point", "chosen", *columns]].copy(), {}, []
    for column in columns:
        title, divisor, unit = "Herfindahl index", 1.0, "lower is more diverse"
        if column in meanings:
            title, (divisor, unit) = meanings[column][0], readable(data[column], meanings[column][1])
            units.append(unit)
        data[column] /= divisor
        axes[column] = quantity(
            column, f"{title} ({unit})", scale={"zero": False, "nice": False, "padding": 22}
        )
    return data.assign(unit="; ".join(units)), axes


def _final_mixes(results: Results, plans: pd.DataFrame) -> pd.DataFrame:
    table = results.of_plans("generation", plans)
    table = table[(table["year"] == table["year"].max()) & results.is_source(table["technology"])]
    table = table.assign(share=table["generation"] / table.groupby(PLAN)["generation"].transform("sum"))
    return without_idle(table, "technology", "share")[[*PLAN, "year", "technology", "share"]]


def _verdict(name: str, points: pd.DataFrame) -> str:
    objectives, cheapest = name.split(AND), points.iloc[0]
    words = " and ".join(WORDS[objective] for objective in objectives)
    if len(points) == 1:
        return f"The least-cost plan is also the best for {words}."

    def trade(plan: pd.Series) -> str:
        gains = " and ".join(
            _change(objective, cheapest[objective], plan[objective]) for objective in objectives
        )
        extra = plan["cost"] - cheapest["cost"]
        more = f"{extra / abs(cheapest['cost']):.2%} more cost" if cheapest["cost"] else "some cost"
        return f"{gains} for {more}"

    chosen = points[points["chosen"]].iloc[0]
    if len(objectives) > 1:
        return f"For {words} together, the chosen plan {chosen['plan']} has {trade(chosen)}."
    extreme = f"Against least cost, the plan with the {BEST[name]} has {trade(points.iloc[-1])}"
    is_between = chosen["plan"] not in (cheapest["plan"], points["plan"].iloc[-1])
    return f"{extreme}; the chosen plan, {chosen['plan']}, " + (
        f"has {trade(chosen)}." if is_between else "is at an end of the frontier."
    )


def _change(objective: str, before: float, after: float) -> str:
    if objective == "diversity":
        return f"a Herfindahl index of {after:.3f} instead of {before:.3f}"
    if not before:
        return f"{WORDS[objective]} of {figure(after)} instead of none" if after else f"no {WORDS[objective]}"
    fall = (before - after) / abs(before)
    return f"{abs(fall):.1%} {'less' if fall >= 0 else 'more'} {WORDS[objective]}"


FIGURES = (
    frontiers,
    frontier_plans.builds,
    frontier_plans.generation,
    frontier_plans.seasons,
    frontier_plans.backcasts,
)
