"""The capacity, cost and losses of each line, as a parameter table."""

import sys

import numpy as np
import pandas as pd

EARTH_RADIUS_KM = 6371
DETOUR = 1.25
LOSS_PER_KM = 0.05 / 1000
CONVERTERS_USD_PER_MW = 80_000
THREE_GORGES = ["Guangdong", "Hubei"]
MENDED = "PyPSA-China-PIK, whose Hebei is assumed to mean Hubei: the link from the Three Gorges"

lines, capitals, costs = map(pd.read_csv, sys.argv[2:])
standing = pd.read_csv(sys.argv[1], names=["from", "to", "mw"])
capacity = standing.groupby(standing[["from", "to"]].apply(frozenset, axis="columns"))["mw"].sum().to_dict()
capacity[frozenset(THREE_GORGES)] = capacity.pop(frozenset(["Guangdong", "Hebei"]))
names = {"Xizang": "Tibet", "WestInnerMongolia": "InnerMongolia"}
places = np.radians(capitals.set_index("provin_py").rename(names)[["lat", "lon"]])
per_km, upkeep = costs.loc[0, ["trans_capital_cost_per_mw_km", "trans_fixed_om_fraction"]]


def length_km(ends):
    (north, east), (other_north, other_east) = places.loc[ends].to_numpy()
    cosine = np.sin(north) * np.sin(other_north) + np.cos(north) * np.cos(other_north) * np.cos(
        east - other_east
    )
    return DETOUR * EARTH_RADIUS_KM * np.arccos(cosine)


rows = []
for line, *ends in lines.itertuples(index=False):
    km = length_km(ends)
    investment = CONVERTERS_USD_PER_MW + per_km * km
    source = MENDED if ends == THREE_GORGES else "public: PyPSA-China-PIK"
    rows += [
        (line, "existing", capacity.pop(frozenset(ends), 0), "MW", source),
        (
            line,
            "investment",
            round(investment),
            "USD/MW",
            "CHEER-Power's per km, with length and stations assumed",
        ),
        (
            line,
            "fixed_cost",
            round(upkeep * investment),
            "USD/MW/yr",
            "CHEER-Power's share of an assumed cost",
        ),
        (line, "lifetime", 40, "yr", "assumed"),
        (line, "efficiency", round(1 - LOSS_PER_KM * km, 4), "share", "assumed"),
    ]
if capacity:
    sys.exit(f"the case has no line between {'; '.join(' and '.join(sorted(ends)) for ends in capacity)}")
print(
    pd.DataFrame(rows, columns=["name", "parameter", "value", "unit", "source"]).to_csv(index=False), end=""
)
