"""Output in each slot, and the demand that it meets."""

from math import inf

from mixplan.case.system import SYSTEM
from mixplan.model.core import SKIP, Expression, Model
from mixplan.model.each_slot import BEFORE, EACH_SLOT, NOW, BySlot, Only, Slot
from mixplan.series.slots import HOURS_PER_YEAR


def add_output(model: Model) -> None:
    """Output is what a plant makes, what storage discharges and what an import buys."""
    problem, periods = model.problem, model.periods
    technologies, fleet = list(problem.system.technologies), problem.system.fleet
    output = model.variable("output", technologies, periods, EACH_SLOT)
    generation = model.variable("generation", technologies, periods)
    capacity = model["capacity"]
    available = {name: problem.availability(name) for name in technologies}

    @model.constraint(technologies, periods, unit="MWh/yr")
    def yearly_generation(name: str, p: int) -> Expression:
        return generation[name, p] == model.over_the_year(output[name, p, NOW])

    @model.constraint(
        fleet, periods, EACH_SLOT, unit="MW", says="the available capacity", given=["availability"]
    )
    def availability(name: str, p: int, s: Slot) -> Expression:
        return output[name, p, s] <= BySlot(available[name][p]) * capacity[name, p]

    limited = model.having("capacity_limit", problem.system.of_kind("import"))
    most = model.values(limited, "capacity_limit")

    @model.limit(
        limited, periods, EACH_SLOT, unit="MW", says="the most power bought", given=["capacity_limit"]
    )
    def import_limit(name: str, p: int, s: Slot) -> Expression:
        return (
            output[name, p, s] <= BySlot(available[name][p] * most[name][p]) if most[name][p] < inf else SKIP
        )

    share = model.values(model.having("utilisation", fleet), "utilisation")

    @model.limit(list(share), periods, unit="MWh/yr", says="the most output over a year")
    def utilisation(name: str, p: int) -> Expression:
        return generation[name, p] <= share[name][p] * HOURS_PER_YEAR * capacity[name, p]

    model.charge("variable", "variable_cost", generation)
    _add_ramps(model)


def _add_ramps(model: Model) -> None:
    output, capacity, slots = model["output"], model["capacity"], model.problem.slots
    pace = model.values(model.having("ramp", model.problem.system.fleet), "ramp")

    def within_ramp(change: Expression, name: str, p: int) -> Expression:
        step = pace[name][p] * slots.duration
        return Only(change <= BySlot(step) * capacity[name, p], where=~slots.is_first & (step < 1))

    @model.limit(list(pace), model.periods, EACH_SLOT, unit="MW", says="the ramp limit, up", given=["ramp"])
    def ramp_up(name: str, p: int, s: Slot) -> Expression:
        return within_ramp(output[name, p, s] - output[name, p, BEFORE], name, p)

    @model.limit(list(pace), model.periods, EACH_SLOT, unit="MW", says="the ramp limit, down", given=["ramp"])
    def ramp_down(name: str, p: int, s: Slot) -> Expression:
        return within_ramp(output[name, p, BEFORE] - output[name, p, s], name, p)


def add_demand(model: Model) -> None:
    """Demand is a variable held by a row, so that a method can move it and an economy can decide it."""
    demand = model.variable("demand", model.periods)
    if model.problem.system.has_economy:
        return
    amount = model.problem.demand().tolist()

    @model.constraint(model.periods, unit="MWh/yr", says="the demand", given=["demand"])
    def stated_demand(p: int) -> Expression:
        return demand[p] == amount[p]


def add_balance(model: Model) -> None:
    problem, periods, system = model.problem, model.periods, model.problem.system
    output, demand, shape = model["output"], model["demand"], problem.load_shape()
    safety = problem.values(SYSTEM, "supply_safety")
    delivered = {name: safety.tolist() for name in system.fleet} | {
        name: (safety * problem.values(name, "efficiency")).tolist() for name in system.of_kind("import")
    }
    stores = system.of_kind("storage")
    unserved = _add_unserved(model) if problem.given(SYSTEM, "lost_load_cost") else None

    # supply_safety × (output + delivered imports + discharge) + unserved = load + charge
    @model.constraint(
        periods,
        EACH_SLOT,
        unit="MW",
        role="need",
        says="the load",
        given=["demand", "supply_safety", "efficiency"],
    )
    def balance(p: int, s: Slot) -> Expression:
        supply = sum(share[p] * output[name, p, s] for name, share in delivered.items())
        charge = sum(model["charge"][name, p, s] for name in stores)
        return supply + (0 if unserved is None else unserved[p, s]) == BySlot(shape[p]) * demand[p] + charge

    if problem.given(SYSTEM, "variable_limit") and (variables := system.of_kind("variable")):
        share = model.system_values("variable_limit")

        @model.limit(periods, EACH_SLOT, unit="MW", says="the most variable output in a slot")
        def variable_limit(p: int, s: Slot) -> Expression:
            return sum(output[name, p, s] for name in variables) <= BySlot(share[p] * shape[p]) * demand[p]


def _add_unserved(model: Model) -> Expression:
    unserved = model.variable("unserved", model.periods, EACH_SLOT)
    lost_load = model.variable("lost_load", model.periods)

    @model.constraint(model.periods, unit="MWh/yr")
    def yearly_lost_load(p: int) -> Expression:
        return lost_load[p] == model.over_the_year(unserved[p, NOW])

    # Without storage the balance says this already; with it, what is shed could be stored.
    periods, shape = (
        model.periods if model.problem.system.of_kind("storage") else [],
        model.problem.load_shape(),
    )

    @model.constraint(periods, EACH_SLOT, unit="MW", says="the most load that can be shed")
    def most_unserved(p: int, s: Slot) -> Expression:
        return unserved[p, s] <= BySlot(shape[p]) * model["demand"][p]

    model.charge("lost_load", "lost_load_cost", lost_load)
    return unserved
