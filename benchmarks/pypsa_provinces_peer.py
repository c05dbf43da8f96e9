"""One year of some of China's provinces in PyPSA, from the case's own files. It shares no code with mixplan.

Usage: python pypsa_provinces_peer.py FOLDER_OF_THE_CASE ALGORITHM SECONDS GAP

It prints the cost, or null if HiGHS has not finished in that time.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pypsa
import yaml

folder, algorithm, seconds, gap = sys.argv[1:]
case = yaml.safe_load(Path(folder, "case.yaml").read_text())
rows, lines, plants = (pd.read_csv(f"{folder}/{name}.csv") for name in ("parameters", "lines", "plants"))
series = {name: pd.read_csv(f"{folder}/{name}.csv", index_col=0) for name in case["series"]}
YEAR, RATE = case["end"], case["discount_rate"]
UNITS = {"USD/kW": 1e3, "USD/kW/yr": 1e3, "TWh/yr": 1e6, "Mt/yr": 1e6, "GWh": 1e3}


def value(name, parameter, zone=None, default=0.0):
    own = rows[(rows["name"] == name) & (rows["parameter"] == parameter)]
    own = own[own["zone"] == zone] if (own["zone"] == zone).any() else own[own["zone"].isna()]
    if own.empty:
        return default
    return np.interp(YEAR, own["year"].fillna(YEAR), own["value"] * own["unit"].map(UNITS).fillna(1))


def annuity(name):
    return value(name, "investment") * RATE / (1 - (1 + RATE) ** -value(name, "lifetime"))


hours, network = pd.to_datetime(series["load"].index), pypsa.Network()
network.set_snapshots(hours)
settled = 0.0
"""What the existing fleet adds to PyPSA's objective, or takes off it."""
for zone in case["zones"]:
    load = series["load"][zone].to_numpy() * value("system", "demand", zone) / series["load"][zone].sum()
    network.add("Bus", zone)
    network.add("Load", zone, bus=zone, p_set=load)
    shed = {
        "p_nom": load.max(),
        "p_max_pu": load / load.max(),
        "marginal_cost": value("system", "lost_load_cost"),
    }
    network.add("Generator", f"shed {zone}", bus=zone, **shed)
    for name, item in case["technologies"].items():
        if zone not in [
            own for area in item.get("zones", [zone]) for own in case["regions"].get(area, [area])
        ]:
            continue
        own = plants[(plants["technology"] == name) & (plants["zone"] == zone)]
        end = own["retired"].fillna(own["commissioned"] + value(name, "lifetime"))
        existing = own["capacity"][(own["commissioned"] <= YEAR) & (end > YEAR)].sum()
        fuel = value(name, "fuel_use") * value(item.get("fuel"), "price", zone)
        keys = {"bus": zone, "carrier": name, "marginal_cost": value(name, "variable_cost") + fuel}
        fixed, most = value(name, "fixed_cost"), value(name, "capacity_limit", zone, np.inf)
        if value(name, "build_limit", default=np.inf):
            least = 0 if item.get("may_retire") else existing
            size = {"p_nom_extendable": True, "p_nom_min": least, "p_nom_max": most}
            size["capital_cost"], settled = annuity(name) + fixed, settled - annuity(name) * least
        else:
            size, settled = {"p_nom": existing}, settled + fixed * existing
        if item["kind"] in ("storage", "reservoir"):
            each_way = value(name, "efficiency", default=1) ** 0.5
            keys |= {
                "efficiency_store": each_way,
                "efficiency_dispatch": each_way,
                "max_hours": value(name, "duration"),
            }
            if item["kind"] == "reservoir":
                keys |= {"max_hours": value(name, "volume", zone) / max(existing, 1), "p_min_pu": 0}
                keys["inflow"] = series["inflow"][zone][hours.month].to_numpy(float)
            network.add("StorageUnit", f"{name} {zone}", cyclic_state_of_charge=True, **keys, **size)
            continue
        shape = series[item["series"]][zone].to_numpy() if "series" in item else 1
        keys |= {
            "p_max_pu": value(name, "availability", default=1) * shape,
            "p_min_pu": value(name, "must_run"),
        }
        network.add("Generator", f"{name} {zone}", **keys, **size)
        if item.get("may_retire"):
            old = {"p_nom_extendable": True, "p_nom_max": existing, "capital_cost": fixed}
            network.add("Generator", f"old {name} {zone}", **keys, **old)
network.add(
    "Carrier", list(case["technologies"]), co2_emissions=[value(name, "co2") for name in case["technologies"]]
)
network.add(
    "GlobalConstraint",
    "co2",
    carrier_attribute="co2_emissions",
    sense="<=",
    constant=value("system", "co2_cap"),
)
nuclear = {"type": "tech_capacity_expansion_limit", "carrier_attribute": "nuclear", "sense": "<="}
network.add("GlobalConstraint", "nuclear", constant=value("nuclear", "capacity_limit"), **nuclear)
for name, start, end in lines.itertuples(index=False):
    keys = {
        "efficiency": value(name, "efficiency"),
        "p_nom_extendable": True,
        "p_nom_min": value(name, "existing"),
    }
    network.add(
        "Link",
        [name, f"{name} back"],
        bus0=[start, end],
        bus1=[end, start],
        capital_cost=[annuity(name), 0],
        **keys,
    )
    settled -= annuity(name) * value(name, "existing")


def one_size_both_ways(network, _):
    size = network.model["Link-p_nom"]
    for name in lines["line"]:
        network.model.add_constraints(size.at[name] - size.at[f"{name} back"] == 0, name=name)


options = {"solver": algorithm, "run_crossover": "off", "ipm_optimality_tolerance": float(gap), "threads": 2}
_, condition = network.optimize(
    solver_name="highs",
    solver_options=options | {"time_limit": float(seconds), "output_flag": False},
    extra_functionality=one_size_both_ways,
    io_api="direct",
)
print(json.dumps((network.objective + settled) / (1 + RATE) if condition == "optimal" else None))
