"""A history, checked and put on steps of an hour and of a quarter hour."""

import logging
from dataclasses import dataclass
from math import gcd

import numpy as np
import pandas as pd

from mixplan.errors import Faults, InputError
from mixplan.series.sequences.spec import Step
from mixplan.series.slots import series_names, unit_of
from mixplan.tables import units_of, with_units

HOUR, QUARTER_HOUR, DAY = 3600, 900, 86_400
HOURS_PER_DAY = 24
QUARTERS = 4
FEWEST_DAYS = 3

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Resampled:
    """Both tables have the history's columns. A coarser history is held over its quarter hours."""

    hourly: pd.DataFrame
    quarterly: pd.DataFrame
    shows_quarters: bool

    @property
    def names(self) -> list[str]:
        return weather_names(self.hourly)

    def at(self, step: Step) -> pd.DataFrame:
        if step not in ("15min", "1h"):
            raise InputError(f"sequences have a step of '15min' or '1h', not {step!r}")
        return self.hourly if step == "1h" else self.quarterly


def weather_names(table: pd.DataFrame) -> list[str]:
    """Loads, inflows and prices are carried over as measured."""
    return [name for name in series_names(table) if unit_of(name, table) == "share"]


def resample(history: pd.DataFrame) -> Resampled:
    _check_values(history)
    time = pd.DatetimeIndex(history["time"])
    step = _step_in_seconds(time)
    hours, left_over = divmod(len(history) * step, HOUR)
    if hours < FEWEST_DAYS * HOURS_PER_DAY:
        raise InputError(f"generating weather needs {FEWEST_DAYS} days of history or more, not {hours} hours")
    if left_over:
        log.warning("the history ends %d minutes into an hour, which sequences leave out", left_over // 60)
    if hours < 360 * HOURS_PER_DAY:
        log.warning(
            "the history has only %d days, so each generated year covers those and no other season",
            hours // HOURS_PER_DAY,
        )
    hourly = _resampled(history, step, HOUR, hours)
    quarterly = _resampled(history, step, QUARTER_HOUR, hours * QUARTERS)
    return Resampled(hourly, quarterly, shows_quarters=step <= QUARTER_HOUR)


def _check_values(history: pd.DataFrame) -> None:
    if not weather_names(history):
        raise InputError("there is no weather to generate: the case's `series` has no wind or PV series")
    faults = Faults()
    for name in weather_names(history):
        wrong = history[~history[name].between(0, 1)]
        if len(wrong):
            faults.add(
                f"series {name!r} is blank or outside 0 to 1 in {len(wrong)} steps, "
                f"first at {wrong['time'].iloc[0]}"
            )
    faults.raise_any()


def _step_in_seconds(time: pd.DatetimeIndex) -> int:
    gaps = (time[1:] - time[:-1]).total_seconds().to_numpy()
    step = int(np.median(gaps)) if len(gaps) else HOUR
    if not 0 < step <= HOUR:
        raise InputError(f"generating weather needs steps of an hour or less, not {step / HOUR:g} hours")
    # A whole day may be missing, as 29 February is from a history aligned by calendar.
    uneven = np.flatnonzero((gaps != step) & (gaps != step + DAY))
    if len(uneven):
        raise InputError(f"generating weather needs even steps, but they change after {time[uneven[0]]}")
    return step


def _resampled(history: pd.DataFrame, step: int, new_step: int, length: int) -> pd.DataFrame:
    tick = gcd(step, new_step)
    source, offset = np.divmod(np.arange(length) * new_step, step)
    columns = {"time": history["time"].to_numpy()[source] + offset.astype("timedelta64[s]")}
    for name in history.columns.drop("time"):
        ticks = np.repeat(history[name].to_numpy(float), step // tick)
        columns[name] = ticks[: length * new_step // tick].reshape(length, -1).mean(axis=1)
    return with_units(pd.DataFrame(columns), **units_of(history))
