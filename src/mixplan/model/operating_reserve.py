"""Room above and below an area's load in each slot, held by what runs there. It needs the commitment block.

A line counts with what it carries in the slot, so each area holds its own reserve.
"""

from math import inf, sqrt

from mixplan.model.axes import BEFORE, SLOT, Axis, BySlot, Slot
from mixplan.model.balance import load
from mixplan.model.commitment import add_divisible_commitment, committed_assets, least_output
from mixplan.model.core import SKIP, Expression, Model, Rule
from mixplan.model.shortfalls import RESERVES, add_shortfalls, shortfall_of

RESERVE_HOURS = 1.0
"""For how long a store must be able to keep up the reserve that it offers."""


def add_linear_commitment(model: Model) -> None:
    """For a case with `commitment: linear`. Any part of a plant may run, so only reserves need to give way."""
    if model.problem.system.commitment == "linear":
        add_shortfalls(model, RESERVES)
        add_divisible_commitment(model)
        add_operating_reserve(model)


def add_operating_reserve(model: Model) -> None:
    for parameter, add in (("upward_reserve", _add_upward), ("downward_reserve", _add_downward)):
        areas, share = model.areas(parameter)
        if held := [area for area in areas if any(share[area])]:
            add(model, Axis("area", held), share)


def _within(model: Model, areas: Axis, *kinds: str) -> Axis:
    assets = model.assets(*kinds)
    return assets.where(set(assets.at(*model.problem.system.zones_of(*areas))).__contains__)


def _add_upward(model: Model, areas: Axis, share: dict[str, list[float]]) -> None:
    problem, periods, system = model.problem, model.periods, model.problem.system
    stores, firm = _within(model, areas, "storage"), model.assets("dispatchable")
    committed, capacity = committed_assets(problem), model["capacity"]
    most = {name: problem.capacity_factor(name) for name in (*stores, *firm)}
    duration, efficiency, floor = (
        model.values(stores, what) for what in ("duration", "efficiency", "min_level")
    )
    safety = model.by_area(model.zones, "supply_safety")
    at_hand = model.variable("discharge_at_hand", stores, periods, SLOT, unit="MW")
    weather, bought = _add_weather_at_hand(model), _add_imports_at_hand(model)

    @model.constraint(stores, periods, SLOT, unit="MW")
    def power_to_discharge(name: str, p: int, s: Slot) -> Expression:
        return at_hand[name, p, s] <= BySlot(most[name][p]) * capacity[name, p]

    @model.constraint(stores, periods, SLOT, unit="MWh")
    def energy_to_discharge(name: str, p: int, s: Slot) -> Expression:
        stored = model["level"][name, p, BEFORE] - floor[name][p] * duration[name][p] * capacity[name, p]
        return RESERVE_HOURS * at_hand[name, p, s] <= sqrt(efficiency[name][p]) * stored

    def ceiling(zone: str, p: int, s: Slot) -> Expression:
        running = sum(
            BySlot(most[name][p])
            * (model["committed"][name, p, s] if name in committed else capacity[name, p])
            for name in firm.at(zone)
        )
        own = running + weather(zone, p, s) + bought(zone, p, s)
        own += sum(at_hand[name, p, s] for name in stores.at(zone))
        return safety[zone][p] * own + model.trade.total(zone, p, s)

    # supply_safety × the most that running plants, stores and imports could give + net import ≥ load × (1 + reserve)
    @model.constraint(
        areas, periods, SLOT, unit="MW", role="need", says="the upward reserve", given=["upward_reserve"]
    )
    def upward_reserve(area: str, p: int, s: Slot) -> Expression:
        supply = sum(ceiling(zone, p, s) for zone in system.zones_of(area))
        short = shortfall_of(model, "upward_reserve", area, p, s)
        return supply + short - load(model, area, p, 1 + share[area][p]) >= 0


def _add_weather_at_hand(model: Model) -> Rule:
    """By zone, period and slot. What `variable_limit` bars from the load is no reserve for it either."""
    problem, periods, plants = model.problem, model.periods, model.assets("variable")
    most = {name: problem.capacity_factor(name) for name in plants}

    def possible(zone: str, p: int, _: Slot) -> Expression:
        return sum(BySlot(most[name][p]) * model["capacity"][name, p] for name in plants.at(zone))

    areas, share = model.areas("variable_limit")
    if not (areas and plants):
        return possible
    usable = model.variable("variable_at_hand", model.zones, periods, SLOT, unit="MW")

    @model.constraint(model.zones, periods, SLOT, unit="MW")
    def weather_at_hand(zone: str, p: int, s: Slot) -> Expression:
        return usable[zone, p, s] <= possible(zone, p, s)

    @model.constraint(model.zones if len(model.zones) > 1 else Axis("zone", ()), periods, SLOT, unit="MW")
    def weather_in_use(zone: str, p: int, s: Slot) -> Expression:
        return sum(model["output"][name, p, s] for name in plants.at(zone)) <= usable[zone, p, s]

    @model.limit(areas, periods, SLOT, unit="MW", says="the most variable output", given=["variable_limit"])
    def variable_limit_at_hand(area: str, p: int, s: Slot) -> Expression:
        total = sum(usable[zone, p, s] for zone in problem.system.zones_of(area))
        return total <= load(model, area, p, share[area][p])

    return lambda zone, p, s: usable[zone, p, s]


def _add_imports_at_hand(model: Model) -> Rule:
    """By zone, period and slot. Imports under one limit share it, whether they buy or stand by."""
    periods, imports = model.periods, model.assets("import")
    limited, members, limit = model.scopes("capacity_limit", imports)
    most = {name: model.problem.capacity_factor(name) for name in imports}
    delivered = model.values(imports, "efficiency")
    booked = model.variable("import_at_hand", imports, periods, SLOT, unit="MW")

    @model.constraint(imports, periods, SLOT, unit="MW")
    def import_in_use(name: str, p: int, s: Slot) -> Expression:
        return model["output"][name, p, s] <= BySlot(most[name][p]) * booked[name, p, s]

    @model.limit(limited, periods, SLOT, unit="MW", says="the most power bought", given=["capacity_limit"])
    def import_limit_at_hand(scope: str, p: int, s: Slot) -> Expression:
        total = sum(booked[name, p, s] for name in members[scope])
        return total <= limit[scope][p] if limit[scope][p] < inf else SKIP

    return lambda zone, p, s: sum(
        BySlot(delivered[name][p] * most[name][p]) * booked[name, p, s] for name in imports.at(zone)
    )


def _add_downward(model: Model, areas: Axis, share: dict[str, list[float]]) -> None:
    problem, periods = model.problem, model.periods
    stores, plants, capacity = _within(model, areas, "storage"), committed_assets(problem), model["capacity"]
    least = {name: least_output(problem, name) for name in plants}
    duration, efficiency = model.values(stores, "duration"), model.values(stores, "efficiency")
    safety = model.by_area(model.zones, "supply_safety")
    at_hand = model.variable("charge_at_hand", stores, periods, SLOT, unit="MW")

    @model.constraint(stores, periods, SLOT, unit="MW")
    def power_to_charge(name: str, p: int, s: Slot) -> Expression:
        return at_hand[name, p, s] <= capacity[name, p]

    @model.constraint(stores, periods, SLOT, unit="MWh")
    def room_to_charge(name: str, p: int, s: Slot) -> Expression:
        room = duration[name][p] * capacity[name, p] - model["level"][name, p, BEFORE]
        return RESERVE_HOURS * sqrt(efficiency[name][p]) * at_hand[name, p, s] <= room

    def floor(zone: str, p: int, s: Slot) -> Expression:
        running = sum(BySlot(least[name][p]) * model["committed"][name, p, s] for name in plants.at(zone))
        taken = sum(at_hand[name, p, s] for name in stores.at(zone))
        return safety[zone][p] * running - taken + model.trade.total(zone, p, s)

    # supply_safety × the least that running plants must give − what stores could take + net import
    # ≤ load × (1 − reserve)
    @model.constraint(
        areas, periods, SLOT, unit="MW", role="need", says="the downward reserve", given=["downward_reserve"]
    )
    def downward_reserve(area: str, p: int, s: Slot) -> Expression:
        supply = sum(floor(zone, p, s) for zone in problem.system.zones_of(area))
        short = shortfall_of(model, "downward_reserve", area, p, s)
        return supply - short - load(model, area, p, 1 - share[area][p]) <= 0
