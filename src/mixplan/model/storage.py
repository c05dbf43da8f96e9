"""Stored energy. It moves by the hours that slots last, not by their weights."""

from math import sqrt

from mixplan.model.axes import BEFORE, SLOT, BySlot, Slot
from mixplan.model.core import SKIP, Expression, Model


def add_storage(model: Model) -> None:
    stores, periods = model.assets("storage"), model.periods
    charge = model.variable(
        "charge", stores, periods, SLOT, unit="MW", reported="dispatch.charge", elsewhere=0.0
    )
    level = model.variable("level", stores, periods, SLOT, unit="MWh", reported="dispatch.level")
    discharge, capacity = model["output"], model["capacity"]
    duration, efficiency, floor = (
        model.values(stores, what) for what in ("duration", "efficiency", "min_level")
    )
    hours = BySlot(model.problem.slots.duration)
    model.injection(lambda zone, p, s: -sum(charge[name, p, s] for name in stores.at(zone)))

    # level = level before + hours × (√efficiency × charge − discharge / √efficiency), around each day
    @model.constraint(stores, periods, SLOT, unit="MWh", says="the stored energy", given=["efficiency"])
    def stored_energy(name: str, p: int, s: Slot) -> Expression:
        each_way = sqrt(efficiency[name][p])
        gained = hours * each_way * charge[name, p, s] - hours / each_way * discharge[name, p, s]
        return level[name, p, BEFORE] + gained == level[name, p, s]

    @model.constraint(stores, periods, SLOT, unit="MW", says="the power of charging")
    def charging_power(name: str, p: int, s: Slot) -> Expression:
        return charge[name, p, s] <= capacity[name, p]

    @model.constraint(stores, periods, SLOT, unit="MWh", says="the size of the store", given=["duration"])
    def fullest(name: str, p: int, s: Slot) -> Expression:
        return level[name, p, s] <= duration[name][p] * capacity[name, p]

    @model.constraint(stores, periods, SLOT, unit="MWh", says="the floor of the store", given=["min_level"])
    def emptiest(name: str, p: int, s: Slot) -> Expression:
        least = floor[name][p] * duration[name][p]
        return level[name, p, s] >= least * capacity[name, p] if least else SKIP
