"""Each zone's demand, and the balance that meets it."""

from mixplan.case.areas import SYSTEM, located
from mixplan.model.axes import SLOT, Axis, BySlot, Slot
from mixplan.model.core import SKIP, Expression, Model


def add_demand(model: Model) -> None:
    """Demand is a variable that a row sets, so that a method can move it and an economy can decide it."""
    problem, zones, periods = model.problem, model.zones, model.periods
    demand = model.variable("demand", zones, periods, unit="MWh/yr")
    if not problem.system.has_economy:
        amount = {zone: problem.demand(zone).tolist() for zone in zones}

        @model.constraint(zones, periods, unit="MWh/yr", says="the demand", given=["demand"])
        def stated_demand(zone: str, p: int) -> Expression:
            return demand[zone, p] == amount[zone][p]

        return
    share = {zone: part for zone, (_, part) in problem.demand_shares.items()}
    largest = max(share, key=share.__getitem__)

    @model.constraint(
        zones.where(largest.__ne__), periods, unit="MWh/yr", says="the zone's part of the demand"
    )
    def demand_share(zone: str, p: int) -> Expression:
        return demand[zone, p] == share[zone] / share[largest] * demand[largest, p]


def load(model: Model, area: str, p: int, times: float = 1.0) -> Expression:
    """MW in each slot."""
    zones, demand = model.problem.system.zones_of(area), model["demand"]
    return sum(BySlot(times * model.problem.load_shape(zone)[p]) * demand[zone, p] for zone in zones)


def add_balance(model: Model) -> None:
    problem, periods = model.problem, model.periods
    shedding = model.zones.where(lambda zone: problem.given(located(SYSTEM, zone), "lost_load_cost"))
    if shedding:
        _add_unserved(model, shedding)

    # Σ what the blocks inject = load
    @model.constraint(
        model.zones,
        periods,
        SLOT,
        unit="MW",
        role="definition" if len(shedding) == len(model.zones) else "need",
        says="the load",
        given=["demand", "supply_safety", "efficiency"],
    )
    def balance(zone: str, p: int, s: Slot) -> Expression:
        return model.injection.total(zone, p, s) - load(model, zone, p) == 0

    if variables := model.assets("variable"):
        areas, share = model.areas("variable_limit")

        @model.limit(areas, periods, SLOT, unit="MW", says="the most variable output in a slot")
        def variable_limit(area: str, p: int, s: Slot) -> Expression:
            names = variables.at(*problem.system.zones_of(area))
            made = sum(model["output"][name, p, s] for name in names)
            return made <= load(model, area, p, share[area][p]) if names else SKIP


def _add_unserved(model: Model, zones: Axis) -> None:
    periods = model.periods
    unserved = model.variable("unserved", zones, periods, SLOT, unit="MW")
    lost_load = model.variable("lost_load", zones, periods, unit="MWh/yr")
    model.injection(lambda zone, p, s: unserved[zone, p, s] if zone in zones else 0)
    model.cost("lost_load", "lost_load_cost", lost_load)

    @model.constraint(zones, periods, unit="MWh/yr")
    def yearly_lost_load(zone: str, p: int) -> Expression:
        return lost_load[zone, p] == unserved.over_the_year(zone, p)

    # The balance says this already, unless what is shed could be stored or sent away.
    if model.assets("storage", "export") or model.lines:

        @model.constraint(zones, periods, SLOT, unit="MW", says="the most load that can be shed")
        def most_unserved(zone: str, p: int, s: Slot) -> Expression:
            return unserved[zone, p, s] <= load(model, zone, p)
