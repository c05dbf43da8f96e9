"""What a plan is asked to run: each day with each fleet that it meets, and the stated peak."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from mixplan.methods.two_layer.courses import Course
from mixplan.methods.two_layer.day_model import Patterns
from mixplan.methods.two_layer.days import Calendar
from mixplan.methods.two_layer.hard_days import Year, hard_days, stated_peak_days
from mixplan.methods.two_layer.settings import MIDNIGHT
from mixplan.methods.two_layer.trial import Steering, Trial, Verdict
from mixplan.model.monthly import MONTHS
from mixplan.solve.solver import Context


@dataclass(frozen=True)
class Fleets:
    """A plan as the lower layer meets it."""

    in_service: np.ndarray
    """The `SIZES`, by month."""
    demands: np.ndarray
    """By month and zone."""
    opening: np.ndarray
    """The ledger's columns before any day is entered."""
    courses: dict[tuple[int, int], Course] = field(default_factory=dict)
    """By year and place among the calendar's `orders`, if anything carries its level from day to day."""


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
    cut_short: tuple[str, ...] = ()
    """For days together: the least times of more than a day that their own schedules break."""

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
class Outcome:
    duty: Duty
    verdict: Verdict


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
            replace(duty, shares=np.zeros(MONTHS), trial=_drawing_freely(duty.trial))
            for year in self._years(fleets)
            for area in year.problem.areas_with("peak")
            for duty in self._of(fleets, year, *stated_peak_days(self.calendar, year, area))
        ]

    def trial(self, fleets: Fleets, row: int, month: int, lift: np.ndarray | float = 1.0) -> Trial:
        year = month // MONTHS
        model, steering = self.patterns.model(year, row), self.steering[year]
        given, unlimited = (
            (fleets.in_service[month], fleets.demands[month] * lift),
            np.full(len(steering.rows), np.inf),
        )
        trial = Trial(model, *given, self.tolerance, self.context, steering, unlimited)
        if not fleets.courses:
            return trial
        order = next(at for at, months in enumerate(self.calendar.orders) if months[row] == month % MONTHS)
        return replace(trial, levels=fleets.courses[year, order].levels(row))

    def _years(self, fleets: Fleets) -> Iterator[Year]:
        for index in range(len(self.steering)):
            months = index * MONTHS + self.calendar.first_months
            yield Year(self.patterns.operation, index, fleets.in_service[months], fleets.demands[months])

    def _of(
        self, fleets: Fleets, year: Year, labels: dict[int, str], lift: np.ndarray | float = 1.0
    ) -> list[Duty]:
        duties = []
        for row in sorted(labels):
            stands_for = [year.index * MONTHS + month for month in self.calendar.months_of(row)]
            alike: dict[object, tuple[Trial, list[int]]] = {}
            for month in stands_for:
                trial = self.trial(fleets, row, month, lift)
                alike.setdefault(trial.key, (trial, []))[1].append(month)
            for trial, months in alike.values():
                shares = self.calendar.shares[row] * np.isin(np.arange(MONTHS), np.mod(months, MONTHS))
                duties.append(Duty(labels[row], row, trial, months, stands_for, shares))
        return duties


def _drawing_freely(trial: Trial) -> Trial:
    """A day that adds no energy to the year may close at any lower level."""
    return replace(trial, levels=trial.levels * np.array([[1], [0], [1]]))
