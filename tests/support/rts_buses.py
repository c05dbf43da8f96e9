"""The example on RTS-GMLC's buses, cut down to the problem of `benchmarks/pypsa_buses_peer.py`."""

import os
import subprocess
import sys

import pandas as pd
import yaml

import mixplan
from support.cases import by
from support.public import REPOSITORY

FILES = {"load": "load", "wind": "wind", "solar": "pv", "hydro": "hydro"}


def operate_buses(folder, data, every):
    """The fleet of 2025 in every so many hours: its running cost, and the flows and prices by hour."""
    script, environment = REPOSITORY / "resources/rts/buses.py", os.environ | {"MIXPLAN_DATA": str(data)}
    subprocess.run(
        [sys.executable, script, "buses"], cwd=folder, env=environment, check=True, capture_output=True
    )
    folder = folder / "buses"
    case = yaml.safe_load((folder / "case.yaml").read_text(encoding="utf-8"))
    for name, entry in case["series"].items():
        hours = pd.read_csv(data / f"reliability/rts_gmlc_{FILES[name]}.csv").iloc[::every, 4:]
        hours.set_axis(pd.date_range("2020-01-01", periods=len(hours), freq="h")).to_csv(
            folder / f"{name}.csv"
        )
        entry["file"] = f"{name}.csv"

    # Nothing is built, the hours are not tied to each other, and no two buses have the same cost.
    usual = (
        pd.read_csv(folder / "parameters.csv")
        .query("parameter == 'variable_cost'")
        .set_index("name")["value"]
    )
    rows = []
    for name, technology in case["technologies"].items():
        rows += [(name, "build_limit", "", 0), (name, "ramp", "", 1)]
        rows += [
            (name, "variable_cost", bus, usual.get(name, 0) + int(bus) * 37 % 331 / 1000)
            for bus in technology["zones"]
        ]
    pd.DataFrame(rows, columns=["name", "parameter", "zone", "value"]).to_csv(
        folder / "fixed.csv", index=False
    )
    case |= {"periods": [2025], "end": 2025, "discount_rate": 0, "time": {"mode": "full"}}
    case["parameters"].append("fixed.csv")
    (folder / "case.yaml").write_text(yaml.safe_dump(case, sort_keys=False), encoding="utf-8")

    tables = mixplan.run(folder / "case.yaml", solver={"gap": 1e-9})
    cost = tables["summary"]["cost"].item() - by(tables["costs"], "cost", "kind")["fixed"]
    flows = tables["flows"].pivot(index="line", columns="slot", values="flow")
    return cost, flows, tables["prices"].pivot(index="zone", columns="slot", values="price")


def differences(ours, peers_file):
    """The largest in cost, as a share; in a flow, in MW; and in a price, in USD/MWh."""
    (cost, flows, prices), theirs = ours, pd.read_csv(peers_file, index_col=[0, 1], dtype={"name": str})
    return (
        abs(cost / theirs.loc[("cost", "system"), "0"] - 1),
        abs(flows.to_numpy() - theirs.loc["flow"].loc[flows.index].to_numpy()).max(),
        abs(prices.to_numpy() - theirs.loc["price"].loc[prices.index].to_numpy()).max(),
    )
