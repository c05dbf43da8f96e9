"""The real hours in which an area's load may be at its highest."""

import numpy as np

from mixplan.case.parameters import Field
from mixplan.model.problem import Problem
from mixplan.series.slots import HOURS_PER_YEAR
from mixplan.series.spec import LOAD

POINTS: tuple[Field, ...] = ("low", "value", "high")


def peak_hours(problem: Problem, area: str) -> list[np.ndarray]:
    """For each period, MW per MWh of yearly demand, by hour and zone.

    There is one hour, unless the demands of zones can move apart within their ranges, and the peak with them.
    """
    zones, history = problem.system.zones_of(area), problem.history
    if history is None or LOAD in problem.slots.mean_loads or not problem.slots.has_load:
        return [np.full((1, len(zones)), share) for share in problem.peak_per_demand()]
    loads = history[[problem.load_series(zone) for zone in zones]].to_numpy()
    means = loads.mean(axis=0)
    shapes = np.divide(loads, means, out=np.ones(loads.shape), where=means > 0) / HOURS_PER_YEAR
    if problem.system.has_economy:
        sizes = [problem.demand_shares[zone][1] for zone in zones]
        return [shapes[[np.argmax(shapes @ sizes)]]] * len(problem.timeline)
    demands = np.array([[problem.demand(zone, point) for zone in zones] for point in POINTS])
    # The zones under one row move together.
    rows = [problem.demand_shares.get(zone, (zone,))[0] for zone in zones]
    together = np.equal.outer(rows, np.unique(rows))
    found = []
    for low, high in zip(demands.min(axis=0).T, demands.max(axis=0).T, strict=True):
        first = np.argmax(shapes @ low)
        leads = [((shapes - shapes[first]) * end) @ together for end in (low, high)]
        found.append(
            shapes[
                np.r_[
                    first, np.flatnonzero(np.maximum(*leads).sum(axis=1) > 1e-9 * low.sum() / HOURS_PER_YEAR)
                ]
            ]
        )
    return found
