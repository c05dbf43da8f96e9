"""The real days on which a plan is checked, by hour and by quarter hour."""

import logging
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from mixplan.errors import Faults
from mixplan.methods.two_layer.loads import system_load
from mixplan.methods.two_layer.settings import PEAK_DAY
from mixplan.model.monthly import MONTHS
from mixplan.model.problem import Problem
from mixplan.series.slots import load_names, series_names, step_hours, unit_of
from mixplan.series.spec import LOAD, kind_of
from mixplan.series.typical import HOURS, Days, group_days

log = logging.getLogger(__name__)

QUARTERS = 4
HOURLY, QUARTERLY = "hourly", "15min"


@dataclass(frozen=True)
class Calendar:
    """The whole days of the series. Profiles are by day and step."""

    dates: pd.DatetimeIndex
    hourly: dict[str, np.ndarray]
    quarterly: dict[str, np.ndarray]
    chosen: dict[int, str]
    """By their rows, the labels of the days that are checked first."""
    counted: str
    """The schedules whose costs and CO2 count: the quarter hours, unless the series have whole hours."""

    def label(self, row: int) -> str:
        return self.chosen.get(row) or f"{self.dates[row]:%Y-%m-%d}"

    def months_of(self, row: int) -> list[int]:
        """The months, from 0, that a day stands for: its own, and those that the series do not reach."""
        return sorted({int(self.months[row]), *self._absent})

    @cached_property
    def months(self) -> np.ndarray:
        return self.dates.month.to_numpy() - 1

    @cached_property
    def orders(self) -> list[np.ndarray]:
        """By day, the months in which the series are run through: their own, and each that they do not reach."""
        return [self.months, *(np.full_like(self.months, month) for month in sorted(self._absent))]

    @cached_property
    def shares(self) -> np.ndarray:
        """By day and month, the share of the year. All days weigh the same, so that they add up to the demand."""
        count, shares = len(self.dates), np.zeros((len(self.dates), MONTHS))
        own = np.full(count, 1 / count)
        if self._absent:
            own = np.minimum(own, 1 / MONTHS / np.bincount(self.months)[self.months])
            shares[:, sorted(self._absent)] = (1 / count - own)[:, np.newaxis] / len(self._absent)
        shares[np.arange(count), self.months] = own
        return shares

    @cached_property
    def first_months(self) -> np.ndarray:
        """The first month that each day stands for."""
        return np.minimum(self.months, min(self._absent, default=MONTHS))

    @cached_property
    def _absent(self) -> set[int]:
        return set(range(MONTHS)) - set(self.dates.month - 1)


def check_series(problem: Problem) -> None:
    history, faults = problem.history, Faults()
    if history is None or not load_names(history):
        faults.add(f"two_layer operates the grid day by day, so the case needs a series named {LOAD}")
    elif problem.later_loads:
        faults.add(f"two_layer takes one shape of the load for all periods, and series.{LOAD} has several")
    elif (step := step_hours(history)) > 1:
        faults.add(f"two_layer needs series of an hour or finer, but their coarsest step is {step:g} h")
    elif history["time"].dt.floor("D").value_counts().max() * step < HOURS - 1e-6:
        faults.add("two_layer needs a whole day of series at least, from midnight to midnight")
    faults.raise_any()


def read_calendar(problem: Problem, seed: int) -> Calendar:
    """From measured or generated weather, and with every day or typical ones, as the case's `time` says."""
    history = problem.history
    assert history is not None
    sources = dict.fromkeys(series_names(history), history)
    if problem.time.weather == "generated":
        from mixplan.series.sequences.generator import fit

        year = fit(history).year(0, seed, "15min")
        sources |= {name: year for name in sources if name in year and unit_of(name, history) == "share"}
    step = step_hours(history)
    inflows = {series for asset in problem.system.assets.values() if (series := asset.inflow_series)}
    if other := [
        name for name, table in sources.items() if step_hours(table) != 1 / QUARTERS and name not in inflows
    ]:
        kinds = ", ".join(dict.fromkeys(map(kind_of, other)))
        made = "straight lines" if step > 1 / QUARTERS else "their means"
        log.warning(
            f"the series have steps of {step * 60:g} minutes, so the quarter hours are {made} "
            f"for {kinds}, and neither the checks nor the costs see faster swings"
        )
    steps = {name: table.set_index("time")[name] for name, table in sources.items()}
    hourly = pd.DataFrame({name: _by_minute(values).resample("h").mean() for name, values in steps.items()})
    quarterly = pd.DataFrame({name: _quarter_hours(values) for name, values in steps.items()}).dropna()
    if step == 1:
        # A day must have the same water at both resolutions.
        for name in inflows:
            quarterly[name] = hourly[name].reindex(quarterly.index, method="ffill")
    dates = quarterly.index.floor("D")
    quarterly = quarterly[dates.map(dates.value_counts()) == HOURS * QUARTERS]
    hourly = hourly.loc[quarterly.index[::QUARTERS]].rename_axis("time").reset_index()
    days = Days.of(hourly)
    if len(left_out := history[~history["time"].dt.floor("D").isin(quarterly.index)]):
        reach = system_load(problem, left_out).max() / system_load(problem, history).max()
        log.warning(
            f"two_layer operates whole days only, so {len(left_out) * step:g} h of the series, on "
            f"{', '.join(left_out['time'].dt.strftime('%Y-%m-%d').unique()[:3])}, are left out and not checked; "
            f"their load reaches {reach:.0%} of the peak"
        )
    return Calendar(
        pd.DatetimeIndex(days.calendar["date"]),
        days.profiles,
        {name: quarterly[name].to_numpy().reshape(-1, HOURS * QUARTERS) for name in steps},
        _choose(problem, hourly, days, seed),
        QUARTERLY if step < 1 else HOURLY,
    )


def _by_minute(values: pd.Series) -> pd.Series:
    """Minute by minute, unless the steps already fit into quarter hours.

    Each step keeps its mean, and slopes as gently as its neighbours allow (minmod), so no peak is lost or made.
    """
    step = pd.Series(values.index).diff().median()
    if not pd.Timedelta("15min") % step or step == pd.Timedelta("1h"):
        return values
    minutes = np.arange(step // pd.Timedelta("1min"))
    times = (values.index.to_numpy()[:, np.newaxis] + minutes.astype("timedelta64[m]")).ravel()
    slopes = np.median(np.nan_to_num([values.diff(), -values.diff(-1), 0 * values]), axis=0)
    within = np.outer(slopes, (minutes + 0.5) / len(minutes) - 0.5)
    return pd.Series((values.to_numpy()[:, np.newaxis] + within).ravel(), times)


def _quarter_hours(values: pd.Series) -> pd.Series:
    """Means of steps within the hour, or straight lines between the middles of whole hours."""
    quarter, step = pd.Timedelta("15min"), pd.Series(values.index).diff().median()
    if step < pd.Timedelta("1h"):
        return _by_minute(values).resample(quarter).mean()
    starts = pd.date_range(values.index[0].ceil(quarter), values.index[-1] + step - quarter, freq=quarter)
    starts = starts[starts.floor("D").isin(values.index.floor("D"))]
    wanted, known = (
        (times - starts[0]) / quarter for times in (starts + quarter / 2, values.index + step / 2)
    )
    return pd.Series(np.interp(wanted, known, values), starts)


def _choose(problem: Problem, hourly: pd.DataFrame, days: Days, seed: int) -> dict[int, str]:
    """A group's mean day would be smoother than any real one, so its most central member stands for it."""
    if problem.time.mode == "full":
        labels = days.calendar["date"].dt.strftime("%Y-%m-%d").to_numpy(object)
        labels[np.argmax(system_load(problem, days.profiles).max(axis=1))] = PEAK_DAY
    else:
        labels = group_days(hourly, problem.time, seed)["day"].to_numpy()
    features = np.hstack([values / (np.ptp(values) or 1) for values in days.profiles.values()])
    chosen = {}
    for label, rows in pd.Series(labels).groupby(labels).indices.items():
        distances = ((features[rows] - features[rows].mean(axis=0)) ** 2).sum(axis=1)
        chosen[int(rows[np.argmin(distances)])] = str(label)
    return chosen
