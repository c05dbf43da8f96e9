"""`python resources/rts/buses.py FOLDER` writes a study folder for RTS-GMLC on its 73 buses.

It downloads NREL's tables of buses, branches and units, and takes costs and series from the case beside it.
"""

import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from mixplan.errors import MixplanError
from mixplan.reading.sources import Source
from mixplan.workflow import SNAKEFILE

HERE = Path(__file__).parent
ORIGIN = "https://raw.githubusercontent.com/GridMod/RTS-GMLC/bbadcf8b863b4e5d1809d8a579c1e9e468886e4b"
CHECKSUMS = {
    "bus": "cec3f776222812d43eaeaf7ac85b577719dc565f354a04e120c12a647ddb710e",
    "branch": "e92d16d13b1c5d2899f7871c0c99c3eb94605528beef157bf9e1ccbcffe5ef4e",
    "dc_branch": "2b7d81cd1245294e15f0a202882a1375be34723e89c448009d3fc957ce457be8",
    "gen": "988466f29132b73739de60c9204dd4a2a9ceb0adf572e5966c086611272f4068",
}
TECHNOLOGIES = {
    "Nuclear": "nuclear",
    "Coal": "coal_plant",
    "Gas CC": "gas_combined",
    "Gas CT": "gas_turbine",
    "Oil CT": "oil_plant",
    "Oil ST": "oil_plant",
    "Hydro": "hydro",
    "Wind": "wind",
    "Solar PV": "solar",
}
NOTE = (
    "The grid, the fleet and the hourly series are those of the Reliability Test System of the Grid Modernization "
    "Laboratory Consortium (NREL), without its rooftop PV, solar thermal plant and one battery. Plants are added only "
    "at buses that have their kind, batteries beside wind and PV, and no lines. Costs of new plants, retirements, "
    "demand growth and the carbon price are assumed."
)
CONFIG = """studies:
  rts_buses:
    case: case.yaml
    method: least_cost
    question: Where is the grid of RTS-GMLC congested, with the fleet as it is?
    scenarios:
      base: {parameters: [no_building.csv], exclude: [battery]}
    operate: false  # every hour makes 3 million variables

  rts_buses_2035:
    case: case.yaml
    method: least_cost
    question: At which buses should RTS-GMLC build by 2035, within the limits of its grid?
    overrides: {periods: [2035], end: 2039, time: {days: 6}}
    solver: {algorithm: interior, time_limit: 3600}  # simplex is slow to build in a meshed grid
    operate: false
    default: false
"""


def write_study(folder):
    bus, branch, dc_branch, gen = map(downloaded, CHECKSUMS)
    fleet = fleet_by_bus(gen)
    rows = [*demand_rows(bus), *plant_rows(fleet), *line_rows(branch, dc_branch)]
    lines = pd.concat([branch, dc_branch])[["UID", "From Bus", "To Bus"]]

    (folder / "config").mkdir(parents=True)
    (folder / "config/config.yaml").write_text(CONFIG, encoding="utf-8")
    (folder / "Snakefile").write_text(SNAKEFILE, encoding="utf-8")
    (folder / "case.yaml").write_text(yaml.safe_dump(case_of(bus, fleet), sort_keys=False), encoding="utf-8")
    shutil.copyfile(HERE / "parameters.csv", folder / "parameters.csv")
    lines.to_csv(folder / "lines.csv", header=["line", "from", "to"], index=False)
    columns = ["name", "parameter", "zone", "year", "value", "growth", "unit", "source"]
    pd.DataFrame(rows, columns=columns, dtype=object).to_csv(folder / "buses.csv", index=False)
    limits = [row_of(name, "build_limit", 0, "MW/yr", "assumed") for name in fleet.index.unique(0)]
    pd.DataFrame(limits).to_csv(folder / "no_building.csv", index=False)


def downloaded(name):
    return pd.read_csv(Source(url=f"{ORIGIN}/RTS_Data/SourceData/{name}.csv", sha256=CHECKSUMS[name]).fetch())


def fleet_by_bus(gen):
    """MW, and the mean fuel use and CO2 at full output, by technology and bus."""
    steps = np.diff(gen[[f"Output_pct_{step}" for step in range(4)]], prepend=0)
    heat_rate = (steps * gen[["HR_avg_0", "HR_incr_1", "HR_incr_2", "HR_incr_3"]]).sum(axis="columns") / 1000
    pounds = heat_rate * pd.to_numeric(gen["Emissions CO2 Lbs/MMBTU"], errors="coerce")
    totals = pd.DataFrame({"mw": 1, "fuel_use": heat_rate, "co2": pounds}).mul(gen["PMax MW"], axis="index")
    sums = totals.groupby([gen["Category"].map(TECHNOLOGIES), gen["Bus ID"].astype(str)]).sum()
    return sums.assign(fuel_use=sums["fuel_use"] / sums["mw"], co2=sums["co2"] / sums["mw"]).round(6)


def case_of(bus, fleet):
    case, ids = yaml.safe_load((HERE / "case.yaml").read_text(encoding="utf-8")), bus["Bus ID"].astype(str)
    places = zip(ids, bus["lat"].tolist(), bus["lng"].tolist(), strict=True)
    case |= {
        "title": "RTS-GMLC test system on 73 buses",
        "notes": [NOTE],
        "periods": [2025],
        "end": 2025,
        "parameters": ["parameters.csv", "buses.csv"],
        "zones": {name: {"latitude": north, "longitude": east} for name, north, east in places},
        "regions": {f"area_{area}": names.tolist() for area, names in ids.groupby(bus["Area"])},
        "lines": "lines.csv",
    }
    for name, technology in case["technologies"].items():
        beside = ["wind", "solar"] if name == "battery" else [name]
        technology["zones"] = sorted({zone for _, zone in fleet.loc[beside].index})
    for name, entry in case["series"].items():
        if name == "load":
            own = {"zones": {f"area_{area}": {"column": area} for area in (1, 2, 3)}}
        else:
            sizes = {zone: {"capacity": f"{mw:g} MW"} for zone, mw in fleet.loc[name, "mw"].items()}
            own = {"column": "{zone}_*", "zones": sizes}
        case["series"][name] = {"file": entry["file"]} | own
    return case


def demand_rows(bus):
    """Each bus has the shape of its area's load, and a fixed part of it."""
    areas = pd.read_csv(HERE / "areas.csv").query("parameter == 'demand'").set_index("zone")
    parts = bus["MW Load"] / bus.groupby("Area")["MW Load"].transform("sum")
    for name, area, part in zip(bus["Bus ID"], bus["Area"], parts, strict=True):
        row = areas.loc[f"area_{area}"]
        yield dict(row) | {"zone": name, "value": round(row["value"] * part, 12)}


def plant_rows(fleet):
    """At each bus, a technology retires as it does in the whole system."""
    whole = pd.read_csv(HERE / "one_node.csv").query("parameter == 'existing'")
    for (name, zone), plant in fleet.iterrows():
        path = whole[whole["name"] == name]
        for _, row in path.assign(value=path["value"] / path["value"].iloc[0] * plant["mw"]).iterrows():
            yield dict(row) | {"zone": zone, "value": round(row["value"], 6)}
        for parameter, unit in (("fuel_use", "MMBtu/MWh"), ("co2", "lb/MWh")):
            if name not in ("hydro", "wind", "solar"):
                yield row_of(name, parameter, plant[parameter], unit, "public: RTS-GMLC gen.csv") | {
                    "zone": zone
                }


def line_rows(branch, dc_branch):
    """A transformer's reactance counts with its tap ratio, as in MATPOWER's DC power flow."""
    reactances = (branch["X"] * branch["Tr Ratio"].replace(0, 1)).round(9)
    for name, rating, reactance in zip(branch["UID"], branch["Cont Rating"], reactances, strict=True):
        yield row_of(name, "existing", rating, "MW", "public: RTS-GMLC branch.csv")
        yield row_of(name, "reactance", reactance, "pu", "public: RTS-GMLC branch.csv")
    for name, rating in zip(dc_branch["UID"], dc_branch["MW Load"], strict=True):
        yield row_of(name, "existing", rating, "MW", "public: RTS-GMLC dc_branch.csv")
        yield row_of(name, "variable_cost", 0.01, "USD/MWh", "assumed, so that it sends no power in a circle")
    for name in (*branch["UID"], *dc_branch["UID"]):
        yield row_of(name, "build_limit", 0, "MW/yr", "assumed")


def row_of(name, parameter, value, unit, source):
    return {"name": name, "parameter": parameter, "value": value, "unit": unit, "source": source}


if __name__ == "__main__":
    if len(sys.argv) != 2 or Path(sys.argv[1]).exists():
        sys.exit("usage: python resources/rts/buses.py FOLDER, where FOLDER does not exist yet")
    try:
        write_study(Path(sys.argv[1]))
    except MixplanError as error:
        sys.exit(f"error: {error}")
    print(f"made {sys.argv[1]}; go there and type `mixplan run`")
