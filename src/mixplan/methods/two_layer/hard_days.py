"""Days that a plan makes hard, found by looking at every day of the series without solving any.

They are checked before the whole year is, since a round that they fail costs little.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mixplan.case.system import SYSTEM
from mixplan.methods.two_layer.days import Calendar
from mixplan.methods.two_layer.settings import STATED_PEAK, STEEPEST_DAY
from mixplan.model.problem import Problem
from mixplan.series.slots import HOURS_PER_YEAR
from mixplan.series.spec import LOAD


@dataclass(frozen=True)
class Year:
    """One year of a plan. `fleets` and `demands` are those that each day of the calendar meets first."""

    problem: Problem
    index: int
    fleets: np.ndarray
    demands: np.ndarray

    def value(self, name: str, parameter: str) -> float:
        return float(self.problem.parameters.yearly(name, parameter)[self.index])

    def load(self, profiles: dict[str, np.ndarray]) -> np.ndarray:
        return profiles[LOAD] * self.demands[:, np.newaxis] / HOURS_PER_YEAR / self.problem.slots.mean_load

    def available(self, profiles: dict[str, np.ndarray], *kinds: str) -> np.ndarray:
        """The most that technologies of these kinds could deliver, by day and step."""
        system, total = self.problem.system, np.zeros_like(profiles[LOAD])
        for name in system.of_kind(*kinds):
            series = system.technologies[name].series
            share = self.value(name, "availability") * (profiles[series] if series else np.ones_like(total))
            if name in system.fleet:
                total += share * self.fleets[:, system.fleet.index(name), np.newaxis]
            else:
                limit = self.value(name, "capacity_limit") * self.value(name, "efficiency")
                total += share * np.where(share > 0, limit, 0)
        return total


def hard_days(calendar: Calendar, year: Year, tolerance: float) -> dict[int, str]:
    """Their labels, by their rows."""
    days = {row: calendar.label(row) for row in _tightest(calendar, year, tolerance)}
    net = year.load(calendar.quarterly) - year.available(calendar.quarterly, "variable")
    ramps = np.abs(np.diff(net)).max(axis=1)
    if ramps.max() > ramps[list(calendar.chosen)].max():
        days[int(ramps.argmax())] = STEEPEST_DAY
    return days


def stated_peak_days(calendar: Calendar, year: Year) -> tuple[dict[int, str], float]:
    """Each month's highest day, and the factor that lifts the year's to the stated `peak`, if that is higher."""
    if not year.problem.given(SYSTEM, "peak"):
        return {}, 1.0
    peaks = pd.Series(
        np.maximum(*(year.load(load).max(axis=1) for load in (calendar.hourly, calendar.quarterly)))
    )
    if not 0 < peaks.max() < year.value(SYSTEM, "peak") * (1 - 1e-6):
        return {}, 1.0
    rows = peaks.groupby(calendar.months).idxmax().tolist()
    labels = {row: f"{STATED_PEAK} on {calendar.dates[row]:%Y-%m-%d}" for row in rows}
    return labels, year.value(SYSTEM, "peak") / peaks.max()


def _tightest(calendar: Calendar, year: Year, tolerance: float) -> list[int]:
    """In each month, the day that is shortest with everything running, if that is short enough to fail."""
    load = year.load(calendar.hourly)
    supply = year.available(calendar.hourly, "dispatchable", "variable", "storage", "import")
    need = load * (1 + year.value(SYSTEM, "upward_reserve") - tolerance)
    missing = pd.Series((need - year.value(SYSTEM, "supply_safety") * supply).max(axis=1))
    is_short = (missing > 0).to_numpy()
    return missing[is_short].groupby(calendar.dates.month[is_short]).idxmax().tolist()
