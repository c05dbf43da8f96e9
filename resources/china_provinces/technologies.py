"""CHEER-Power's costs, efficiencies and potentials, as a parameter table."""

import sys

import pandas as pd

PUBLIC = "public: CHEER-Power"
PUMPED_HOURS = 8
TO_LAST_YEAR = 2
"""CHEER-Power names a period of five years by its middle, and models its last."""

projects, costs, fuels, names = (pd.read_csv(path, na_values=".") for path in sys.argv[1:])
projects = projects.merge(names, left_on="gen_tech", right_on="cheer")
projects = projects[~projects["GENERATION_PROJECT"].str.endswith("_Offshore_Far")]
projects["zone"] = projects["gen_load_zone"].str.replace(r".*_Inner_", "Inner", regex=True)
typical = projects[projects["gives_costs"]].merge(fuels, "left", left_on="gen_energy_source", right_on="fuel")
costs = costs[costs["build_year"] > 2020].merge(typical, on="GENERATION_PROJECT")
costs["year"] = costs["build_year"] + TO_LAST_YEAR


def rates(table, parameter, values, unit, source=PUBLIC):
    """By province only for a technology whose provinces differ."""
    rows = table.filter(["technology", "zone", "year"]).assign(value=values.round(6)).dropna()
    for _, own in rows.groupby("technology"):
        common = own.drop(columns="zone").drop_duplicates()
        is_common = len(common) == (own["year"].nunique() if "year" in own else 1)
        chosen = common if is_common else own.drop_duplicates()
        yield chosen.assign(parameter=parameter, unit=unit, source=source)


def potentials():
    """Of pumped hydro, 0 where a province has none listed."""
    limited = projects[projects["technology"].isin(["wind", "offshore", "solar", "pumped_hydro"])]
    sums = limited.groupby(["technology", "zone"])["gen_capacity_limit_mw"].sum()
    for zone in sorted(set(projects["zone"]) - set(sums["pumped_hydro"].index)):
        sums["pumped_hydro", zone] = 0
    rows = (sums // 1 + sums.gt(0)).reset_index(name="value")  # Up, so that what stands still fits.
    return rows.assign(parameter="capacity_limit", unit="MW", source=PUBLIC)


energy, power = costs["gen_storage_energy_overnight_cost"], costs["gen_overnight_cost"]
is_pumped, heat_rate = costs["technology"] == "pumped_hydro", typical["gen_full_load_heat_rate"]
pumped, assumed = power + PUMPED_HOURS * energy, f"CHEER-Power, for an assumed {PUMPED_HOURS} hours"
hours = pd.Series(PUMPED_HOURS, costs.index).where(is_pumped)
tables = [
    *rates(costs, "investment", power.mask(is_pumped), "USD/MW"),
    *rates(costs, "investment", pumped.where(is_pumped), "USD/MW", assumed),
    *rates(costs.drop(columns="year"), "duration", hours, "h", "assumed"),
    *rates(costs, "energy_investment", energy.mask(is_pumped), "USD/MWh"),
    *rates(costs, "fixed_cost", costs["gen_fixed_om"], "USD/MW/yr"),
    *rates(typical, "variable_cost", typical["gen_variable_om"], "USD/MWh"),
    *rates(typical, "lifetime", typical["gen_max_age"], "yr"),
    *rates(typical, "efficiency", typical["gen_storage_efficiency"], "share"),
    *rates(typical, "fuel_use", heat_rate, "MMBtu/MWh"),
    *rates(typical, "co2", heat_rate * typical["co2_intensity"], "t/MWh"),
    potentials(),
]
table = pd.concat(tables).rename(columns={"technology": "name"}).astype({"year": "Int64"})
print(table[["name", "parameter", "zone", "year", "value", "unit", "source"]].to_csv(index=False), end="")
