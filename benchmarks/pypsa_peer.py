"""The `rts` case as a PyPSA user would write it. It runs in PyPSA's own environment, and shares no code with mixplan.

Usage: python pypsa_peer.py PARAMETERS.csv FOLDER_OF_SERIES FORM ALGORITHM TIME_LIMIT RESULT.nc

The `usual` form has a generator for each year of building. The `compact` one has a generator for each
period of service, tied to the builds by constraints of our own, and so no more variables than mixplan.
"""

import json
import sys

import numpy as np
import pandas as pd
import pypsa

PERIODS, LENGTH, RATE = [2025, 2030, 2035, 2040], 5, 0.06
FUELS = {
    "nuclear": "uranium",
    "coal_plant": "coal",
    "gas_combined": "gas",
    "gas_turbine": "gas",
    "oil_plant": "oil",
}
WEATHER = {"hydro": ("hydro", 1000), "wind": ("wind", 2507.9), "solar": ("pv", 1554.5)}
FACTORS = {"USD/kW": 1e3, "USD/kW/yr": 1e3, "TWh/yr": 1e6, "%": 0.01}

parameter_file, series_folder, form, algorithm, time_limit, result = sys.argv[1:]
table = pd.read_csv(parameter_file)


def by_period(name, parameter, default=0.0):
    rows = table[(table["name"] == name) & (table["parameter"] == parameter)].fillna(
        {"year": 2025, "growth": 0}
    )
    if rows.empty:
        return np.full(len(PERIODS), default)
    values = np.interp(PERIODS, rows["year"], rows["value"] * rows["unit"].map(FACTORS).fillna(1))
    return values * (1 + rows["growth"].iloc[-1]) ** np.maximum(np.array(PERIODS) - rows["year"].iloc[-1], 0)


def series(name):
    return pd.read_csv(f"{series_folder}/rts_gmlc_{name}.csv").iloc[:, 4:].sum(axis="columns").to_numpy()


def by_snapshot(values):
    return pd.Series(np.ravel(values), network.snapshots)


def yearly_cost_of_new(name):
    """By period of building; empty if none may be built."""
    if by_period(name, "build_limit", np.inf)[0] == 0:
        return {}
    annuity = RATE / (1 - (1 + RATE) ** -by_period(name, "lifetime")[0])
    return dict(
        zip(PERIODS, by_period(name, "investment") * annuity + by_period(name, "fixed_cost"), strict=True)
    )


def by_year_of_building(name):
    """What exists, in tranches by the year in which they retire; then a candidate for each period."""
    existing = by_period(name, "existing")
    for position, size in enumerate(existing - np.r_[existing[1:], 0]):
        if size > 0:
            yield (
                f"{name} old {position}",
                {"p_nom": size, "build_year": 2025, "lifetime": LENGTH * (position + 1)},
            )
    for year, cost in yearly_cost_of_new(name).items():
        life = by_period(name, "lifetime")[0]
        yield (
            f"{name} {year}",
            {"p_nom_extendable": True, "capital_cost": cost, "build_year": year, "lifetime": life},
        )


def by_period_of_service(name):
    for year, existing in zip(PERIODS, by_period(name, "existing"), strict=True):
        size = {"p_nom_extendable": True} if yearly_cost_of_new(name) else {"p_nom": existing}
        yield f"{name} {year}", {"build_year": year, "lifetime": LENGTH, **size}


def tie_to_builds(network, _):
    model = network.model
    for name in [*FUELS, *WEATHER, "battery"]:
        costs, life = yearly_cost_of_new(name), by_period(name, "lifetime")[0]
        new = {year: model.add_variables(lower=0, name=f"new-{name} {year}") for year in costs}
        sizes = model["StorageUnit-p_nom" if name == "battery" else "Generator-p_nom"]
        for year, weight, existing in zip(costs, weights, by_period(name, "existing"), strict=False):
            alive = [built for built in new if built <= year < built + life]
            size = sizes.sel(name=f"{name} {year}", drop=True)
            model.add_constraints(
                size - sum(new[built] for built in alive) == existing, name=f"size-{name} {year}"
            )
            model.objective += sum(weight * costs[built] * new[built] for built in alive)


vintages = {"usual": by_year_of_building, "compact": by_period_of_service}[form]
load = series("load")
hours = len(load)
network = pypsa.Network()
network.set_snapshots(
    pd.MultiIndex.from_product([PERIODS, pd.date_range("2020-01-01", periods=hours, freq="h")])
)
network.investment_periods = PERIODS
weights = ((1 + RATE) ** -np.arange(1.0, LENGTH * len(PERIODS) + 1)).reshape(-1, LENGTH).sum(axis=1)
network.investment_period_weightings["objective"] = weights
network.investment_period_weightings["years"] = LENGTH
network.snapshot_weightings["objective"] = 8760 / hours
network.add("Bus", "node")
network.add(
    "Load",
    "load",
    bus="node",
    p_set=by_snapshot(np.outer(by_period("system", "demand") / 8760, load / load.mean())),
)
network.add(
    "Generator", "lost load", bus="node", p_nom=1e5, marginal_cost=by_period("system", "lost_load_cost")[0]
)

for name in [*FUELS, *WEATHER]:
    running = by_period(name, "variable_cost") + by_period(name, "co2") * by_period("system", "carbon_price")
    running += by_period(name, "fuel_use") * by_period(FUELS.get(name), "price")
    common = {"bus": "node", "marginal_cost": by_snapshot(running.repeat(hours))}
    common["p_max_pu"] = by_period(name, "availability", 1.0)[0]
    if name in WEATHER:
        common["p_max_pu"] = by_snapshot(np.tile(series(WEATHER[name][0]) / WEATHER[name][1], len(PERIODS)))
    if (ramp := by_period(name, "ramp", np.inf)[0]) < 1:
        common |= {"ramp_limit_up": ramp, "ramp_limit_down": ramp}
    for label, own in vintages(name):
        network.add("Generator", label, **common, **own)

each_way = by_period("battery", "efficiency")[0] ** 0.5
for label, own in vintages("battery"):
    network.add(
        "StorageUnit",
        label,
        bus="node",
        max_hours=by_period("battery", "duration")[0],
        efficiency_store=each_way,
        efficiency_dispatch=each_way,
        marginal_cost=by_period("battery", "variable_cost")[0],
        cyclic_state_of_charge=True,
        cyclic_state_of_charge_per_period=True,
        **own,
    )

_, condition = network.optimize(
    multi_investment_periods=True,
    solver_name="highs",
    solver_options={"threads": 1, "solver": algorithm, "time_limit": float(time_limit), "output_flag": False},
    extra_functionality=tie_to_builds if form == "compact" else None,
    io_api="direct",
    include_objective_constant=False,
)
network.export_to_netcdf(result)
upkeep = sum(
    weights @ (by_period(name, "existing") * by_period(name, "fixed_cost")) for name in [*FUELS, *WEATHER]
)
print("\n" + json.dumps(network.objective + upkeep if condition == "optimal" else None))
