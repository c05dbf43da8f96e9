"""Splits the electricity sector by technology, and solves for the rest of the economy once."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mixplan.case.parameters import Parameters
from mixplan.case.system import System
from mixplan.case.vocabulary import PLANTS
from mixplan.economy.leontief import leontief_inverse, per_output
from mixplan.economy.spec import SplitSpec
from mixplan.economy.table import Check, InputOutput, check_table, label_table, long_table
from mixplan.errors import Faults, InputError, Place
from mixplan.tables import Tables, with_units


@dataclass(frozen=True)
class _Technologies:
    """All of the case's, in the table's year, whether or not a scenario leaves them out."""

    names: list[str]
    is_plant: np.ndarray
    generation: np.ndarray
    output: np.ndarray


def disaggregate(
    table: InputOutput, split: SplitSpec, system: System, parameters: Parameters, place: Place
) -> Tables:
    """`place` is that of the table, for messages."""
    faults = Faults()
    names = sorted(system.technologies | system.excluded)
    with faults.gathering(place):
        power = _position(table, split.electricity, "economy.electricity")
    listed = _listed(table, split, names, place, faults)
    capital = _capital(table, split, names, place, faults)
    faults.raise_any()
    with faults.gathering(place):
        technologies = _technologies(names, system, parameters, table.output[power])
        flows, per_mwh = _split_inputs(table, power, technologies, listed)
        tables = _rest(table, power, technologies) | _purchases(
            table, power, technologies, flows, per_mwh, capital
        )
    faults.raise_any()
    checks = _checks(table, power, technologies, flows, tables)
    return tables | {"labels": label_table(table.labels), "balance": check_table(checks)}


def _position(table: InputOutput, label: str, key: str) -> int:
    try:
        return table.position(label)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def _listed(
    table: InputOutput, split: SplitSpec, names: list[str], place: Place, faults: Faults
) -> np.ndarray:
    """By technology and sector, whether the input is listed for it."""
    listed = np.zeros((len(names), len(table.sectors)), dtype=bool)
    for label, buyers in split.inputs.items():
        with faults.gathering(place):
            listed[:, _position(table, label, "economy.inputs")] |= np.isin(names, buyers)
    return listed


def _capital(
    table: InputOutput, split: SplitSpec, names: list[str], place: Place, faults: Faults
) -> np.ndarray:
    shares = np.zeros((len(names), len(table.sectors)))
    for name, suppliers in split.capital.items():
        for label, share in suppliers.items():
            with faults.gathering(place):
                shares[names.index(name), _position(table, label, f"economy.capital.{name}")] += share
    return shares


def _technologies(names: list[str], system: System, parameters: Parameters, output: float) -> _Technologies:
    kinds = system.technologies | system.excluded
    generation = np.array([parameters.yearly(name, "base_generation")[0] for name in names])
    if output <= 0:
        raise InputError("economy.electricity: this sector has no output")
    if not generation.any():
        raise InputError(
            "to split the electricity sector, give the plants their base_generation in the table's year"
        )
    prices = {
        name: parameters.yearly(name, "base_price")[0]
        for name in names
        if parameters.given(name, "base_price")
    }
    unpriced = [name for name, made in zip(names, generation, strict=True) if made and name not in prices]
    if unpriced and len(unpriced) < np.count_nonzero(generation):
        raise InputError(
            f"base_price is given for some plants, but not for {', '.join(unpriced)}; give all or none"
        )
    revenue = generation * np.array([prices.get(name, 1.0) for name in names])
    is_plant = np.array([kinds[name].kind in PLANTS for name in names])
    return _Technologies(names, is_plant, generation, output * revenue / revenue.sum())


def _split_inputs(
    table: InputOutput, power: int, technologies: _Technologies, listed: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """By technology and sector: what it bought in the table's year, and what it buys per MWh."""
    inputs, is_listed, faults = table.flows[:, power], listed.any(axis=0), Faults()
    for sector in np.flatnonzero(is_listed & (technologies.output @ listed == 0) & (inputs != 0)):
        faults.add(
            f"economy.inputs: the electricity sector buys {table.sectors[sector]!r}, "
            "but no technology listed for it has a base_generation"
        )
    flows = listed * np.outer(technologies.output, per_output(inputs, technologies.output @ listed))
    left = technologies.output - flows.sum(axis=1)
    for short in np.flatnonzero(left < -1e-12 * technologies.output):
        bought = ", ".join(repr(table.sectors[sector]) for sector in np.flatnonzero(listed[short]))
        faults.add(
            f"economy.inputs: {technologies.names[short]} would buy {flows[short].sum():,.6g} {table.unit} of "
            f"{bought}, more than its output of {technologies.output[short]:,.6g}; "
            "list more technologies for that input, or raise its base_price"
        )
    faults.raise_any()
    flows += np.outer(per_output(left, left.sum()), inputs * ~is_listed)

    # A plant that is new to the table buys the average of those that buy the same input.
    buys = (listed | ~is_listed) & technologies.is_plant[:, np.newaxis]
    average = buys * per_output(inputs, technologies.generation @ buys)
    made = technologies.generation[:, np.newaxis]
    return flows, np.where(made > 0, per_output(flows, made), average)


def _rest(table: InputOutput, power: int, technologies: _Technologies) -> Tables:
    """The other sectors, which buy electricity in MWh at the table's average price."""
    others = np.delete(np.arange(len(table.sectors)), power)
    names, currency = [table.sectors[sector] for sector in others], table.unit.removesuffix("/yr")
    price = table.output[power] / technologies.generation.sum()
    direct = table.coefficients[np.ix_(others, others)]
    sectors = table.to_tables()["sectors"].assign(
        intermediate_input=table.flows.sum(axis=0), electricity=table.flows[power] / price
    )
    units = dict.fromkeys(("output", "final_demand", "value_added", "intermediate_input"), table.unit)
    units |= {"co2": "t/yr", "electricity": "MWh/yr"}
    electricity = sectors.iloc[[power]].reset_index(drop=True).assign(price=price)
    leontief = long_table({"supplier": names, "buyer": names}, direct=direct, total=leontief_inverse(direct))
    return {
        "sectors": with_units(sectors.iloc[others].reset_index(drop=True), **units),
        "electricity": with_units(electricity, **units, price=f"{currency}/MWh"),
        "leontief": with_units(leontief, direct="share", total="share"),
    }


def _purchases(
    table: InputOutput,
    power: int,
    technologies: _Technologies,
    flows: np.ndarray,
    per_mwh: np.ndarray,
    capital: np.ndarray,
) -> Tables:
    """Among the suppliers, electricity comes last."""
    order = [*np.delete(np.arange(len(table.sectors)), power), power]
    axes = {"technology": technologies.names, "supplier": [table.sectors[sector] for sector in order]}
    purchases = long_table(axes, flow=flows[:, order], per_mwh=per_mwh[:, order], capital=capital[:, order])
    columns = pd.DataFrame(
        {
            "technology": technologies.names,
            "generation": technologies.generation,
            "output": technologies.output,
            "remainder": technologies.output - flows.sum(axis=1),
        }
    )
    per_mwh_unit = table.unit.replace("/yr", "/MWh")
    return {
        "purchases": with_units(purchases, flow=table.unit, per_mwh=per_mwh_unit, capital="share"),
        "technologies": with_units(columns, generation="MWh/yr", output=table.unit, remainder=table.unit),
    }


def _checks(
    table: InputOutput, power: int, technologies: _Technologies, flows: np.ndarray, tables: Tables
) -> tuple[Check, ...]:
    """The split adds up to the sector, and the table's own final demand gives back its outputs."""
    sectors, count = tables["sectors"], len(tables["sectors"])
    inverse = tables["leontief"]["total"].to_numpy().reshape(count, count)
    rebuilt = inverse @ np.delete(table.final_demand + flows.sum(axis=0), power)
    bought = zip(table.sectors, table.flows[:, power], flows.sum(axis=0), strict=True)
    made = zip(sectors["sector"], sectors["output"], rebuilt, strict=True)
    return (
        Check("output of the technologies", table.output[power], technologies.output.sum(), table.unit),
        *(
            Check(f"input of {name} to the technologies", stated, found, table.unit)
            for name, stated, found in bought
        ),
        *(Check(f"output of {name}", stated, found, table.unit) for name, stated, found in made),
    )
