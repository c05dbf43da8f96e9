"""Room above and below the load in each slot, held by what is running. It needs the commitment block."""

from math import inf, sqrt

import numpy as np

from mixplan.case.system import SYSTEM
from mixplan.model.axes import BEFORE, SLOT, BySlot, Slot
from mixplan.model.commitment import committed_plants, least_output
from mixplan.model.core import Expression, Model

RESERVE_HOURS = 1.0
"""For how long a store must be able to keep up the reserve that it offers."""


def add_operating_reserve(model: Model) -> None:
    if model.problem.values(SYSTEM, "upward_reserve").any():
        _add_upward(model)
    if model.problem.values(SYSTEM, "downward_reserve").any():
        _add_downward(model)


def _add_upward(model: Model) -> None:
    problem, periods, system = model.problem, model.periods, model.problem.system
    stores, imports, committed = model.assets("storage"), model.assets("import"), committed_plants(problem)
    most = {name: problem.capacity_factor(name) for name in system.technologies}
    limit, delivered = model.values(imports, "capacity_limit"), model.values(imports, "efficiency")
    duration, efficiency, floor = (
        model.values(stores, what) for what in ("duration", "efficiency", "min_level")
    )
    share, safety = model.system_values("upward_reserve"), model.system_values("supply_safety")
    shape, capacity = problem.load_shape(), model["capacity"]
    at_hand = model.variable("discharge_at_hand", stores, periods, SLOT, unit="MW")

    @model.constraint(stores, periods, SLOT, unit="MW")
    def power_to_discharge(name: str, p: int, s: Slot) -> Expression:
        return at_hand[name, p, s] <= BySlot(most[name][p]) * capacity[name, p]

    @model.constraint(stores, periods, SLOT, unit="MWh")
    def energy_to_discharge(name: str, p: int, s: Slot) -> Expression:
        stored = model["level"][name, p, BEFORE] - floor[name][p] * duration[name][p] * capacity[name, p]
        return RESERVE_HOURS * at_hand[name, p, s] <= sqrt(efficiency[name][p]) * stored

    limited = system.of_kind("variable") if problem.given(SYSTEM, "variable_limit") else []
    usable = _add_usable_variable_output(model) if limited else None

    # supply_safety × the most that running plants, stores and imports could give ≥ load × (1 + reserve)
    @model.constraint(
        periods, SLOT, unit="MW", role="need", says="the upward reserve", given=["upward_reserve"]
    )
    def upward_reserve(p: int, s: Slot) -> Expression:
        bought, is_unlimited = np.zeros(len(problem.slots)), np.zeros(len(problem.slots), bool)
        for name in imports:
            if limit[name][p] == inf:
                is_unlimited |= most[name][p] > 0
            else:
                bought += most[name][p] * delivered[name][p] * limit[name][p]
        running = sum(
            BySlot(most[name][p])
            * (model["committed"][name, p, s] if name in committed else capacity[name, p])
            for name in system.plants
            if name not in limited
        ) + (0 if usable is None else usable[p, s])
        supply = safety[p] * (running + BySlot(bought) + sum(at_hand[name, p, s] for name in stores))
        need = (1 + share[p]) * BySlot(shape[p] * ~is_unlimited) * model["demand"][SYSTEM, p]
        return supply + model["shortfall"]["upward_reserve", p, s] >= need


def _add_usable_variable_output(model: Model) -> Expression:
    """What `variable_limit` bars from the load is no reserve for it either."""
    problem, periods = model.problem, model.periods
    most = {name: problem.capacity_factor(name) for name in problem.system.of_kind("variable")}
    share, shape = model.system_values("variable_limit"), problem.load_shape()
    usable = model.variable("variable_at_hand", periods, SLOT, unit="MW")

    @model.constraint(periods, SLOT, unit="MW")
    def weather_at_hand(p: int, s: Slot) -> Expression:
        return usable[p, s] <= sum(BySlot(most[name][p]) * model["capacity"][name, p] for name in most)

    @model.limit(periods, SLOT, unit="MW", says="the most variable output", given=["variable_limit"])
    def variable_limit_at_hand(p: int, s: Slot) -> Expression:
        return usable[p, s] <= BySlot(share[p] * shape[p]) * model["demand"][SYSTEM, p]

    return usable


def _add_downward(model: Model) -> None:
    problem, periods = model.problem, model.periods
    stores, capacity = model.assets("storage"), model["capacity"]
    least = {name: least_output(problem, name) for name in committed_plants(problem)}
    duration, efficiency = model.values(stores, "duration"), model.values(stores, "efficiency")
    share, safety = model.system_values("downward_reserve"), model.system_values("supply_safety")
    shape = problem.load_shape()
    at_hand = model.variable("charge_at_hand", stores, periods, SLOT, unit="MW")

    @model.constraint(stores, periods, SLOT, unit="MW")
    def power_to_charge(name: str, p: int, s: Slot) -> Expression:
        return at_hand[name, p, s] <= capacity[name, p]

    @model.constraint(stores, periods, SLOT, unit="MWh")
    def room_to_charge(name: str, p: int, s: Slot) -> Expression:
        room = duration[name][p] * capacity[name, p] - model["level"][name, p, BEFORE]
        return RESERVE_HOURS * sqrt(efficiency[name][p]) * at_hand[name, p, s] <= room

    # supply_safety × the least that running plants must give − what stores could take ≤ load × (1 − reserve)
    @model.constraint(
        periods, SLOT, unit="MW", role="need", says="the downward reserve", given=["downward_reserve"]
    )
    def downward_reserve(p: int, s: Slot) -> Expression:
        floor = sum(BySlot(safety[p] * least[name][p]) * model["committed"][name, p, s] for name in least)
        taken = sum(at_hand[name, p, s] for name in stores) + model["shortfall"]["downward_reserve", p, s]
        return floor - taken <= (1 - share[p]) * BySlot(shape[p]) * model["demand"][SYSTEM, p]
