"""RTS-GMLC's fleet operated on its 73 buses by PyPSA, from NREL's own tables. It shares no code with mixplan.

Usage: python pypsa_buses_peer.py FOLDER_OF_DATA EVERY RESULT.csv

It takes every EVERY-th hour of the year. The result has the yearly running cost, and each hour's flows and prices.
"""

import sys

import pandas as pd
import pypsa

# Availability and USD/MWh besides fuel, as the example has them for 2025.
BURNERS = {
    "Nuclear": (0.88, 2.5),
    "Coal": (0.9525, 4.5),
    "Gas CC": (0.967, 2),
    "Gas CT": (0.969, 5),
    "Oil": (0.921, 5),
}
FUEL_PRICES = {"Nuclear": 0.8104, "Coal": 2.114, "Gas CC": 3.8872, "Gas CT": 3.8872, "Oil": 10.3494}
CARBON_PRICE, TONNES_PER_POUND = 20, 0.45359237e-3
TWH = {1: 12.136, 2: 12.155, 3: 13.262}

folder, every, result = sys.argv[1:]
bus, branch, dc = (pd.read_csv(f"{folder}/systems/rts/{name}.csv") for name in ("bus", "branch", "dc_branch"))
units = pd.read_csv(f"{folder}/reliability/rts_gmlc_gen.csv")


def series(name):
    hours = pd.read_csv(f"{folder}/reliability/rts_gmlc_{name}.csv").iloc[:: int(every), 4:]
    return hours.reset_index(drop=True)


def tie_break(number):
    """USD/MWh. Equal costs at two buses would leave the flows open."""
    return (number * 37 % 331) / 1000


load, network = series("load"), pypsa.Network()
network.set_snapshots(load.index)
network.snapshot_weightings["objective"] = 8760 / len(load)
network.add("Bus", bus["Bus ID"].astype(str).tolist(), v_nom=1)
for row in bus[bus["MW Load"] > 0].to_dict("records"):
    name, shape = str(row["Bus ID"]), load[str(row["Area"])] / load[str(row["Area"])].mean()
    part = row["MW Load"] / bus.loc[bus["Area"] == row["Area"], "MW Load"].sum()
    network.add("Load", name, bus=name, p_set=part * TWH[row["Area"]] * 1e6 / 8760 * shape)
for row in branch.to_dict("records"):
    ends = {"bus0": str(row["From Bus"]), "bus1": str(row["To Bus"]), "s_nom": row["Cont Rating"]}
    if row["Tr Ratio"]:
        network.add(
            "Transformer", row["UID"], x=row["X"] * row["Cont Rating"], tap_ratio=row["Tr Ratio"], **ends
        )
    else:
        network.add("Line", row["UID"], x=row["X"], **ends)
start, end = (str(dc[column].item()) for column in ("From Bus", "To Bus"))
network.add("Link", ["DC1", "back"], bus0=[start, end], bus1=[end, start], p_nom=100, marginal_cost=0.01)

heat = units["Output_pct_0"] * units["HR_avg_0"]
for step in (1, 2, 3):
    heat += (units[f"Output_pct_{step}"] - units[f"Output_pct_{step - 1}"]) * units[f"HR_incr_{step}"]
units = units.assign(heat=heat / 1000, kind=units["Category"].str.replace("Oil .*", "Oil", regex=True))
for (kind, number), own in units[units["kind"].isin(list(BURNERS))].groupby(["kind", "Bus ID"]):
    per_mmbtu = (
        FUEL_PRICES[kind] + own["Emissions CO2 Lbs/MMBTU"].astype(float) * TONNES_PER_POUND * CARBON_PRICE
    )
    size, (availability, cost) = own["PMax MW"].sum(), BURNERS[kind]
    cost += (own["heat"] * per_mmbtu * own["PMax MW"]).sum() / size + tie_break(number)
    network.add(
        "Generator",
        f"{kind} {number}",
        bus=str(number),
        p_nom=size,
        p_max_pu=availability,
        marginal_cost=cost,
    )
for kind in ("hydro", "wind", "pv"):
    for name, output in series(kind).items():
        at = name.partition("_")[0]
        network.add(
            "Generator", name, bus=at, p_nom=1000, p_max_pu=output / 1000, marginal_cost=tie_break(int(at))
        )

_, condition = network.optimize(solver_name="highs", solver_options={"output_flag": False})
assert condition == "optimal", condition
links = network.links_t.p0
flows = pd.concat([network.lines_t.p0, network.transformers_t.p0], axis=1).assign(
    DC1=links["DC1"] - links["back"]
)
found = pd.concat({"flow": flows.T, "price": network.buses_t.marginal_price.T}, names=["quantity", "name"])
found.loc[("cost", "system"), 0] = network.objective
(found.round(5) + 0.0).to_csv(result)
