"""The threads, memory and time to ask for, from the size of a study's model."""

from dataclasses import dataclass

from mixplan.case.system import System
from mixplan.series.spec import is_load, kind_of
from mixplan.workflow.config import Study

HOURS_IN_A_LEAP_YEAR = 8784
MEASURED_YEARS = 10
"""A guess, as the series have not been read."""
THREADS_FROM = 50_000
"""Columns. Below this, cores do more good on other jobs."""
SPLIT_FROM = 400_000
"""Columns, from which a solve is split over time."""
COLUMNS_FOR_A_THREAD, MOST_THREADS = 100_000, 16
SOLVES_IN_A_SEARCH = 10
"""In cold solves, the time allowed for a job of any method but least cost."""


@dataclass(frozen=True)
class Needs:
    """A job that is tried again, as after it ran out of either, asks for more memory and time."""

    columns: int
    threads: int
    solves: int
    time_limit: float
    is_split: bool = False

    def memory_mb(self, attempt: int = 1) -> int:
        return (
            1500 + self.columns // 2000 if self.is_split else 1000 + self.threads * self.columns // 150
        ) * attempt

    def minutes(self, attempt: int = 1) -> int:
        """Generous, and growing faster than the model, as a solver's time does."""
        expected = self.solves * (self.columns / 100_000 if self.is_split else (self.columns / 20_000) ** 1.5)
        return (30 + round(max(expected, self.time_limit / 60))) * attempt**2


def needs_of(study: Study, whole_year: bool = False) -> Needs:
    slots = HOURS_IN_A_LEAP_YEAR if whole_year else _slots(study)
    columns = count_columns(study.case.system(), slots, study.case.time_mode == "typical" and not whole_year)
    can_use = 4 if study.solver.name == "gurobi" else 1
    threads = (
        max(study.settings.most_threads, can_use) if columns >= THREADS_FROM else study.settings.least_threads
    )
    solves = 1 if study.entry.method == "least_cost" else SOLVES_IN_A_SEARCH
    is_split = columns >= SPLIT_FROM and (
        whole_year or study.entry.method in ("least_cost", "fuzzy", "portfolio")
    )
    threads = max(threads, min(columns // COLUMNS_FOR_A_THREAD, MOST_THREADS)) if is_split else threads
    return Needs(columns, threads, solves, study.solver.time_limit or 0, is_split)


def count_columns(system: System, slots: int, on_typical_days: bool) -> int:
    """An upper estimate of those by slot or by day, since no parameter has been read yet."""
    holders, zones = system.of_kind("storage", "reservoir"), len(system.zones_of())
    by_slot = len(system.assets) + 2 * len(holders) + 2 * len(system.lines) + zones
    if system.commitment == "linear":
        reserves = 2 * len(system.of_kind("storage")) + len(system.of_kind("import", "export")) + 3 * zones
        by_slot += 3 * len(system.of_kind("dispatchable")) + reserves
    carried = sum(
        system.assets[name].kind == "reservoir" or system.technology_of(name).seasonal for name in holders
    )
    by_day = carried * (366 + 4 * slots // 24) if on_typical_days else 0
    return len(system.periods) * (by_slot * slots + by_day)


def _slots(study: Study) -> int:
    """An upper estimate, since the series have not been read yet."""
    case, time = study.case, study.case.time
    if case.time_mode == "years":
        return HOURS_IN_A_LEAP_YEAR * (time.years if time.weather == "generated" else MEASURED_YEARS)
    if case.time_mode != "typical":
        return 1 if case.time_mode == "annual" else HOURS_IN_A_LEAP_YEAR
    weather = time.cluster_by or {kind_of(name) for name in case.series if not is_load(name)}
    days = time.days or (len(time.seasons) + 1) * (1 + time.weekends) * time.clusters ** len(weather)
    return 24 * min(days + 1, 366)
