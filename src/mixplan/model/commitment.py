"""Which units run in each slot, and what that allows their output to be.

Like units are one integer, and capacity that is no multiple of `unit_size` leaves one odd unit. All else
is in MW, so a technology without a `unit_size` has the same rules with units as small as it likes.
A day's commitment repeats, as its stored energy does; that of a longer span has no past.
"""

from math import ceil

import numpy as np

from mixplan.case.system import SYSTEM
from mixplan.case.vocabulary import FLEET
from mixplan.model.axes import BEFORE, NOW, SLOT, Axis, BySlot, Only, Slot
from mixplan.model.core import Expression, Model, Rule
from mixplan.model.problem import Problem
from mixplan.series.slots import Slots
from mixplan.series.typical import HOURS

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
        if any(problem.parameters.yearly(name, parameter).any() for parameter in COMMITMENT_PARAMETERS)
    ]


def committed_assets(problem: Problem) -> Axis:
    return Axis("asset", committed_plants(problem))


def least_output(problem: Problem, name: str) -> np.ndarray:
    """Per MW running, by period and slot. A unit that is derated below its minimum runs at what it has."""
    return np.minimum(problem.values(name, "min_output")[:, np.newaxis], problem.capacity_factor(name))


def add_commitment(model: Model) -> None:
    add_running_limits(model)
    _add_integer_units(model)
    _add_up_and_down_times(model)


def add_running_limits(model: Model) -> None:
    """All that binds the output once the commitment is known."""
    problem, periods = model.problem, model.periods
    plants, output = committed_assets(problem), model["output"]
    committed, started, stopped, below = (
        model.variable(family, plants, periods, SLOT, unit="MW")
        for family in ("committed", "started", "stopped", "below_minimum")
    )
    shortfall = _add_shortfalls(model)
    most = {name: problem.capacity_factor(name) for name in plants}
    least = {name: least_output(problem, name) for name in plants}

    @model.constraint(plants, periods, SLOT, unit="MW", says="starts and stops")
    def switching(name: str, p: int, s: Slot) -> Expression:
        change = committed[name, p, s] - committed[name, p, BEFORE]
        return change == started[name, p, s] - stopped[name, p, s]

    @model.constraint(plants, periods, SLOT, unit="MW", says="the running capacity")
    def most_output(name: str, p: int, s: Slot) -> Expression:
        return output[name, p, s] <= BySlot(most[name][p]) * committed[name, p, s]

    @model.limit(plants, periods, SLOT, unit="MW", says="the least output of running units")
    def min_output(name: str, p: int, s: Slot) -> Expression:
        return output[name, p, s] + below[name, p, s] >= BySlot(least[name][p]) * committed[name, p, s]

    @model.constraint(periods, SLOT, unit="MW")
    def minimum_output_shortfall(p: int, s: Slot) -> Expression:
        return shortfall["minimum_output", p, s] == sum(below[name, p, s] for name in plants)

    _replace_ramps(model, least)
    _add_start_and_stop_ramps(model, most, least)
    _add_switching_costs(model)
    _add_curtailment(model)
    _add_shared_power(model)


def _add_shortfalls(model: Model) -> Expression:
    """Without a price for lost load, nothing gives way."""
    most = np.inf if model.problem.given(SYSTEM, "lost_load_cost") else 0
    shortfall = model.variable(
        "shortfall", Axis("kind", SHORTFALLS), model.periods, SLOT, unit="MW", upper=most
    )
    penalised = model.variable("penalised", model.periods, unit="MWh/yr")

    @model.constraint(model.periods, unit="MWh/yr")
    def yearly_shortfall(p: int) -> Expression:
        return penalised[p] == sum(
            share * shortfall.over_the_year(kind, p) for kind, share in SHORTFALLS.items()
        )

    model.cost("shortfall", "lost_load_cost", penalised)
    return shortfall


def _add_integer_units(model: Model) -> None:
    """There is no odd unit until whoever holds the fleet sets `odd_size`, and scales `odd_online` to it."""
    lumpy, periods = model.having("unit_size", committed_assets(model.problem)), model.periods
    online = model.variable("online", lumpy, periods, SLOT, unit="", integer=True)
    odd_online = model.variable("odd_online", lumpy, periods, SLOT, unit="", integer=True, upper=1)
    model.variable("odd_size", lumpy, periods, unit="MW", role="decision", derived=True, upper=0)
    odd, started, stopped = (
        model.variable(f"odd_{family}", lumpy, periods, SLOT, unit="MW")
        for family in ("committed", "started", "stopped")
    )
    size = model.values(lumpy, "unit_size")

    @model.constraint(lumpy, periods, SLOT, unit="MW", says="whole units", given=["unit_size"])
    def whole_units_online(name: str, p: int, s: Slot) -> Expression:
        return model["committed"][name, p, s] == size[name][p] * online[name, p, s] + odd[name, p, s]

    @model.constraint(lumpy, periods, SLOT, unit="MW", says="the odd unit", given=["unit_size"])
    def odd_unit_online(name: str, p: int, s: Slot) -> Expression:
        return odd[name, p, s] == size[name][p] * odd_online[name, p, s]

    @model.constraint(lumpy, periods, SLOT, unit="MW")
    def odd_switching(name: str, p: int, s: Slot) -> Expression:
        return odd[name, p, s] - odd[name, p, BEFORE] == started[name, p, s] - stopped[name, p, s]

    @model.constraint(lumpy, periods, SLOT, unit="MW")
    def odd_start_counts(name: str, p: int, s: Slot) -> Expression:
        return started[name, p, s] <= model["started"][name, p, s]

    @model.constraint(lumpy, periods, SLOT, unit="MW")
    def odd_stop_counts(name: str, p: int, s: Slot) -> Expression:
        return stopped[name, p, s] <= model["stopped"][name, p, s]


def _add_up_and_down_times(model: Model) -> None:
    """They hold for the like units and for the odd one apart, so that neither stands in for the other."""
    plants, periods, slots = committed_assets(model.problem), model.periods, model.problem.slots
    lumpy, position = model.having("unit_size", plants), slots.position
    up, down = model.values(plants, "min_up"), model.values(plants, "min_down")
    count = int(position.max()) + 1
    repeats = count * slots.duration[0] <= HOURS

    def odd(family: str, *index: object) -> Expression:
        return model["odd_size" if family == "capacity" else f"odd_{family}"][index]

    def like(family: str, *index: object) -> Expression:
        return model[family][index] - (odd(family, *index) if index[0] in lumpy else 0)

    def lately(units: Rule, family: str, name: str, p: int, hours: float) -> Expression:
        """More than a day's hours go round a day that repeats again."""
        times = np.bincount(np.arange(_steps(slots, hours)) % count).tolist()
        return sum(
            (times[k] if repeats else BySlot(1.0 * (position > k))) * units(family, name, p, NOW - k)
            for k in range(len(times))
        )

    # what started within the least up time is still running
    def runs(units: Rule, name: str, p: int) -> Expression:
        return lately(units, "started", name, p, up[name][p]) <= units("committed", name, p, NOW)

    # what stopped within the least down time is still at rest
    def rests(units: Rule, name: str, p: int) -> Expression:
        resting = lately(units, "stopped", name, p, down[name][p])
        return resting + units("committed", name, p, NOW) <= units("capacity", name, p)

    @model.limit(plants, periods, SLOT, unit="MW", says="the least time that a unit runs")
    def min_up(name: str, p: int, _: Slot) -> Expression:
        return runs(like, name, p)

    @model.limit(plants, periods, SLOT, unit="MW", says="the least time that a unit rests")
    def min_down(name: str, p: int, _: Slot) -> Expression:
        return rests(like, name, p)

    @model.limit(lumpy, periods, SLOT, unit="MW", says="the odd unit's least run", given=["min_up"])
    def odd_min_up(name: str, p: int, _: Slot) -> Expression:
        return runs(odd, name, p)

    @model.limit(lumpy, periods, SLOT, unit="MW", says="the odd unit's least rest", given=["min_down"])
    def odd_min_down(name: str, p: int, _: Slot) -> Expression:
        return rests(odd, name, p)


def _steps(slots: Slots, hours: float) -> int:
    """Units switch on the hour, so they keep a state for whole hours."""
    return max(round(max(ceil(hours - 1e-9), 1) / slots.duration[0]), 1)


def _add_switching_costs(model: Model) -> None:
    plants, slots = committed_assets(model.problem), model.problem.slots
    starts = model.variable("starts", plants, model.periods, unit="MW/yr")

    @model.constraint(plants, model.periods, unit="MW/yr")
    def yearly_starts(name: str, p: int) -> Expression:
        return starts[name, p] == model["started"].over_the_year(
            name, p, weights=slots.weight / slots.duration
        )

    # A day repeats, so it has as many stops as starts.
    model.cost("start", "start_cost", starts)
    model.cost("stop", "stop_cost", starts)


def _replace_ramps(model: Model, least: dict[str, np.ndarray]) -> None:
    """Only running units ramp, and a unit starts and stops at its least output, or one ramp if that is more."""
    periods, slots, output = model.periods, model.problem.slots, model["output"]
    del model.constraints["ramp_up"], model.constraints["ramp_down"]
    pace = model.values(slow := model.having("ramp", model.assets(*FLEET)), "ramp")
    over = {way: model.variable(f"over_{way}", slow, periods, SLOT, unit="MW") for way in ("rise", "fall")}

    def within_ramp(way: str, name: str, p: int) -> Expression:
        step = pace[name][p] * slots.duration
        high, low = (NOW, BEFORE) if way == "rise" else (BEFORE, NOW)
        change = output[name, p, high] - output[name, p, low] - over[way][name, p, NOW]
        allowed = BySlot(step) * model["capacity"][name, p]
        if name in least:
            started, stopped = model["started"][name, p, NOW], model["stopped"][name, p, NOW]
            helping, hindering = (started, stopped) if way == "rise" else (stopped, started)
            staying = model["committed"][name, p, NOW] - started
            floor = {NOW: least[name][p], BEFORE: least[name][p][slots.lagged(1)]}
            leap = np.maximum(floor[high], step)
            allowed = BySlot(step) * staying + BySlot(leap) * helping - BySlot(floor[low]) * hindering
        return Only(change <= allowed, where=~slots.is_first & (step < 1))

    @model.limit(slow, periods, SLOT, unit="MW", says="the ramp limit, up", given=["ramp"])
    def running_ramp_up(name: str, p: int, _: Slot) -> Expression:
        return within_ramp("rise", name, p)

    @model.limit(slow, periods, SLOT, unit="MW", says="the ramp limit, down", given=["ramp"])
    def running_ramp_down(name: str, p: int, _: Slot) -> Expression:
        return within_ramp("fall", name, p)

    @model.constraint(Axis("kind", ["ramp_up", "ramp_down"]), periods, SLOT, unit="MW")
    def ramp_shortfall(kind: str, p: int, s: Slot) -> Expression:
        beyond = over["rise" if kind == "ramp_up" else "fall"]
        return model["shortfall"][kind, p, s] == sum(beyond[name, p, s] for name in pace)


def _add_start_and_stop_ramps(
    model: Model, most: dict[str, np.ndarray], least: dict[str, np.ndarray]
) -> None:
    """Summed over a technology, the ramp limit alone would lend a starting unit the ramp of one at full output."""
    periods, slots = model.periods, model.problem.slots
    plants, position = model.having("ramp", committed_assets(model.problem)), slots.position
    pace, up, count = model.values(plants, "ramp"), model.values(plants, "min_up"), int(position.max()) + 1

    # output ≤ most × committed − Σ over k of (most − leap − k × ramp)⁺ × what started k steps ago,
    # and likewise before a stop
    def within_reach(name: str, p: int, rising: bool) -> Expression:
        step, withheld = pace[name][p] * slots.duration, []
        for k in range(min(_steps(slots, up[name][p]), count)):
            lag = k if rising else -1 - k
            leap = np.maximum(np.roll(least[name][p], k if rising else -k), step)
            in_the_day = (position - lag > 0) & (position - lag < count)
            beyond = np.maximum(most[name][p] - leap - k * step, 0) * in_the_day
            if beyond.any():
                withheld.append(
                    BySlot(beyond) * model["started" if rising else "stopped"][name, p, NOW - lag]
                )
        over = model["over_rise"][name, p, NOW] if rising else model["over_fall"][name, p, Slot(-1)]
        reach = BySlot(most[name][p]) * model["committed"][name, p, NOW] - sum(withheld)
        return Only(model["output"][name, p, NOW] - over <= reach, where=step < 1)

    @model.limit(plants, periods, SLOT, unit="MW", says="the ramp after a start", given=["ramp"])
    def start_ramp(name: str, p: int, _: Slot) -> Expression:
        return within_reach(name, p, rising=True)

    @model.limit(plants, periods, SLOT, unit="MW", says="the ramp before a stop", given=["ramp"])
    def stop_ramp(name: str, p: int, _: Slot) -> Expression:
        return within_reach(name, p, rising=False)


def _add_curtailment(model: Model) -> None:
    problem, plants = model.problem, model.problem.system.of_kind("variable")
    by_slot = model.variable("curtailment", model.periods, SLOT, unit="MW", lower=-np.inf)
    curtailed = model.variable("curtailed", model.periods, unit="MWh/yr", lower=-np.inf)
    most = {name: problem.capacity_factor(name) for name in plants}

    @model.constraint(model.periods, SLOT, unit="MW")
    def curtailment(p: int, s: Slot) -> Expression:
        return by_slot[p, s] == sum(
            BySlot(most[name][p]) * model["capacity"][name, p] - model["output"][name, p, s]
            for name in plants
        )

    @model.constraint(model.periods, unit="MWh/yr")
    def yearly_curtailment(p: int) -> Expression:
        return curtailed[p] == by_slot.over_the_year(p)

    model.cost("curtailment", "curtailment_cost", curtailed)


def _add_shared_power(model: Model) -> None:
    """The linear bound on charging and discharging at once. A schedule that does both is solved again."""

    @model.constraint(model.assets("storage"), model.periods, SLOT, unit="MW")
    def shared_power(name: str, p: int, s: Slot) -> Expression:
        return model["charge"][name, p, s] + model["output"][name, p, s] <= model["capacity"][name, p]
