"""Each province's inflow by month, in MW: CHEER-Power's flow per MW, times its dams of 2020."""

import sys

import pandas as pd

flows, plants = map(pd.read_csv, sys.argv[1:])
dams = plants[plants["technology"] == "hydro"].groupby(["plant", "zone"], as_index=False)["capacity"].sum()
flows = dams.merge(flows, "left", left_on="plant", right_on="hydro_project")
if lacking := list(flows.loc[flows["timeseries"].isna(), "plant"]):
    sys.exit(f"no flow is given for {', '.join(lacking)}")
flows["month"] = pd.to_datetime(flows["timeseries"]).dt.month
flows["mw"] = flows["capacity"] * flows["hydro_avg_flow_per_mw"]
by_zone = flows.groupby(["month", "zone", "plant"])["mw"].mean().groupby(["month", "zone"]).sum()
print(by_zone.unstack().round(2).to_csv(), end="")
