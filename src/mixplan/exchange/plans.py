"""From another tool's yearly totals to a plan, and to costs that give those totals back."""

import re
from typing import Any

import pandas as pd

from mixplan.errors import InputError, Place
from mixplan.exchange.imported import Imported
from mixplan.series.slots import HOURS_PER_YEAR

NOISE = 1e-9
"""Of a period's total, below which an amount is a solver's rounding."""
ASSUMED_SPREADS = {"capital": 0.15, "upkeep": 0.10, "fuel": 0.30, "output": 0.05}
_GAS = re.compile(r"(?i)(?<!bio)gas|[co]cgt|(?<![a-z])(ng|gt|ct)(?![a-z])")


def set_plan(imported: Imported, totals: pd.DataFrame, origin: Place) -> pd.DataFrame:
    """`totals` has `technology, year, generation, capacity` and more. Returns the rows that are in the plan."""
    amounts = totals[["generation", "capacity"]]
    sizes = amounts.abs().groupby(totals["year"]).transform("sum")
    for row in totals[(amounts < -1000 * NOISE * sizes).any(axis="columns")].itertuples():
        raise InputError(f"{row.technology} has a negative total in {row.year}", origin)
    cleaned = totals.assign(**amounts.where(amounts > NOISE * sizes, 0.0))
    used = cleaned[(cleaned["generation"] > 0) | (cleaned["capacity"] > 0)]
    if not used["generation"].any():
        raise InputError("nothing is generated in this plan", origin)
    if unused := sorted(set(totals["technology"]) - set(used["technology"])):
        imported.left_out.append(f"Technologies that the plan never builds: {', '.join(unused)}.")
    imported.plan = used[["technology", "year", "generation", "capacity"]].sort_values("year", kind="stable")
    return used


def add_parameter(
    imported: Imported,
    key: tuple[str, str],
    year: int | None,
    value: float,
    unit: str,
    source: str,
    spread: str = "",
) -> None:
    """`spread` says which of the assumed spreads a cost gets."""
    row: dict[str, Any] = {"name": key[0], "parameter": key[1], "year": year, "value": value, "unit": unit}
    if spread and value:
        row["sd"], source = ASSUMED_SPREADS[spread] * abs(value), f"{source}; sd assumed"
    imported.parameters.append(row | {"source": source})


def add_variable_output(imported: Imported, name: str, rows: pd.DataFrame) -> None:
    for row in rows[rows["capacity"] > 0].itertuples():
        capacity_factor = min(row.generation / row.capacity / HOURS_PER_YEAR, 1)
        source = "the plan's generation over its capacity"
        add_parameter(imported, (name, "availability"), row.year, capacity_factor, "", source)
    add_parameter(imported, (name, "output_sd"), None, ASSUMED_SPREADS["output"], "", "assumed")


def assume_the_rest(imported: Imported, running_costs: pd.Series, tool: str) -> None:
    """`running_costs` are per MWh, of the plants that can follow the load."""
    capital, upkeep, fuel, output = (f"{share:.0%}" for share in ASSUMED_SPREADS.values())
    imported.assumed.append(
        f"{tool} states no uncertainty, so every `sd` in parameters.csv is a placeholder: {capital} of a capital "
        f"cost, {upkeep} of upkeep, {fuel} of a cost of fuel, and {output} of a year's variable output, with no "
        "correlations. The risk rests on these: put in your own, or set `price_history`."
    )
    dearest_first = running_costs.sort_values(ascending=False, kind="stable").index.tolist()
    gas = [
        name for name in dearest_first if _GAS.search(f"{name} {imported.technologies[name].get('fuel', '')}")
    ]
    if backup := gas or dearest_first[:1]:
        imported.settings["backup"] = backup
        which = "the gas plants" if gas else "the flexible plant with the highest running cost"
        imported.assumed.append(f"Variable output is backed up by {which}: {', '.join(backup)}.")
