"""The rest of the economy, which decides the demand for electricity and adds its own CO2.

The other sectors have no choices: their output is L × (final demand + plants' inputs + capital goods),
where L is the Leontief inverse. So they need no variables, only two rows a period. A sector whose
output could fall below zero stays explicit: a row holds it at zero, and a surplus takes up the rest.
"""

import numpy as np

from mixplan.model.axes import Axis
from mixplan.model.core import Expression, Model, Variable, weighted_sum
from mixplan.model.economy_flows import Flows

ECONOMY_PARAMETERS = ("demand_index", "base_generation", "investment")


def add_economy(model: Model) -> None:
    if not model.problem.system.has_economy:
        return
    flows, periods = Flows(model.problem), model.periods
    explicit = {flows.sectors[sector]: sector for sector in flows.explicit}
    sector_co2 = model.variable("sector_co2", periods, unit="t/yr", lower=-np.inf)
    sectors, money = Axis("sector", explicit), f"{model.problem.system.currency}/yr"
    buyers = _buyers(model, flows, explicit, model.variable("sector_surplus", sectors, periods, unit=money))

    def total(per_output: np.ndarray, p: int, per_mwh: float = 0.0) -> Expression:
        """Something that is proportional to each sector's output, summed over all that the economy makes."""
        per_good = np.append(per_output @ flows.inverse, per_mwh)
        terms = weighted_sum((float(per_good @ goods), variable) for goods, variable in buyers[p])
        return terms + float(per_good @ flows.final_demand[p])

    # demand = the electricity that sectors, plants, capital goods and final demand take
    @model.constraint(
        periods, unit="MWh/yr", says="the economy's use of electricity", given=ECONOMY_PARAMETERS
    )
    def economy_demand(p: int) -> Expression:
        return sum(model["demand"][zone, p] for zone in model.zones) == total(
            flows.electricity_use, p, per_mwh=1.0
        )

    @model.constraint(
        periods,
        unit="t/yr",
        says="the CO2 of the other sectors",
        given=["base_co2", "co2_index", "demand_index"],
    )
    def economy_co2(p: int) -> Expression:
        return sector_co2[p] == total(flows.co2_intensity[p], p)

    @model.constraint(sectors, periods, unit=money, says="an output of at least 0", given=["demand_index"])
    def sector_output(name: str, p: int) -> Expression:
        return total(_only(explicit[name], len(flows.sectors)), p) >= 0


def _buyers(
    model: Model, flows: Flows, explicit: dict[str, int], surplus: Variable
) -> list[list[tuple[np.ndarray, Expression]]]:
    """In each period, the variables that call for goods, with the goods for one unit of each."""
    buyers = [
        [(goods, model["generation"][name, p]) for name, goods in flows.inputs.items()]
        + [(_only(sector, len(flows.sectors) + 1), surplus[name, p]) for name, sector in explicit.items()]
        for p in model.periods
    ]
    for order in flows.orders:
        buyers[order.placed].append((order.goods, model["new"][order.technology, order.built]))
    return buyers


def _only(position: int, length: int) -> np.ndarray:
    return np.eye(1, length, position)[0]
