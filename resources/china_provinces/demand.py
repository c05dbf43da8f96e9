"""Each province's yearly demand, as a parameter table.

The source's figure for 2025 is newer than its projection, and China's lies above that for 2030. So the projection
gives only the growth from 2025 on.
"""

import sys

import pandas as pd

SOURCE = "level of 2025 public: PyPSA-China-PIK, with growth assumed as in its projection"

stated = pd.read_csv(sys.argv[1], index_col=0).rename_axis(index="zone", columns="year")
projected_2025 = (stated["2020"] * stated["2030"]) ** 0.5
demand = stated.loc[:, "2030":].mul(stated["2025"] / projected_2025, axis="index") / 1e6
table = demand.round(3).stack().reset_index(name="value")
print(
    table.assign(name="system", parameter="demand", unit="TWh/yr", source=SOURCE).to_csv(index=False), end=""
)
