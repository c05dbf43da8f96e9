"""CHEER-Power's fuel prices, CO2 cap and limit on nuclear power, as a parameter table."""

import sys

import pandas as pd

TO_LAST_YEAR = 2
"""CHEER-Power names a period of five years by its middle, and models its last."""

prices, caps, limits = map(pd.read_csv, sys.argv[1:])
prices["zone"] = prices["load_zone"].str.replace(r".*_Inner_", "Inner", regex=True)
prices["name"] = prices["fuel"].map({"Coal": "coal", "Gas": "gas", "Nuclear": "uranium"})
prices = prices.groupby(["name", "zone", "period"], as_index=False)["fuel_cost"].mean()
prices = prices.drop_duplicates(["name", "zone", "fuel_cost"])
if prices.duplicated(["name", "zone"]).any():
    sys.exit("the fuel prices change over the years, and are taken as constant here")
is_common = prices.groupby("name")["fuel_cost"].transform("nunique") == 1
prices = prices.assign(zone=prices["zone"].mask(is_common)).drop_duplicates(["name", "zone"])
nuclear = limits[limits["energy_sources"] == "Nuclear"]
tables = [
    prices.assign(parameter="price", value=prices["fuel_cost"].round(4), unit="USD/MMBtu"),
    caps.assign(
        name="system",
        parameter="co2_cap",
        year=caps["PERIOD"] + TO_LAST_YEAR,
        value=caps["carbon_cap_tco2_per_yr"] / 1e6,
        unit="Mt/yr",
    ),
    nuclear.assign(
        name="nuclear",
        parameter="capacity_limit",
        year=nuclear["period"] + TO_LAST_YEAR,
        value=nuclear["total_capacity_limit_mw"],
        unit="MW",
    ),
]
table = pd.concat(tables).astype({"year": "Int64"}).assign(source="public: CHEER-Power")
print(table[["name", "parameter", "zone", "year", "value", "unit", "source"]].to_csv(index=False), end="")
