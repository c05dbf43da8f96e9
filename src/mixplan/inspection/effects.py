"""The effect of each input cell on a plan's cost."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mixplan.case.areas import SYSTEM, located
from mixplan.case.parameters import Key, Track
from mixplan.inspection.envelope import Envelope, OtherModelError
from mixplan.model.problem import Problem
from mixplan.model.workings import as_planned, by_year

RISE = 0.01
NUDGE = 1e-6


@dataclass(frozen=True)
class Effects:
    cost: float
    cells: pd.DataFrame
    """Those with a slope: `per_unit` of the model's unit, and the `effect` of a rise by 1%. Largest first."""
    loads: dict[str, float]
    """By zone, the effect of 1% more load, where a series and no cell gives the demand."""
    has_duals: bool
    has_integers: bool


def find_effects(
    problem: Problem, cells: pd.DataFrame, workings: pd.DataFrame, bends_at_value: bool = True
) -> Effects:
    """`workings` are one plan's. Without duals in money, only costs have a slope.

    A row rises whole, with its range, so its effect is that of 1% on the point for which the plan was made.
    """
    years, exposures = problem.parameters.years, by_year(workings, "exposure", problem)
    zones = [
        zone
        for zone in problem.system.zones_of()
        if problem.slots.has_load and zone not in problem.demand_shares
    ]
    loads = {zone: load for zone in zones if (load := problem.demand(zone)[0])}
    planned = as_planned(problem.with_values({_demand(zone): load for zone, load in loads.items()}), workings)
    envelope = _envelope(planned, workings)
    points = {key: track.value for key, track in planned.parameters.tracks.items()}
    for key, cost in by_year(workings, "cost", problem).items():
        points[key] = np.divide(cost, exposures[key], out=points[key].copy(), where=exposures[key] != 0)

    def slope(key: Key, direction: np.ndarray) -> float:
        through_costs = float(exposures[key] @ direction) if key in exposures else 0.0
        if not (envelope and envelope.reads(key) and direction.any()):
            return through_costs
        step = NUDGE * (np.abs(points[key]).max() or 1) / np.abs(direction).max()
        return through_costs + envelope.change(key, step * direction) / step

    slopes = {}
    for key, cell, weights in _weights(cells[cells["overridden_by"] == ""], years):
        if weights.any() and (key in exposures or (envelope and envelope.reads(key))):
            per_unit = slope(key, weights)
            point = _point(cell, problem.parameters.tracks[key], points[key], bends_at_value)
            rise = (
                per_unit * abs(cell.value)
                if np.allclose(point, cell.value)
                else slope(key, weights * abs(point))
            )
            slopes[cell.Index] = per_unit + 0.0, rise * RISE + 0.0

    found = np.reshape(list(slopes.values()), (-1, 2))
    ranked = cells.loc[list(slopes)].assign(per_unit=found[:, 0], effect=found[:, 1])
    ranked = ranked.sort_values(["effect", "per_unit"], key=np.abs, ascending=False, kind="stable")
    return Effects(
        cost=float(sum(amounts.sum() for amounts in workings.loc[workings["what"] == "cost", "amount"])),
        cells=ranked,
        loads={
            zone: envelope.change(_demand(zone), np.full(len(years), NUDGE * load)) * RISE / NUDGE
            for zone, load in loads.items()
            if envelope
        },
        has_duals=envelope is not None,
        has_integers=envelope is not None and envelope.has_integers,
    )


def _demand(zone: str) -> Key:
    return located(SYSTEM, zone), "demand"


def _envelope(problem: Problem, workings: pd.DataFrame) -> Envelope | None:
    if not (workings["what"] == "dual").any():
        return None
    try:
        return Envelope(problem, workings)
    except OtherModelError:
        return None


def _point(cell: Any, track: Track, planned: np.ndarray, bends_at_value: bool) -> np.ndarray:
    """By year, the point of the cell's own range that lies as the planned one does in the year's."""

    def along(start: str, end: str) -> np.ndarray:
        span = getattr(track, end) - getattr(track, start)
        share = np.divide(planned - getattr(track, start), span, out=np.zeros(len(span)), where=span != 0)
        return getattr(cell, start) + share * (getattr(cell, end) - getattr(cell, start))

    if bends_at_value:
        return np.where(planned > track.value, along("value", "high"), along("value", "low"))
    return np.where(np.isclose(planned, track.value, rtol=1e-9, atol=0), cell.value, along("low", "high"))


def _weights(cells: pd.DataFrame, years: range) -> Iterator[tuple[Key, Any, np.ndarray]]:
    """How much a parameter rises in each year when a cell rises by 1: through interpolation, growth and scale."""
    for key, group in cells.groupby(["name", "parameter"], sort=False):
        rows = group.sort_values("year")
        given = rows["year"].fillna(years.start).to_numpy()
        growth = (1 + rows["growth"].iloc[-1]) ** np.maximum(np.array(years) - given[-1], 0)
        for cell, unit in zip(rows.itertuples(), np.eye(len(rows)), strict=True):
            yield key, cell, np.interp(years, given, unit) * growth * cell.scale
