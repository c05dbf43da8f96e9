"""The days in their order. Each was operated as if it repeated, so what passes midnight is seen only here."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from mixplan.methods.two_layer.day_model import SIZES, SWITCHING, Patterns
from mixplan.methods.two_layer.days import HOURLY, Calendar
from mixplan.methods.two_layer.duties import Duty, Outcome
from mixplan.methods.two_layer.screen import switching
from mixplan.methods.two_layer.settings import MIDNIGHT
from mixplan.methods.two_layer.stores import short_of_energy
from mixplan.methods.two_layer.trial import NOISE, ODD_SWITCHING, Trial
from mixplan.model.monthly import MONTHS
from mixplan.series.slots import HOURS_PER_YEAR
from mixplan.series.typical import HOURS

ACROSS_MIDNIGHT = (
    *("running_ramp_up", "running_ramp_down", "start_ramp", "stop_ramp"),
    *("min_up", "min_down", "odd_min_up", "odd_min_down"),
)


@dataclass(frozen=True)
class Midnights:
    outcomes: list[Outcome]
    """Of every day."""
    calendar: Calendar
    patterns: Patterns

    def further_starts(self) -> np.ndarray:
        """MW/yr by plant and period: the starts after the day before, less those after the day's own evening."""
        years, plants = len(self.patterns.operation.system.years), self.outcomes[0].duty.trial.model.plants
        starts = np.zeros((len(plants), years * MONTHS))
        for days, orders in self._orders():
            running = np.array([_running(day) for day in days])
            real = (running[..., 0] - np.roll(running[..., -1], 1, axis=0)).clip(0).sum(axis=1)
            further = real - (running[..., 0] - running[..., -1]).clip(0).sum(axis=1)
            for periods in orders:
                shares = self.calendar.shares[np.arange(len(days)), periods % MONTHS]
                np.add.at(starts.T, periods, further * shares[:, np.newaxis])
        return starts * MONTHS * HOURS_PER_YEAR / HOURS

    def in_doubt(self) -> list[Duty]:
        """Days that pass alone, and must be operated together."""
        duties: dict[object, Duty] = {}
        follows = np.r_[False, np.diff(self.calendar.dates) == np.timedelta64(1, "D")]
        for days, orders in self._orders():
            passed = np.array([not day.verdict.failed for day in days])
            breaks = np.flatnonzero(~(follows & passed & np.roll(passed, 1)))
            for rows in np.split(np.arange(len(days)), breaks):
                for span, duty in self._doubts([days[row] for row in rows]) if len(rows) > 1 else ():
                    known = duties.get(duty.trial.key, duty)
                    periods = sorted({*known.months, *orders[:, rows[span]].ravel().tolist()})
                    cut_short = known.cut_short + duty.cut_short
                    duties[duty.trial.key] = replace(
                        duty, months=periods, stands_for=periods, cut_short=cut_short
                    )
        return list(duties.values())

    def _orders(self) -> Iterator[tuple[list[Outcome], np.ndarray]]:
        """The series' days with the fleets that they meet, and each set of periods in which they meet those."""
        places = {(day.duty.row, p): at for at, day in enumerate(self.outcomes) for p in day.duty.months}
        alike: dict[tuple[int, ...], list[np.ndarray]] = {}
        for year in range(len(self.patterns.operation.system.years)):
            for periods in year * MONTHS + np.array(self.calendar.orders):
                alike.setdefault(tuple(places[place] for place in enumerate(periods)), []).append(periods)
        for order, each in alike.items():
            yield [self.outcomes[at] for at in order], np.array(each)

    def _doubts(self, days: list[Outcome]) -> Iterator[tuple[slice, Duty]]:
        for span in (slice(first, first + 2) for first in range(len(days) - 1)):
            both = self._together(days[span], np.maximum)
            if not all(_joins(both.trial, days[span], check) for check in both.trial.model.patterns):
                yield span, both
        for span, parameter in _cut_short(days):
            yield span, replace(self._together(days[span], np.maximum), cut_short=(parameter,))
        system = self.patterns.operation.system
        stores = np.flatnonzero(
            np.isin(system.fleet, list({*system.of_kind("storage")} - {*system.carriers}))
        )
        if any(day.duty.trial.fleet[stores].any() for day in days):
            for check in dict.fromkeys((HOURLY, self.calendar.counted)):
                for span, is_proven in short_of_energy(self.patterns, days, check):
                    # The larger of two months' fleets could hide what is known to fail.
                    yield span, self._together(days[span], np.minimum if is_proven else np.maximum)

    def _together(self, days: list[Outcome], of_fleets: np.ufunc) -> Duty:
        second = days[1].duty
        trial = replace(
            second.unsteered(),
            model=self.patterns.model(second.trial.model.year, second.row - 1, len(days)),
            fleet=of_fleets.reduce([day.duty.trial.fleet for day in days]),
            levels=np.vstack([days[0].duty.trial.levels[:1], days[-1].duty.trial.levels[1:]]),
        )
        more = f" and the next {len(days) - 2}" if len(days) > 2 else ""
        label = f"{MIDNIGHT} {self.calendar.dates[second.row]:%Y-%m-%d}{more}"
        return Duty(label, second.row, trial, [], [], np.zeros(MONTHS))


def _running(day: Outcome, check: str = HOURLY) -> np.ndarray:
    """The MW committed of the like units and of the odd one, each by plant and step."""
    model, values = day.duty.trial.model, day.verdict.schedules[check].values
    odd = np.zeros_like(values["committed"])
    if len(values["odd_committed"]):
        odd[[model.plants.index(name) for name in model.lumpy]] = values["odd_committed"]
    return np.array([values["committed"] - odd, odd])


def _cut_short(days: list[Outcome]) -> Iterator[tuple[slice, str]]:
    """Two days cannot show a least time of more than one. Where it is broken, that long before and after."""
    model, running = days[0].duty.trial.model, np.concatenate([_running(day) for day in days], axis=2)
    for index, name in enumerate(model.plants):
        sizes = np.array([day.duty.trial.like_and_odd(name) for day in days]).T.repeat(HOURS, axis=1)
        for parameter, state in (("min_up", running[:, index]), ("min_down", sizes - running[:, index])):
            if (hours := ceil(model.problem.values(name, parameter)[0] - 1e-9)) <= HOURS:
                continue
            # An odd unit changes its size from month to month, and stays the same unit.
            state = np.array([state[0] / max(sizes.max(), 1), state[1] > NOISE * sizes.max()])
            entered = np.diff(state, prepend=state[:, :1]).clip(0)
            lately = np.array([np.convolve(each, np.ones(hours))[: len(each)] for each in entered])
            is_broken = (lately > state + NOISE).any(axis=0)
            for hour in np.flatnonzero(is_broken & ~np.r_[False, is_broken[:-1]]):
                yield (
                    slice(max(hour - hours, 0) // HOURS, (hour + hours) // HOURS + 1),
                    f"`{name}.{parameter}`",
                )


def _joins(both: Trial, days: list[Outcome], check: str) -> bool:
    """Puts the two schedules, end to end, into the rows of the two days' model."""
    model, pattern = both.model, both.model.patterns[check]
    if not model.plants and not any(model.problem.given(name, "ramp") for name in model.problem.system.fleet):
        return True
    layout, output = (
        pattern.layout,
        np.hstack([day.verdict.schedules[check].values["output"] for day in days]),
    )
    x = np.zeros(len(layout.program.columns))
    x[layout.columns(*SIZES)], x[layout.columns("output")] = both.fleet, output.ravel()
    like, odd = np.concatenate([_running(day, check) for day in days], axis=2)
    if len(layout.columns("odd_size")):
        lumpy = [model.plants.index(name) for name in model.lumpy]
        odd[lumpy] = (odd[lumpy] > 0) * both.odd_sizes[:, np.newaxis]
        x[layout.columns("odd_size", *ODD_SWITCHING)] = np.r_[both.odd_sizes, np.ravel(switching(odd[lumpy]))]
    x[layout.columns(*SWITCHING)] = np.ravel(np.add(switching(like), switching(odd)))
    activity = layout.program.matrix @ x
    if any(model.problem.system.assets[name].series for name in model.plants):
        activity += pattern.of(model.row).matrix @ x
    rows = layout.rows(*ACROSS_MIDNIGHT)
    lower, upper = layout.program.row_bounds(rows)
    miss = np.maximum(lower - activity[rows], activity[rows] - upper).max(initial=0)
    return bool(miss <= NOISE * both.peak())
