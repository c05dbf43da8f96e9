"""The figures of a case with an economy. Each can be limited to some `plans`: rows of the summary."""

import pandas as pd

from mixplan.report.charts import Figure, category, colour, mark, quantity, rescaled, yearly_bars
from mixplan.report.colours import NEUTRAL, neutral_colours
from mixplan.report.figures.plan import PLAN
from mixplan.report.results import Results

SOURCE_COLOURS = {
    "Operation": "#3f3f46",
    "Supply chain": "#d9622b",
    "Construction": "#c9a227",
    "Rest of economy": "#a9b4c2",
}
LARGEST_SECTORS = len(NEUTRAL) - 3
OTHERS = "All other sectors"


def co2_sources(results: Results, plans: pd.DataFrame | None = None) -> Figure | None:
    caption = (
        "Operation is the plants' and imports' own CO2. The supply chain is that of the sectors which supply "
        "running plants, and construction that of the sectors which supply new ones."
    )
    return _sources(results, plans, list(SOURCE_COLOURS), "co2_sources", "CO2 of the whole economy", caption)


def indirect_co2(results: Results, plans: pd.DataFrame | None = None) -> Figure | None:
    caption = "What a model of the power system alone leaves out. Plants are built ahead of their first year."
    title = "CO2 of supplying and building the plants"
    return _sources(results, plans, ["Supply chain", "Construction"], "indirect_co2", title, caption)


def value_added(results: Results, plans: pd.DataFrame | None = None) -> Figure | None:
    table = results.of_plans("sectors", plans)
    if table.empty:
        return None
    table = table.groupby([*PLAN, "year", "sector"], sort=False, as_index=False)["value_added"].mean()
    ranked = table.groupby("sector")["value_added"].sum().sort_values(ascending=False).index.tolist()
    shown = ranked if len(ranked) <= LARGEST_SECTORS + 1 else ranked[:LARGEST_SECTORS]
    table["sector"] = table["sector"].where(table["sector"].isin(shown), OTHERS)
    data = table.groupby([*PLAN, "year", "sector"], sort=False, as_index=False)["value_added"].sum()
    data, unit = rescaled(data, "value_added", f"{results.currency}/yr", [*PLAN, "year"])
    colours = neutral_colours(shown) | {OTHERS: SOURCE_COLOURS["Rest of economy"]}
    chart = yearly_bars("value_added", f"Value added ({unit})", colour("sector", colours, data))
    caption = "At the prices and with the recipes of the table's year."
    return Figure("value_added", "Value added by sector", caption, data, chart)


def sector_output(results: Results, plans: pd.DataFrame | None = None) -> Figure | None:
    table = results.of_plans("sectors", plans)
    if table.empty:
        return None
    output = table.groupby([*PLAN, "sector", "year"], sort=False)["output"].mean().unstack("year")
    first, last = output.columns.min(), output.columns.max()
    if first == last:
        return None
    data = (output[last] / output[first].where(output[first] > 0)).dropna().rename("ratio").reset_index()
    means = data.groupby("sector")["ratio"].mean().sort_values(ascending=False).index.tolist()
    ends = means if len(means) <= 16 else means[:8] + means[-8:]
    data = pd.DataFrame({"sector": ends}).merge(data)[[*PLAN, "sector", "ratio"]]
    axis = quantity("ratio", f"Output in {last} over output in {first}")
    chart = mark("bar", {"color": NEUTRAL[0]}, y=category("sector"), x=axis)
    caption = "Sectors differ by their final demand, and by what the plan's plants buy."
    caption += " These are the eight that grow most and the eight that grow least." * (ends != means)
    return Figure("sector_output", "Growth of output by sector", caption, data, chart)


def _sources(
    results: Results, plans: pd.DataFrame | None, shown: list[str], name: str, title: str, caption: str
) -> Figure | None:
    table = results.of_plans("co2_sources", plans)
    if table.empty:
        return None
    table = table.assign(source=table["source"].str.replace("_", " ").str.capitalize())
    by_year = table[table["source"].isin(shown)].groupby(
        [*PLAN, "year", "source"], sort=False, as_index=False
    )
    data, unit = rescaled(by_year[["co2"]].mean(), "co2", "t/yr", [*PLAN, "year"])
    chart = yearly_bars("co2", f"CO2 ({unit})", colour("source", SOURCE_COLOURS, data))
    return Figure(name, title, caption, data, chart)


FIGURES = (co2_sources, indirect_co2, value_added, sector_output)
