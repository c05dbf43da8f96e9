"""Where a part stands at a point: its cost, its share of the bound, and what it misses."""

from typing import NamedTuple

import numpy as np

from mixplan.solve.interior.segments import Part

ROUNDING = 1e-10
"""Of its terms, within which the reduced cost of a column without a bound counts as 0."""


class Point(NamedTuple):
    """The columns, the equations' duals, the room in each limit, and its dual."""

    x: np.ndarray
    y: np.ndarray
    room: np.ndarray
    z: np.ndarray


class Misses(NamedTuple):
    equations: np.ndarray
    limits: np.ndarray
    costs: np.ndarray


class Standing(NamedTuple):
    """A part's terms of the cost and of its bound, of Σ room × z, and its worst miss as a share of a row's terms."""

    cost: float
    bound: float
    products: float
    miss: float


def told(part: Part, point: Point) -> np.ndarray:
    """The border tells the links. A segment tells what it adds to the border, and the size of its terms there."""
    if part.is_border:
        return np.r_[point.x, point.y]
    savings = point.y @ part.equation_links + point.z[part.limits.linked] @ part.limits.links
    return np.array([savings + part.shares @ point.x, abs(part.shares) @ np.abs(point.x)])


def look(part: Part, point: Point, heard: np.ndarray, unit: float) -> tuple[Misses, Standing]:
    (x, y, room, z), equations, limits = point, part.equations, part.limits
    links = np.empty(0) if part.is_border else heard
    equation_miss = part.sides - equations @ x - part.equation_links @ links
    short = limits.floors - limits.at(x, links)
    cost_miss = part.cost - y @ equations - limits.by_column(z) - links @ part.shares
    terms = abs(equations) @ np.abs(x) + np.abs(part.sides) + unit
    if part.is_border:
        cost_miss, equation_miss = cost_miss - heard[0, : len(x)], equation_miss - heard[0, len(x) :]
        terms += heard[1, len(x) :]
    broken = np.flatnonzero(short > 0)
    miss = max(
        (np.abs(equation_miss) / terms).max(initial=0),
        (short[broken] / (np.abs(limits.floors[broken]) + unit)).max(initial=0),
    )
    misses = Misses(equation_miss, (short + room).astype(np.float32), cost_miss.astype(np.float32))
    return misses, Standing(part.cost @ x, _bound(part, point, cost_miss), room @ z, miss)


def _bound(part: Part, point: Point, cost_miss: np.ndarray) -> float:
    """The Lagrangian, at its least within the columns' bounds. That needs no duals to be exact, only their signs."""
    limits, (_, y, _, z) = part.limits, point
    bounds, linked = limits.bounds, limits.linked
    reduced = cost_miss + limits.by_column(z[bounds], bounds)
    held = np.maximum(limits.own(reduced, bounds), 0)
    if (loose := np.flatnonzero(reduced != limits.by_column(held, bounds))).size:
        terms = np.abs(part.cost) + np.abs(y) @ abs(part.equations) + z @ abs(limits.matrix())
        if (np.abs(reduced[loose]) > ROUNDING * (terms[loose] + terms.mean())).any():
            return -np.inf
    return float(part.sides @ y + limits.floors[bounds] @ held + limits.floors[linked] @ z[linked])
