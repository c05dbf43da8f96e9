"""What a plan means for the rest of the economy."""

import logging

import numpy as np
import pandas as pd

from mixplan.case.areas import SYSTEM
from mixplan.model.economy_flows import Flows
from mixplan.model.plan import Plan
from mixplan.tables import Tables, stack, with_units

log = logging.getLogger(__name__)

CO2_SOURCES = ("operation", "supply_chain", "construction", "rest_of_economy")


def economy_tables(plan: Plan, emissions: pd.DataFrame) -> Tables:
    """`sectors` and `co2_sources`, and the plan's `emissions` with those of the sectors."""
    flows = Flows(plan.problem)
    goods = _goods(plan, flows)
    outputs = {cause: amounts[:, :-1] @ flows.inverse.T for cause, amounts in goods.items()}
    output = np.maximum(np.sum(list(outputs.values()), axis=0), 0)
    _warn_of_waste(plan, flows, output)

    co2 = {cause: (amounts * flows.co2_intensity).sum(axis=1) for cause, amounts in outputs.items()}
    co2["operation"] = plan.by_period("direct_co2")
    sources = plan.table("source", list(CO2_SOURCES), co2=np.array([co2[source] for source in CO2_SOURCES]))

    emits = np.flatnonzero(flows.co2_intensity.any(axis=0))
    amount = (output * flows.co2_intensity).T[emits]
    names = [flows.sectors[sector] for sector in emits]
    by_sector = plan.table("name", names, substance=np.full(amount.shape, "co2", object), amount=amount)
    by_sector["zone"] = "" if plan.problem.system.zones else SYSTEM
    return _sectors(plan, flows, output) | {
        "co2_sources": with_units(sources, co2="t/yr"),
        "emissions": stack([emissions, by_sector]),
    }


def _warn_of_waste(plan: Plan, flows: Flows, output: np.ndarray) -> None:
    """A surplus belongs with an output of 0, but nothing holds it there while electricity is free."""
    surplus = _surplus(plan, flows)
    wasted = np.minimum(surplus, output[:, flows.explicit]) > 1e-4 * surplus + 1e-9 * output.max(initial=0)
    for position in np.flatnonzero(wasted.any(axis=0)):
        years = ", ".join(map(str, np.unique(plan.problem.timeline.years[wasted[:, position]])))
        log.warning(
            f"{flows.sectors[flows.explicit[position]]} makes more than is used in {years}, since that costs the "
            "plan nothing; its output and CO2 are too high. A variable_cost on every plant most often mends it"
        )


def _surplus(plan: Plan, flows: Flows) -> np.ndarray:
    return plan.by_period("sector_surplus", [flows.sectors[sector] for sector in flows.explicit]).T


def _goods(plan: Plan, flows: Flows) -> dict[str, np.ndarray]:
    """By period, the goods that each cause calls for directly."""
    system, generation = plan.problem.system, plan.generation
    new = dict(zip(system.fleet, plan.by_period("new", system.fleet), strict=True))
    construction, rest = np.zeros_like(flows.final_demand), flows.final_demand.copy()
    for order in flows.orders:
        construction[order.placed] += order.goods * new[order.technology][order.built]
    rest[:, flows.explicit] += _surplus(plan, flows)
    supply_chain = np.sum([np.outer(generation[name], goods) for name, goods in flows.inputs.items()], axis=0)
    return {"supply_chain": supply_chain, "construction": construction, "rest_of_economy": rest}


def _sectors(plan: Plan, flows: Flows, output: np.ndarray) -> Tables:
    """The electricity sector is the plants, whose output is valued at the table's average price."""
    power, generation = flows.tables["electricity"].iloc[0], plan.generation
    made, left = np.zeros((2, len(output)))
    for name in plan.problem.system.plants:
        inputs = flows.inputs[name]
        made += generation[name] * flows.price
        left += generation[name] * (flows.price * (1 - inputs[-1]) - inputs[:-1].sum())
    # In a table of domestic flows, imports and taxes on products take a part of what is left.
    base_left = power["output"] - power["intermediate_input"]
    added = left * (power["value_added"] / base_left if base_left else 1)
    value_added = output * flows.per_output(flows.tables["sectors"]["value_added"].to_numpy())
    table = plan.table(
        "sector",
        [*flows.sectors, power["sector"]],
        output=np.vstack([output.T, made]),
        value_added=np.vstack([value_added.T, added]),
    )
    money = f"{plan.problem.system.currency}/yr"
    return {"sectors": with_units(table, output=money, value_added=money)}
