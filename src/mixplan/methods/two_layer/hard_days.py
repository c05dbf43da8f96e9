"""Days that a plan makes hard, found by looking at every day of the series without solving any.

They are checked before the whole year is, since a round that they fail costs little.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mixplan.case.areas import SYSTEM, located
from mixplan.case.limits import tightest
from mixplan.case.vocabulary import SUPPLY
from mixplan.methods.two_layer.days import Calendar
from mixplan.methods.two_layer.loads import load_shapes
from mixplan.methods.two_layer.settings import STATED_PEAK, STEEPEST_DAY
from mixplan.model.problem import Problem


@dataclass(frozen=True)
class Year:
    """One year of a plan. `fleets` and `demands` are those that each day of the calendar meets first."""

    problem: Problem
    index: int
    fleets: np.ndarray
    demands: np.ndarray

    def value(self, name: str, parameter: str) -> float:
        return float(self.problem.parameters.yearly(name, parameter)[self.index])

    def load(self, profiles: dict[str, np.ndarray], area: str = SYSTEM) -> np.ndarray:
        """By day and step."""
        loads = load_shapes(self.problem, profiles) * self.demands[:, np.newaxis]
        return loads[..., self.zones_in(area)].sum(axis=-1)

    def zones_in(self, area: str) -> np.ndarray:
        return np.isin(self.problem.system.zones_of(), self.problem.system.zones_of(area))

    def available(self, profiles: dict[str, np.ndarray], *kinds: str) -> np.ndarray:
        """The most that assets of these kinds could deliver, by day and step."""
        system, total = self.problem.system, np.zeros(next(iter(profiles.values())).shape)
        sizes = dict(zip(system.fleet, self.fleets.T, strict=False))
        for name in system.of_kind(*kinds):
            series = system.assets[name].series
            share = self.value(name, "availability") * (profiles[series] if series else np.ones_like(total))
            if name in sizes:
                total += share * sizes[name][:, np.newaxis]
            else:
                limit = tightest(system, self.problem.parameters, name, "capacity_limit")[self.index]
                total += share * np.where(share > 0, limit * self.value(name, "efficiency"), 0)
        return total


def hard_days(calendar: Calendar, year: Year, tolerance: float) -> dict[int, str]:
    """Their labels, by their rows."""
    days = {row: calendar.label(row) for row in _tightest(calendar, year, tolerance)}
    net = year.load(calendar.quarterly) - year.available(calendar.quarterly, "variable")
    ramps = np.abs(np.diff(net)).max(axis=1)
    if ramps.max() > ramps[list(calendar.chosen)].max():
        days[int(ramps.argmax())] = STEEPEST_DAY
    return days


def stated_peak_days(calendar: Calendar, year: Year, area: str) -> tuple[dict[int, str], np.ndarray | float]:
    """Each month's highest day, and the zones' factors that lift the year's to the area's `peak`, if higher."""
    loads = (year.load(profiles, area).max(axis=1) for profiles in (calendar.hourly, calendar.quarterly))
    peaks, stated = pd.Series(np.maximum(*loads)), year.value(located(SYSTEM, area), "peak")
    if not 0 < peaks.max() < stated * (1 - 1e-6):
        return {}, 1.0
    rows, whose = peaks.groupby(calendar.months).idxmax().tolist(), "" if area == SYSTEM else f" of {area}"
    labels = {row: f"{STATED_PEAK}{whose} on {calendar.dates[row]:%Y-%m-%d}" for row in rows}
    return labels, np.where(year.zones_in(area), stated / peaks.max(), 1)


def _tightest(calendar: Calendar, year: Year, tolerance: float) -> list[int]:
    """In each month, the day that is shortest with everything running, if that is short enough to fail."""
    load = year.load(calendar.hourly)
    supply = year.available(calendar.hourly, *SUPPLY)
    need = load * (1 + year.value(SYSTEM, "upward_reserve") - tolerance)
    missing = pd.Series((need - year.value(SYSTEM, "supply_safety") * supply).max(axis=1))
    is_short = (missing > 0).to_numpy()
    return missing[is_short].groupby(calendar.dates.month[is_short]).idxmax().tolist()
