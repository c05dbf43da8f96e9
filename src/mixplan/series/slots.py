"""The slots of a model year. A slot's duration is apart from its weight, the hours that it stands for."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from mixplan.series.spec import LOAD
from mixplan.tables import Tables, with_units

HOURS_PER_YEAR = 8760
PROFILE = "series."

ByLimit = dict[tuple[str, str, int], float]
"""By family, name and period."""


@dataclass(frozen=True)
class Slots:
    day: np.ndarray
    """Slots of one label are neighbours in time: ramps bind and storage cycles within them."""
    hour: np.ndarray
    duration: np.ndarray
    weight: np.ndarray
    profiles: dict[str, np.ndarray]
    """By slot or, where periods differ, by period and slot. The load is in MW, the rest from 0 to 1."""
    mean_load: float = np.nan
    peak_load: float = np.nan
    time: np.ndarray | None = None
    margins: ByLimit | None = None
    """For refined days: how much more of each yearly limit the real hours take."""

    def __len__(self) -> int:
        return len(self.weight)

    @property
    def mode(self) -> str:
        return "full" if self.time is not None else "annual" if len(self) == 1 else "typical"

    @property
    def has_load(self) -> bool:
        return LOAD in self.profiles

    @cached_property
    def is_first(self) -> np.ndarray:
        return np.r_[True, self.day[1:] != self.day[:-1]]

    @cached_property
    def position(self) -> np.ndarray:
        """Of each slot within its day, from 0."""
        return np.arange(len(self)) - np.flatnonzero(self.is_first)[self.is_first.cumsum() - 1]

    def lagged(self, steps: int) -> np.ndarray:
        """The slot so many before each, round its day."""
        own = np.arange(len(self))
        return own - self.position + (self.position - steps) % self._day_lengths if steps else own

    @cached_property
    def _day_lengths(self) -> np.ndarray:
        lengths = np.diff(np.flatnonzero(self.is_first), append=len(self))
        return lengths.repeat(lengths)

    def description(self) -> pd.DataFrame:
        columns = {"slot": np.arange(len(self)), "day": self.day, "hour": self.hour, "time": self.time}
        table = pd.DataFrame({name: values for name, values in columns.items() if values is not None})
        table = table.assign(duration=self.duration, weight=self.weight)
        return with_units(table, hour="h", duration="h", weight="h/yr")

    def to_table(self) -> pd.DataFrame:
        table = self.description()
        for name, values in self.profiles.items():
            table[PROFILE + name] = values
            with_units(table, **{PROFILE + name: "MW" if name == LOAD else "share"})
        table["mean_load"], table["peak_load"] = self.mean_load, self.peak_load
        return with_units(table, mean_load="MW", peak_load="MW")

    @classmethod
    def from_tables(cls, days: Tables) -> Self:
        table, margins = days["slots"], days.get("margins")
        return cls(
            day=table["day"].to_numpy(),
            hour=table["hour"].to_numpy(),
            duration=table["duration"].to_numpy(),
            weight=table["weight"].to_numpy(),
            profiles={
                column.removeprefix(PROFILE): table[column].to_numpy()
                for column in table.columns
                if column.startswith(PROFILE)
            },
            mean_load=float(table["mean_load"].iloc[0]),
            peak_load=float(table["peak_load"].iloc[0]),
            time=table["time"].to_numpy() if "time" in table else None,
            margins=None if margins is None else {tuple(row[:3]): row[3] for row in margins.to_numpy()},
        )


def margins_table(margins: ByLimit) -> pd.DataFrame:
    rows = [(*label, margin) for label, margin in margins.items()]
    return with_units(pd.DataFrame(rows, columns=["limit", "name", "period", "margin"]), margin="the limit's")


def series_names(history: pd.DataFrame) -> list[str]:
    return [column for column in history.columns if column not in ("time", "draw")]


def step_hours(history: pd.DataFrame) -> float:
    return float(history["time"].diff().median() / pd.Timedelta(hours=1)) if len(history) > 1 else 1.0


def load_levels(history: pd.DataFrame | None) -> tuple[float, float]:
    """The mean and the peak of the load."""
    if history is None or LOAD not in history:
        return np.nan, np.nan
    return float(history[LOAD].mean()), float(history[LOAD].max())


def annual_slots(history: pd.DataFrame | None = None) -> Slots:
    """One slot, with the mean of each series."""
    means = (
        {} if history is None else {name: np.array([history[name].mean()]) for name in series_names(history)}
    )
    year = np.array([float(HOURS_PER_YEAR)])
    return Slots(np.array(["year"], dtype=object), np.zeros(1), year, year, means, *load_levels(history))


def full_slots(history: pd.DataFrame) -> Slots:
    """Every step, in order. However long the series, its weights add up to a year."""
    count, step = len(history), step_hours(history)
    return Slots(
        np.full(count, "series", dtype=object),
        np.arange(count) * step,
        np.full(count, step),
        np.full(count, HOURS_PER_YEAR / count),
        {name: history[name].to_numpy(float) for name in series_names(history)},
        *load_levels(history),
        time=history["time"].to_numpy(),
    )
