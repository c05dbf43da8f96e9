"""How much a parameter rises in each year when one cell rises by 1."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from mixplan.case.parameters import Key
from mixplan.case.period_values import period_means
from mixplan.case.system import System


def row_weights(rows: pd.DataFrame, system: System) -> Iterator[tuple[Key, Any, np.ndarray]]:
    """Through interpolation, growth, scale and `period_values`."""
    years = system.years
    for key, group in rows.groupby(["name", "parameter"], sort=False):
        ordered = group.sort_values("year")
        given = ordered["year"].fillna(years.start).to_numpy()
        growth = (1 + ordered["growth"].iloc[-1]) ** np.maximum(np.array(years) - given[-1], 0)
        for cell, unit in zip(ordered.itertuples(), np.eye(len(ordered)), strict=True):
            weights = np.interp(years, given, unit) * growth * cell.scale
            yield key, cell, period_means(weights, system) if system.period_values == "mean" else weights


def plant_weights(plant: Any, system: System) -> np.ndarray:
    """The share of each period that it lives."""
    years = np.array(system.years)
    lives = (np.minimum(plant.retired, years + 1) - np.maximum(plant.commissioned, years)).clip(0)
    return period_means(lives * plant.scale, system)


def longer_lives(plants: pd.DataFrame, system: System) -> np.ndarray:
    """The MW that these plants add to `existing` for each further year of `lifetime`."""
    ending = plants[plants["ends_by_lifetime"]]
    is_last = np.floor(ending["retired"].to_numpy()) == np.array(system.years)[:, np.newaxis]
    return period_means(is_last @ (ending["value"] * ending["scale"]).to_numpy(), system)


def in_layers(weights: np.ndarray) -> Iterator[tuple[float, np.ndarray]]:
    """As a sum of steps of 0 and 1, of which thousands of plants have only a few.

    Each step rises and falls where the whole does, so their effects add up even across a kink.
    """
    levels = np.unique(weights[weights > 0])
    for height, level in zip(np.diff(levels, prepend=0), levels, strict=True):
        yield float(height), (weights >= level).astype(float)
