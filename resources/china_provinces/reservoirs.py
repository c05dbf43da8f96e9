"""What each province's reservoirs hold, as a parameter table."""

import sys

import pandas as pd

HOURS = 500

plants = pd.read_csv(sys.argv[1])
volume = plants[plants["technology"] == "hydro"].groupby("zone")["capacity"].sum() * HOURS
table = volume.round().reset_index(name="value").assign(name="hydro", parameter="volume", unit="MWh")
print(table.assign(source=f"assumed: {HOURS} hours at full output").to_csv(index=False), end="")
