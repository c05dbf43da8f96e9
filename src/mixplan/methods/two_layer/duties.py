"""What a plan is asked to run: each day with each fleet that it meets, the stated peak, and the midnights."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from mixplan.methods.two_layer.day_model import Patterns
from mixplan.methods.two_layer.days import Calendar
from mixplan.methods.two_layer.hard_days import Year, hard_days, stated_peak_days
from mixplan.methods.two_layer.settings import MIDNIGHT
from mixplan.methods.two_layer.trial import Steering, Trial
from mixplan.model.monthly import MONTHS
from mixplan.solve.solver import Context


@dataclass(frozen=True)
class Fleets:
    """A plan as the lower layer meets it."""

    in_service: np.ndarray
    """MW, by month and technology."""
    demands: np.ndarray
    opening: np.ndarray
    """The ledger's columns before any day is entered."""


@dataclass(frozen=True)
class Duty:
    label: str
    row: int
    """Its place in the calendar."""
    trial: Trial
    months: list[int]
    """The periods that have this fleet and this day."""
    stands_for: list[int]
    """The periods that a rule from this day holds in."""
    shares: np.ndarray
    """Of the year, in each of its months."""

    @property
    def share(self) -> float:
        return float(self.shares.sum())

    @property
    def is_midnight(self) -> bool:
        return self.label.startswith(MIDNIGHT)

    @property
    def months_of_year(self) -> slice:
        return slice(self.trial.model.year * MONTHS, (self.trial.model.year + 1) * MONTHS)

    def allotted(self, allotment: np.ndarray) -> Self:
        return replace(self, trial=replace(self.trial, allotment=allotment))

    def unsteered(self) -> Trial:
        return replace(self.trial, allotment=np.full_like(self.trial.allotment, np.inf))


@dataclass(frozen=True)
class Duties:
    patterns: Patterns
    calendar: Calendar
    steering: list[Steering]
    tolerance: float
    context: Context

    def likeliest(self, fleets: Fleets, failed: list[Duty]) -> list[Duty]:
        """The chosen days, those that this plan makes hard, and those that an earlier plan `failed`."""
        duties = []
        for year in self._years(fleets):
            rows = [duty.row for duty in failed if duty.trial.model.year == year.index and duty.share]
            labels = {row: self.calendar.label(row) for row in (*self.calendar.chosen, *rows)}
            duties += self._of(fleets, year, labels | hard_days(self.calendar, year, self.tolerance))
        return duties + self.stated_peaks(fleets)

    def every_day(self, fleets: Fleets) -> list[Duty]:
        labels, duties = {row: self.calendar.label(row) for row in range(len(self.calendar.dates))}, []
        for year in self._years(fleets):
            duties += self._of(fleets, year, labels | hard_days(self.calendar, year, self.tolerance))
        return duties

    def stated_peaks(self, fleets: Fleets) -> list[Duty]:
        return [
            replace(duty, shares=np.zeros(MONTHS))
            for year in self._years(fleets)
            for duty in self._of(fleets, year, *stated_peak_days(self.calendar, year))
        ]

    def midnights(self, days: list[Duty]) -> Iterator[tuple[int, int, Duty]]:
        """The places of two days that follow each other, and both as one. Between months it has both fleets."""
        calendar = self.calendar
        places = {(day.row, month): index for index, day in enumerate(days) for month in day.months}
        follows = np.r_[False, np.diff(calendar.dates) == np.timedelta64(1, "D")]
        pairs: dict[tuple[int, int], list[int]] = {}
        for (row, month), after in places.items():
            is_own = month % MONTHS == calendar.months[row]
            earlier = month - month % MONTHS + int(calendar.months[row - 1]) if is_own else month
            if follows[row] and (row - 1, earlier) in places:
                pairs.setdefault((places[row - 1, earlier], after), []).extend((month, earlier))
        for (before, after), months in pairs.items():
            day = days[after]
            trial = replace(
                day.unsteered(),
                model=self.patterns.model(day.trial.model.year, day.row - 1, days=2),
                fleet=np.maximum(day.trial.fleet, days[before].trial.fleet),
            )
            label, periods = f"{MIDNIGHT} {calendar.dates[day.row]:%Y-%m-%d}", list(dict.fromkeys(months))
            yield before, after, Duty(label, day.row, trial, periods, periods, np.zeros(MONTHS))

    def _years(self, fleets: Fleets) -> Iterator[Year]:
        for index in range(len(self.steering)):
            months = index * MONTHS + self.calendar.first_months
            yield Year(self.patterns.operation, index, fleets.in_service[months], fleets.demands[months])

    def _of(self, fleets: Fleets, year: Year, labels: dict[int, str], lift: float = 1.0) -> list[Duty]:
        duties, steering = [], self.steering[year.index]
        for row in sorted(labels):
            stands_for = [year.index * MONTHS + month for month in self.calendar.months_of(row)]
            alike: dict[tuple[bytes, float], list[int]] = {}
            for month in stands_for:
                alike.setdefault((fleets.in_service[month].tobytes(), fleets.demands[month]), []).append(
                    month
                )
            for months in alike.values():
                trial = Trial(
                    self.patterns.model(year.index, row),
                    fleets.in_service[months[0]],
                    fleets.demands[months[0]] * lift,
                    self.tolerance,
                    self.context,
                    steering,
                    np.full(len(steering.rows), np.inf),
                )
                shares = self.calendar.shares[row] * np.isin(np.arange(MONTHS), np.mod(months, MONTHS))
                duties.append(Duty(labels[row], row, trial, months, stands_for, shares))
        return duties
