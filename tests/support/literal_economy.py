"""The economy as Kang, Ng and Su (2020) write it, with every sector's output a variable.

It is the reference for the reduced block, so it shares none of its algebra: it reads the direct
coefficients only, and never the Leontief inverse.
"""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from pyomo.common.gc_manager import PauseGC

from mixplan.economy.table import read_labels
from mixplan.model.axes import Axis
from mixplan.model.blocks import BLOCKS
from mixplan.model.compiling import compile_model
from mixplan.model.core import Model, weighted_sum
from mixplan.model.economy import add_economy
from support.public import REPOSITORY, public


def build_literal(problem, *further):
    """The program of `build`, with equation 1.2 for each sector and period in place of the reduced rows."""
    with PauseGC():
        model = Model(problem)
        for add_block in (*BLOCKS, *further):
            (add_literal_economy if add_block is add_economy else add_block)(model)
        return compile_model(model)


def add_literal_economy(model):
    problem, periods, tables = model.problem, model.periods, model.problem.economy
    base, power = tables["sectors"].set_index("sector"), tables["electricity"].iloc[0]
    sectors, labels = list(base.index), read_labels(tables)
    size = base["output"].where(base["output"] > 0, np.inf)
    direct = (
        tables["leontief"].pivot(index="supplier", columns="buyer", values="direct").loc[sectors, sectors]
    )
    direct.loc[power["sector"]] = base["electricity"] * power["price"] / size
    coefficients = {supplier: row.tolist() for supplier, row in direct.iterrows()}
    purchases = tables["purchases"].set_index(["technology", "supplier"]).to_dict()
    final = dict(base["final_demand"]) | {power["sector"]: power["final_demand"]}

    def given(parameter, default):
        names = [name for name, what in problem.parameters.tracks if what == parameter and name != "economy"]
        own = {labels.sector(name): problem.values(name, parameter) for name in names}
        return {sector: own.get(sector, default(sector)) for sector in final}

    demand_index = given("demand_index", lambda _: problem.values("economy", "demand_index"))
    co2_index = given("co2_index", lambda _: problem.values("economy", "co2_index"))
    co2 = given("base_co2", lambda sector: [base["co2"].get(sector)])
    axis = Axis("sector", sectors)
    output = model.variable("sector_output", axis, periods, unit="money/yr")
    sector_co2 = model.variable("sector_co2", periods, unit="t/yr", lower=-np.inf)
    orders = _orders(problem)

    def use(supplier, p):
        terms = list(zip(coefficients[supplier], (output[buyer, p] for buyer in sectors), strict=True))
        terms += [
            (purchases["per_mwh"][name, supplier], model["generation"][name, p])
            for name in problem.system.plants
        ]
        terms += [
            (yearly * purchases["capital"][name, supplier], model["new"][name, built])
            for name, built, yearly in orders[p]
        ]
        return weighted_sum(terms) + float(final[supplier] * demand_index[supplier][p])

    @model.constraint(axis, periods, unit="money/yr")
    def sector_balance(sector, p):
        return output[sector, p] >= use(sector, p)

    @model.constraint(periods, unit="MWh/yr")
    def economy_demand(p):
        return sum(model["demand"][zone, p] for zone in model.zones) == use(power["sector"], p) / float(
            power["price"]
        )

    @model.constraint(periods, unit="t/yr")
    def economy_co2(p):
        terms = [(float(co2[name][0] * co2_index[name][p] / size[name]), output[name, p]) for name in sectors]
        return sector_co2[p] == weighted_sum(terms)


def _orders(problem):
    """By period, the technology, its period of building and its yearly spending per MW."""
    timeline = problem.timeline
    orders = [[] for _ in timeline.years]
    for name in problem.system.fleet:
        for built, offset in enumerate(timeline.offsets):
            ordered = offset - problem.values(name, "lead_time")[built]
            for p, (start, length) in enumerate(zip(timeline.offsets, timeline.lengths, strict=True)):
                if start <= ordered < start + length:
                    orders[p].append((name, built, float(problem.values(name, "investment")[built] / length)))
    return orders


# China's 2017 products by their numbers in the table of 149, for the sectors that the example names.
PRODUCTS_2017 = {
    "Agriculture": "001",
    "Coal mining": "006",
    "Oil and gas extraction": "007",
    "Metal products": "066",
    "General machinery": "067",
    "Electrical equipment": "083",
    "Electricity and heat": "098",
    "Gas supply": "099",
    "Construction": "102",
    "Technical services": "133",
}


def write_case_of_149_sectors(folder):
    """The example `china`, on the 2017 table with all its 149 products and that year's CO2 and generation."""
    folder, example = Path(folder), REPOSITORY / "resources/china"
    folder.mkdir(parents=True, exist_ok=True)
    case = yaml.safe_load((example / "case.yaml").read_text(encoding="utf-8"))
    economy = case["economy"]
    case["parameters"] = [str(example / "parameters.csv"), "generation.csv"]
    case["trends"][0] |= {"file": str(example / "final_demand.csv"), "base_year": 2017}
    economy |= {
        "table": str(public("data/io/china-2017-149.csv")),
        "concordance": None,
        "electricity": PRODUCTS_2017[economy["electricity"]],
        "inputs": {PRODUCTS_2017[sector]: names for sector, names in economy["inputs"].items()},
        "capital": {
            name: {PRODUCTS_2017[sector]: share for sector, share in shares.items()}
            for name, shares in economy["capital"].items()
        },
    }
    inventory = str(public("data/io/china-co2-ceads-1997-2019.xlsx"))
    economy["inventory"] |= {"file": inventory, "sheet": "2017", "concordance": "lines.csv"}

    # The last three digits of a 2020 code are the product's number in 2017.
    groups = pd.read_csv(example / "sectors.csv", comment="#", dtype=str)
    groups["product"] = [re.sub(r"\D", "", code)[-3:] for code in groups["sector"]]
    lines = pd.read_csv(example / "inventory_lines.csv", comment="#").rename(columns={"sector": "group"})
    lines = lines.merge(groups[["group", "product"]], how="left").rename(columns={"product": "sector"})
    lines[["line", "sector"]].drop_duplicates().to_csv(folder / "lines.csv", index=False)

    made = pd.read_csv(public("data/io/china-generation-ember.csv")).query("Year == 2017")
    made = made.assign(name=made["Variable"].str.lower().replace("bioenergy", "biomass"), value=made["Value"])
    made = made[made["name"].isin(case["technologies"])].assign(parameter="base_generation", unit="TWh/yr")
    made[["name", "parameter", "value", "unit"]].to_csv(folder / "generation.csv", index=False)
    (folder / "case.yaml").write_text(yaml.safe_dump(case, sort_keys=False), encoding="utf-8")
    return folder / "case.yaml"
