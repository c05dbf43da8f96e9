"""A study's plans in the IAMC format: a row for each variable, and a column for each year."""

from collections.abc import Iterator
from importlib.metadata import version

import pandas as pd

from mixplan.case.system import System
from mixplan.errors import InputError
from mixplan.tables import Tables

EJ_PER_MWH = 3.6e-9
GJ_PER_MWH = 3.6
PLAN_YEAR = ["scenario", "plan", "year"]
POWER_CO2 = "Emissions|CO2|Energy|Supply|Electricity"


def iamc_table(tables: Tables, study: str, region: str, system: System) -> pd.DataFrame:
    parts = [part for part in _variables(tables, system) if len(part)]
    if not parts:
        raise InputError(f"{study} has no plan to put in the IAMC format; export it as xlsx or csv")
    long = pd.concat(parts).dropna(subset="value")
    long["Scenario"] = f"{study}|" + long["scenario"] + "|" + long["plan"]
    wide = long.astype({"year": int}).pivot(
        index=["Scenario", "Variable", "Unit"], columns="year", values="value"
    )
    table = wide.reset_index().rename_axis(columns=None)
    table.insert(0, "Model", f"mixplan {version('mixplan')}")
    table.insert(2, "Region", region)
    return table


def _variables(tables: Tables, system: System) -> Iterator[pd.DataFrame]:
    stores = [
        name for name, item in (system.technologies | system.excluded).items() if item.kind == "storage"
    ]
    # Where periods are months, a year has their last capacity, all their additions and their mean flows.
    capacity = _yearly(tables["capacity"], "technology", "capacity", "last")
    additions = _yearly(tables["capacity"].dropna(subset="new"), "technology", "new", "sum")
    lengths = dict(zip(system.periods, pd.Series([*system.periods, system.end + 1]).diff()[1:], strict=True))
    if "month" not in tables["capacity"]:
        additions["value"] /= additions["year"].map(lengths)
    generation = _yearly(tables["generation"], "technology", "generation", "mean")
    for rows, of_sources, of_stores, scale, unit in (
        (capacity, "Capacity|Electricity", "Capacity|Storage", 1e-3, "GW"),
        (additions, "Capacity Additions|Electricity", "Capacity Additions|Storage", 1e-3, "GW/yr"),
        (generation, "Secondary Energy|Electricity", "Discharge|Storage", EJ_PER_MWH, "EJ/yr"),
    ):
        is_store = rows["name"].isin(stores)
        yield from _tree(rows[~is_store], of_sources, scale, unit)
        yield from _tree(rows[is_store], of_stores, scale, unit)

    for unit, rows in tables["fuel"].groupby("unit"):
        scale, shown = (EJ_PER_MWH, "EJ/yr") if unit.startswith("MWh") else (1e-6, "Mt/yr")
        yield _leaves(_yearly(rows, "fuel", "use", "mean"), "Fuel Use|Electricity", scale, shown)
    for substance, rows in tables["emissions"].groupby("substance"):
        amounts = _yearly(rows, "name", "amount", "mean")
        gas = _level(substance).upper().replace("NOX", "NOx")
        is_power = amounts["name"].isin([*system.technologies, *system.excluded])
        yield from _tree(amounts[is_power], POWER_CO2.replace("CO2", gas), 1e-6, f"Mt {gas}/yr")
        yield from _tree(amounts[~is_power], f"Emissions|{gas}|Other Sectors", 1e-6, f"Mt {gas}/yr")
    yield _prices(tables["prices"].dropna(subset="price"), system.currency)


def _yearly(table: pd.DataFrame, key: str, column: str, how: str) -> pd.DataFrame:
    by_period = table.groupby([*PLAN_YEAR, key, *(["month"] if "month" in table else [])], dropna=False)[
        column
    ].sum()
    yearly = by_period.astype(float).groupby([*PLAN_YEAR, key]).agg(how)
    return yearly.rename("value").reset_index().rename(columns={key: "name"})


def _tree(rows: pd.DataFrame, root: str, scale: float, unit: str) -> Iterator[pd.DataFrame]:
    """Each name below the root, and their sum as the root."""
    leaves = _leaves(rows, root, scale, unit)
    yield leaves
    yield leaves.groupby([*PLAN_YEAR, "Unit"], as_index=False)["value"].sum().assign(Variable=root)


def _leaves(rows: pd.DataFrame, root: str, scale: float, unit: str) -> pd.DataFrame:
    variables = [f"{root}|{_level(name)}" for name in rows["name"]]
    return rows[PLAN_YEAR].assign(Variable=variables, Unit=unit, value=rows["value"] * scale)


def _level(name: str) -> str:
    """A bar would start a further level."""
    return name.replace("|", "¦")


def _prices(prices: pd.DataFrame, currency: str) -> pd.DataFrame:
    energy = prices["load"] * prices["weight"]
    sums = prices.assign(paid=prices["price"] * energy, energy=energy).groupby(PLAN_YEAR)
    mean = (sums["paid"].sum() / sums["energy"].sum() / GJ_PER_MWH).rename("value").reset_index()
    return mean.assign(Variable="Price|Secondary Energy|Electricity", Unit=f"{currency}/GJ")
