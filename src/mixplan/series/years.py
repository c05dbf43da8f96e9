"""Several years of weather side by side, each a cycle of its own."""

import logging
from dataclasses import replace

import numpy as np
import pandas as pd

from mixplan.errors import InputError
from mixplan.numbers import listed
from mixplan.series.slots import HOURS_PER_YEAR, Slots, full_slots, step_hours

log = logging.getLogger(__name__)

NEARLY_WHOLE = 0.95
"""Of the longest year."""


def weather_years(weather: pd.DataFrame) -> Slots:
    """A slot's `day` is its calendar year or its draw, and each of those weighs the same."""
    is_drawn = "draw" in weather
    names = ("draw " + weather["draw"].astype(str)) if is_drawn else weather["time"].dt.year.astype(str)
    counts = names.map(names.value_counts())
    if not (is_whole := counts >= NEARLY_WHOLE * counts.max()).all():
        log.warning(f"the series cover only part of {listed(names[~is_whole])}, which is left out")
    weather, names, counts = weather[is_whole], names[is_whole], counts[is_whole]
    if (years := names.nunique()) < 2:
        raise InputError(
            "`time: {mode: years}` needs two calendar years of series or more, or `weather: generated`"
        )
    return replace(
        full_slots(weather),
        day=names.to_numpy(object),
        hour=names.groupby(names).cumcount().to_numpy() * step_hours(weather),
        weight=np.asarray(HOURS_PER_YEAR / counts / years),
    )
