"""Which of its years' values a period takes."""

import logging

import numpy as np

from mixplan.case.parameters import FIELDS, Key, Track
from mixplan.case.system import System
from mixplan.case.vocabulary import define

log = logging.getLogger(__name__)

NOTABLE = 0.02
"""Of a parameter's sum over the horizon."""


def period_means(by_year: np.ndarray, system: System) -> np.ndarray:
    """By year, the mean of its period."""
    starts = np.subtract(system.periods, system.periods[0])
    lengths = np.diff(starts, append=len(by_year))
    first = by_year[starts].repeat(lengths)
    return first + (np.add.reduceat(by_year - first, starts) / lengths).repeat(lengths)


def averaged(track: Track, system: System) -> Track:
    value, low, high, sd = (period_means(getattr(track, field), system) for field in FIELDS)
    return Track(value, low, high, sd, track.unit)


def warn_if_first_years_mislead(system: System, tracks: dict[Key, Track]) -> None:
    """An investment is left out, as it is made in the first year."""
    starts = np.subtract(system.periods, system.periods[0])
    lengths, misses = np.diff(starts, append=len(system.years)), dict[str, float]()
    for (name, parameter), track in tracks.items():
        if track.value.any() and not define(parameter).is_capital and not system.is_excluded(name):
            miss = (track.value[starts] @ lengths - track.value.sum()) / np.abs(track.value).sum()
            label = f"{system.split(name)[0]}.{parameter}"
            misses[label] = max(misses.get(label, 0), miss, key=abs)
    notable = [label for label, miss in misses.items() if abs(miss) > NOTABLE]
    if worst := sorted(notable, key=lambda label: ("demand" not in label, -abs(misses[label])))[:3]:
        named = ", ".join(
            f"{label} {abs(misses[label]):.0%} too {'high' if misses[label] > 0 else 'low'}"
            for label in worst
        )
        log.warning(
            f"each period takes the values of its first year, which over the horizon makes {named}; "
            "set `period_values: mean` in the case, or `first` to confirm it"
        )
