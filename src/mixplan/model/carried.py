"""The levels of reservoirs and seasonal stores, where months or single days are modelled apart."""

import numpy as np

from mixplan.model.axes import SLOT, BySlot, Only, Slot
from mixplan.model.core import Expression, Model, Rule, weighted_sum
from mixplan.model.shortfalls import STORED_ENERGY, add_slack
from mixplan.model.storage import energy_capacity
from mixplan.series.slots import HOURS_PER_YEAR

GIVEN_LEVELS = ("opening_level", "least_closing_level", "most_closing_level")


def add_monthly_levels(model: Model) -> None:
    """A month draws evenly on what the months before it left. Each year ends at the level at which it began."""
    problem, periods = model.problem, model.periods
    if not (carriers := model.carriers()):
        return
    months = problem.timeline.ticks_per_year
    drawn = model.variable("drawdown", carriers, periods, unit="MW", lower=-np.inf)
    _feed(model, lambda name, p, _: drawn[name, p])
    assert problem.history is not None
    if problem.history["time"].dt.month.nunique() < months:
        # The series are then shorter than the months that they stand for, so only they can show what must fit.
        @model.constraint(carriers, periods.where(lambda p: not p % months), unit="MW")
        def yearly_drawdown(name: str, p: int) -> Expression:
            return weighted_sum((1.0, drawn[name, p + month]) for month in range(months)) == 0

        return
    above_floor = model.variable("carried", carriers, periods, unit="MWh")
    floor, loss = model.values(carriers, "min_level"), model.values(carriers, "self_discharge")

    @model.constraint(carriers, periods, unit="MWh", says="the level from month to month")
    def next_month(name: str, p: int) -> Expression:
        left = (1 - loss[name][p]) ** np.arange(HOURS_PER_YEAR // months + 1)
        ending = float(left[-1]) * above_floor[name, p] - float(left[:-1].sum()) * drawn[name, p]
        return above_floor[name, p - p % months + (p + 1) % months] == ending

    @model.constraint(
        carriers, periods, unit="MWh", says="the size of the store", given=["duration", "volume"]
    )
    def most_carried(name: str, p: int) -> Expression:
        return above_floor[name, p] <= (1 - floor[name][p]) * energy_capacity(model, name, p)


def add_level_corrections(model: Model) -> None:
    """Energy that a level gains or loses by no real means is a shortfall."""
    if not (carriers := model.carriers()):
        return
    periods, size = model.periods, add_slack(model, "off_course", STORED_ENERGY, carriers)
    correction = model.variable("level_correction", carriers, periods, SLOT, unit="MW", lower=-np.inf)
    _feed(model, lambda name, p, s: correction[name, p, s])

    @model.constraint(carriers, periods, SLOT, unit="MW")
    def most_gained(name: str, p: int, s: Slot) -> Expression:
        return correction[name, p, s] <= size(name, p, s)

    @model.constraint(carriers, periods, SLOT, unit="MW")
    def most_lost(name: str, p: int, s: Slot) -> Expression:
        return -correction[name, p, s] <= size(name, p, s)


def add_given_levels(model: Model) -> None:
    """A span opens and closes at levels that whoever holds the fleet sets, and does not repeat."""
    if not (carriers := model.carriers()):
        return
    periods, slots, level = model.periods, model.problem.slots, model["level"]
    opening, least, most = (
        model.variable(family, carriers, periods, unit="MWh", role="decision", derived=True)
        for family in GIVEN_LEVELS
    )
    start = model.variable("day_start", carriers, periods, SLOT, unit="MWh")

    @model.constraint(carriers, periods, SLOT, unit="MWh")
    def opens(name: str, p: int, s: Slot) -> Expression:
        return start[name, p, s] == opening[name, p]

    @model.constraint(carriers, periods, SLOT, unit="MWh")
    def closes_above(name: str, p: int, s: Slot) -> Expression:
        return Only(least[name, p] <= level[name, p, s], where=slots.is_last)

    @model.constraint(carriers, periods, SLOT, unit="MWh")
    def closes_below(name: str, p: int, s: Slot) -> Expression:
        return Only(level[name, p, s] <= most[name, p], where=slots.is_last)


def _feed(model: Model, megawatts: Rule) -> None:
    """Adds to the level of each carrier, in each slot."""
    carriers, hours = model.carriers(), BySlot(model.problem.slots.duration)
    model.extend("stored_energy", lambda name, p, s: hours * megawatts(name, p, s) if name in carriers else 0)
    if "water" in model.constraints:
        model.extend("water", lambda name, p, s: -hours * megawatts(name, p, s))
