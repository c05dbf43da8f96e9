"""Output in each slot, and the demand that it meets."""

from math import inf

from mixplan.case.system import SYSTEM
from mixplan.case.vocabulary import FLEET
from mixplan.model.axes import BEFORE, NOW, SLOT, BySlot, Only, Slot
from mixplan.model.core import SKIP, Expression, Model
from mixplan.series.slots import HOURS_PER_YEAR


def add_output(model: Model) -> None:
    """Output is what a plant makes, what storage discharges and what an import buys."""
    problem, periods, assets, fleet = model.problem, model.periods, model.assets(), model.assets(*FLEET)
    output = model.variable("output", assets, periods, SLOT, unit="MW", reported="dispatch.output")
    generation = model.variable(
        "generation", assets, periods, unit="MWh/yr", reported="generation.generation"
    )
    capacity, factor = model["capacity"], {name: problem.capacity_factor(name) for name in assets}
    safety, delivered = (
        model.system_values("supply_safety"),
        model.values(model.assets("import"), "efficiency"),
    )

    # supply_safety × (output + discharge + efficiency × imports)
    @model.injection
    def supply(zone: str, p: int, s: Slot) -> Expression:
        return sum(
            safety[p] * (delivered[name][p] if name in delivered else 1) * output[name, p, s]
            for name in assets
        )

    @model.constraint(assets, periods, unit="MWh/yr")
    def yearly_generation(name: str, p: int) -> Expression:
        return generation[name, p] == output.over_the_year(name, p)

    @model.constraint(fleet, periods, SLOT, unit="MW", says="the available capacity", given=["availability"])
    def availability(name: str, p: int, s: Slot) -> Expression:
        return output[name, p, s] <= BySlot(factor[name][p]) * capacity[name, p]

    limited = model.having("capacity_limit", model.assets("import"))
    most = model.values(limited, "capacity_limit")

    @model.limit(limited, periods, SLOT, unit="MW", says="the most power bought", given=["capacity_limit"])
    def import_limit(name: str, p: int, s: Slot) -> Expression:
        return output[name, p, s] <= BySlot(factor[name][p] * most[name][p]) if most[name][p] < inf else SKIP

    share = model.values(rationed := model.having("utilisation", fleet), "utilisation")

    @model.limit(rationed, periods, unit="MWh/yr", says="the most output over a year")
    def utilisation(name: str, p: int) -> Expression:
        return generation[name, p] <= share[name][p] * HOURS_PER_YEAR * capacity[name, p]

    model.cost("variable", "variable_cost", generation)
    _add_ramps(model)


def _add_ramps(model: Model) -> None:
    output, capacity, slots = model["output"], model["capacity"], model.problem.slots
    pace = model.values(slow := model.having("ramp", model.assets(*FLEET)), "ramp")

    def within_ramp(name: str, p: int, high: Slot, low: Slot) -> Expression:
        change, step = output[name, p, high] - output[name, p, low], pace[name][p] * slots.duration
        return Only(change <= BySlot(step) * capacity[name, p], where=~slots.is_first & (step < 1))

    @model.limit(slow, model.periods, SLOT, unit="MW", says="the ramp limit, up", given=["ramp"])
    def ramp_up(name: str, p: int, _: Slot) -> Expression:
        return within_ramp(name, p, NOW, BEFORE)

    @model.limit(slow, model.periods, SLOT, unit="MW", says="the ramp limit, down", given=["ramp"])
    def ramp_down(name: str, p: int, _: Slot) -> Expression:
        return within_ramp(name, p, BEFORE, NOW)


def add_demand(model: Model) -> None:
    """Demand is a variable that a row sets, so that a method can move it and an economy can decide it."""
    demand = model.variable("demand", model.periods, unit="MWh/yr")
    if model.problem.system.has_economy:
        return
    amount = model.problem.demand().tolist()

    @model.constraint(model.periods, unit="MWh/yr", says="the demand", given=["demand"])
    def stated_demand(p: int) -> Expression:
        return demand[p] == amount[p]


def add_balance(model: Model) -> None:
    problem, periods, demand, shape = (
        model.problem,
        model.periods,
        model["demand"],
        model.problem.load_shape(),
    )
    if may_shed := problem.given(SYSTEM, "lost_load_cost"):
        _add_unserved(model)

    # Σ what the blocks inject = load
    @model.constraint(
        model.areas,
        periods,
        SLOT,
        unit="MW",
        role="definition" if may_shed else "need",
        says="the load",
        given=["demand", "supply_safety", "efficiency"],
    )
    def balance(zone: str, p: int, s: Slot) -> Expression:
        return model.injection.total(zone, p, s) - BySlot(shape[p]) * demand[p] == 0

    if problem.given(SYSTEM, "variable_limit") and (variables := model.assets("variable")):
        share, output = model.system_values("variable_limit"), model["output"]

        @model.limit(periods, SLOT, unit="MW", says="the most variable output in a slot")
        def variable_limit(p: int, s: Slot) -> Expression:
            return sum(output[name, p, s] for name in variables) <= BySlot(share[p] * shape[p]) * demand[p]


def _add_unserved(model: Model) -> None:
    zones, periods, shape = model.areas, model.periods, model.problem.load_shape()
    unserved = model.variable("unserved", zones, periods, SLOT, unit="MW")
    lost_load = model.variable("lost_load", zones, periods, unit="MWh/yr")
    model.injection(lambda zone, p, s: unserved[zone, p, s])
    model.cost("lost_load", "lost_load_cost", lost_load)

    @model.constraint(zones, periods, unit="MWh/yr")
    def yearly_lost_load(zone: str, p: int) -> Expression:
        return lost_load[zone, p] == unserved.over_the_year(zone, p)

    # Without storage the balance says this already; with it, what is shed could be stored.
    @model.constraint(zones, periods, SLOT, unit="MW", says="the most load that can be shed")
    def most_unserved(zone: str, p: int, s: Slot) -> Expression:
        return (
            unserved[zone, p, s] <= BySlot(shape[p]) * model["demand"][p] if model.assets("storage") else SKIP
        )
