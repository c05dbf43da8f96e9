"""Which units run in each slot, and what that allows their output to be.

Like units are one whole number. All else is in MW, so a technology without a `unit_size` has the same
rules with units as small as it likes. A day's commitment repeats, as its stored energy does.
"""

from collections.abc import Iterator
from math import ceil

import numpy as np

from mixplan.case.system import SYSTEM
from mixplan.model.core import Expression, Model
from mixplan.model.each_slot import BEFORE, EACH_SLOT, NOW, BySlot, Only, Slot
from mixplan.model.problem import Problem

COMMITMENT_PARAMETERS = ("min_output", "min_up", "min_down", "start_cost", "stop_cost")

SHORTFALLS = {
    "upward_reserve": 0.5,
    "downward_reserve": 0.5,
    "minimum_output": 1.0,
    "ramp_up": 0.25,
    "ramp_down": 0.25,
}
"""What may give way besides the load, each with its price as a share of `lost_load_cost`."""


def committed_plants(problem: Problem) -> list[str]:
    """The plants for which it matters whether a unit runs. All others are always at hand."""
    return [
        name
        for name in problem.system.of_kind("dispatchable")
        if any(problem.values(name, parameter).any() for parameter in COMMITMENT_PARAMETERS)
    ]


def least_output(problem: Problem, name: str) -> np.ndarray:
    """Per MW running, by period and slot. A unit that is derated below its minimum runs at what it has."""
    return np.minimum(problem.values(name, "min_output")[:, np.newaxis], problem.availability(name))


def add_commitment(model: Model) -> None:
    add_running_limits(model)
    _add_whole_units(model)
    _add_up_and_down_times(model)
    _add_switching_costs(model)


def add_running_limits(model: Model) -> None:
    """All that binds the output once the commitment is known."""
    problem, periods = model.problem, model.periods
    plants, output = committed_plants(problem), model["output"]
    committed, started, stopped, below = (
        model.variable(family, plants, periods, EACH_SLOT)
        for family in ("committed", "started", "stopped", "below_minimum")
    )
    shortfall = _add_shortfalls(model)
    most = {name: problem.availability(name) for name in plants}
    least = {name: least_output(problem, name) for name in plants}

    @model.constraint(plants, periods, EACH_SLOT, unit="MW", says="starts and stops")
    def switching(name: str, p: int, s: Slot) -> Expression:
        change = committed[name, p, s] - committed[name, p, BEFORE]
        return change == started[name, p, s] - stopped[name, p, s]

    @model.constraint(plants, periods, EACH_SLOT, unit="MW", says="the running capacity")
    def most_output(name: str, p: int, s: Slot) -> Expression:
        return output[name, p, s] <= BySlot(most[name][p]) * committed[name, p, s]

    @model.limit(plants, periods, EACH_SLOT, unit="MW", says="the least output of running units")
    def min_output(name: str, p: int, s: Slot) -> Expression:
        return output[name, p, s] + below[name, p, s] >= BySlot(least[name][p]) * committed[name, p, s]

    @model.constraint(periods, EACH_SLOT, unit="MW")
    def minimum_output_shortfall(p: int, s: Slot) -> Expression:
        return shortfall["minimum_output", p, s] == sum(below[name, p, s] for name in plants)

    _replace_ramps(model, least)
    _add_curtailment(model)
    _add_shared_power(model)


def _add_shortfalls(model: Model) -> Expression:
    """Without a price for lost load, nothing gives way."""
    most = None if model.problem.given(SYSTEM, "lost_load_cost") else 0
    shortfall = model.variable("shortfall", list(SHORTFALLS), model.periods, EACH_SLOT, most=most)
    penalised = model.variable("penalised", model.periods)

    @model.constraint(model.periods, unit="MWh/yr")
    def yearly_shortfall(p: int) -> Expression:
        return penalised[p] == sum(
            share * model.over_the_year(shortfall[kind, p, NOW]) for kind, share in SHORTFALLS.items()
        )

    model.charge("shortfall", "lost_load_cost", penalised)
    return shortfall


def _add_whole_units(model: Model) -> None:
    lumpy = model.having("unit_size", committed_plants(model.problem))
    online = model.variable("online", lumpy, model.periods, EACH_SLOT, whole=True)
    size = model.values(lumpy, "unit_size")

    @model.constraint(lumpy, model.periods, EACH_SLOT, unit="MW", says="whole units", given=["unit_size"])
    def whole_units_online(name: str, p: int, s: Slot) -> Expression:
        return model["committed"][name, p, s] == size[name][p] * online[name, p, s]


def _add_up_and_down_times(model: Model) -> None:
    plants, periods, slots = committed_plants(model.problem), model.periods, model.slots
    committed, capacity = model["committed"], model["capacity"]
    up, down = model.values(plants, "min_up"), model.values(plants, "min_down")
    previous, duration = model.problem.slots.previous.tolist(), model.problem.slots.duration.tolist()

    def last(hours: float, s: int) -> Iterator[int]:
        """The slots of these last hours; more than a day's go round it again."""
        for _ in range(max(ceil(hours / duration[s] - 1e-9), 1)):
            yield s
            s = previous[s]

    # what started within the least up time is still running
    @model.limit(plants, periods, slots, unit="MW", says="the least time that a unit runs")
    def min_up(name: str, p: int, s: int) -> Expression:
        return sum(model["started"][name, p, t] for t in last(up[name][p], s)) <= committed[name, p, s]

    # what stopped within the least down time is still at rest
    @model.limit(plants, periods, slots, unit="MW", says="the least time that a unit rests")
    def min_down(name: str, p: int, s: int) -> Expression:
        resting = sum(model["stopped"][name, p, t] for t in last(down[name][p], s))
        return resting + committed[name, p, s] <= capacity[name, p]


def _add_switching_costs(model: Model) -> None:
    plants, slots = committed_plants(model.problem), model.problem.slots
    starts = model.variable("starts", plants, model.periods)

    @model.constraint(plants, model.periods, unit="MW/yr")
    def yearly_starts(name: str, p: int) -> Expression:
        return starts[name, p] == BySlot(slots.weight / slots.duration) * model["started"][name, p, NOW]

    # A day repeats, so it has as many stops as starts.
    model.charge("start", "start_cost", starts)
    model.charge("stop", "stop_cost", starts)


def _replace_ramps(model: Model, least: dict[str, np.ndarray]) -> None:
    """Only running units ramp, and a unit starts and stops at its least output, or one ramp if that is more."""
    periods, slots, output = model.periods, model.problem.slots, model["output"]
    for family in ("ramp_up", "ramp_down"):
        model.constraints[family].deactivate()
    pace = model.values(model.having("ramp", model.problem.system.fleet), "ramp")
    over = {way: model.variable(f"over_{way}", list(pace), periods, EACH_SLOT) for way in ("rise", "fall")}

    def within_ramp(way: str, name: str, p: int) -> Expression:
        step = pace[name][p] * slots.duration
        high, low = (NOW, BEFORE) if way == "rise" else (BEFORE, NOW)
        change = output[name, p, high] - output[name, p, low] - over[way][name, p, NOW]
        allowed = BySlot(step) * model["capacity"][name, p]
        if name in least:
            started, stopped = model["started"][name, p, NOW], model["stopped"][name, p, NOW]
            helping, hindering = (started, stopped) if way == "rise" else (stopped, started)
            staying = model["committed"][name, p, NOW] - started
            floor = {NOW: least[name][p], BEFORE: least[name][p][slots.previous]}
            leap = np.maximum(floor[high], step)
            allowed = BySlot(step) * staying + BySlot(leap) * helping - BySlot(floor[low]) * hindering
        return Only(change <= allowed, where=~slots.is_first & (step < 1))

    @model.limit(list(pace), periods, EACH_SLOT, unit="MW", says="the ramp limit, up", given=["ramp"])
    def running_ramp_up(name: str, p: int, _: Slot) -> Expression:
        return within_ramp("rise", name, p)

    @model.limit(list(pace), periods, EACH_SLOT, unit="MW", says="the ramp limit, down", given=["ramp"])
    def running_ramp_down(name: str, p: int, _: Slot) -> Expression:
        return within_ramp("fall", name, p)

    @model.constraint(["ramp_up", "ramp_down"], periods, EACH_SLOT, unit="MW")
    def ramp_shortfall(kind: str, p: int, s: Slot) -> Expression:
        beyond = over["rise" if kind == "ramp_up" else "fall"]
        return model["shortfall"][kind, p, s] == sum(beyond[name, p, s] for name in pace)


def _add_curtailment(model: Model) -> None:
    problem, plants = model.problem, model.problem.system.of_kind("variable")
    curtailed = model.variable("curtailed", model.periods, free=True)
    hours = {name: (problem.availability(name) @ problem.slots.weight).tolist() for name in plants}

    @model.constraint(model.periods, unit="MWh/yr")
    def yearly_curtailment(p: int) -> Expression:
        spilt = (
            hours[name][p] * model["capacity"][name, p] - model["generation"][name, p] for name in plants
        )
        return curtailed[p] == sum(spilt)

    model.charge("curtailment", "curtailment_cost", curtailed)


def _add_shared_power(model: Model) -> None:
    """A store may charge for part of a slot and discharge for the rest, but not do both at once."""

    @model.constraint(model.problem.system.of_kind("storage"), model.periods, EACH_SLOT, unit="MW")
    def shared_power(name: str, p: int, s: Slot) -> Expression:
        return model["charge"][name, p, s] + model["output"][name, p, s] <= model["capacity"][name, p]
