"""The zones' loads in any table of the series, at the demands of a plan."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
import pandas as pd

from mixplan.case.areas import SYSTEM
from mixplan.model.problem import Problem
from mixplan.series.slots import HOURS_PER_YEAR

Profiles: TypeAlias = pd.DataFrame | Mapping[str, np.ndarray]


def load_shapes(problem: Problem, profiles: Profiles, area: str = SYSTEM) -> np.ndarray:
    """MW per MWh of yearly demand, with the area's zones on the last axis."""
    names = [str(problem.load_series(zone)) for zone in problem.system.zones_of(area)]
    loads = np.stack([np.asarray(profiles[name], float) for name in names], axis=-1)
    means = np.array([problem.slots.mean_loads[name] for name in names])
    return np.divide(loads, means, out=np.ones(loads.shape), where=means > 0) / HOURS_PER_YEAR


def zone_sizes(problem: Problem, area: str = SYSTEM) -> np.ndarray:
    """By period and zone, in proportion to their demands."""
    zones = problem.system.zones_of(area)
    if problem.system.has_economy:
        sizes = np.tile([problem.demand_shares[zone][1] for zone in zones], (len(problem.timeline), 1))
    else:
        sizes = np.transpose([problem.demand(zone) for zone in zones])
    return np.where(sizes.any(axis=1, keepdims=True), sizes, 1.0)


def system_load(problem: Problem, profiles: Profiles) -> np.ndarray:
    """Over its mean, in the first period."""
    sizes = zone_sizes(problem)[0]
    return load_shapes(problem, profiles) @ (sizes / sizes.sum()) * HOURS_PER_YEAR
