"""One part's share of a Newton step. Nothing is changed in place, so a lost result can be worked out again.

A segment eliminates its limits, then its columns, then its banded equations. What is left is its effect on the links.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mixplan.solve.interior.banded import Banded
from mixplan.solve.interior.segments import Part

FREE_CURVATURE = 1e-12
"""For a column that has no limit at all."""
ROUNDING = 1e-10
"""Of its terms, within which the reduced cost of a column without a bound counts as 0."""
SPREAD = 10
"""How far a product may lie from its target, either way."""


class Point(NamedTuple):
    """The columns, the equations' duals, the room in each limit, and its dual."""

    x: np.ndarray
    y: np.ndarray
    room: np.ndarray
    z: np.ndarray


class Trial(NamedTuple):
    """A step of these lengths, after which each room × z should be near `target` times its weight."""

    target: float
    primal: float
    dual: float


class Standing(NamedTuple):
    """A part's terms of the cost and of its bound, of Σ room × z, and its worst miss as a share of a row's terms."""

    cost: float
    bound: float
    products: float
    miss: float


@dataclass(frozen=True)
class Linearised:
    part: Part
    point: Point
    equation_miss: np.ndarray
    limit_miss: np.ndarray
    cost_miss: np.ndarray
    curvature: np.ndarray
    factor: Banded | None
    """None for the border, which is solved together with the links."""
    pull: sparse.csr_array
    """Of the links on the columns."""
    coupling: sparse.csr_array
    """Of the links on the equations, once the columns are eliminated."""


class Aimed(NamedTuple):
    change: np.ndarray | None
    """Wanted in each room × z; None for all of it."""
    force: np.ndarray
    free: np.ndarray
    """The change in y if no link moved."""


class Direction(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    room: np.ndarray
    change: np.ndarray | None


class Reach(NamedTuple):
    """The longest steps, and how Σ room × z grows with the primal step, the dual step and both."""

    primal: float
    dual: float
    growth: np.ndarray


def told(part: Part, point: Point) -> np.ndarray:
    """What a segment adds to the border's costs and equations. The border tells the links themselves."""
    if part.is_border:
        return np.r_[point.x, point.y]
    return point.y @ part.equation_links + point.z @ part.limit_links + part.shares @ point.x


def linearise(
    part: Part, point: Point, heard: np.ndarray, unit: float
) -> tuple[Linearised, tuple[Standing, np.ndarray]]:
    """Also gives a segment's Schur complement on its links, or the border's curvature."""
    x, y, room, z = point
    equations, limits, links = part.equations, part.limits, np.empty(0) if part.is_border else heard
    equation_miss = part.sides - equations @ x - part.equation_links @ links
    limit_miss = part.floors + room - limits @ x - part.limit_links @ links
    cost_miss = part.cost - y @ equations - z @ limits - links @ part.shares
    terms = abs(equations) @ np.abs(x) + np.abs(part.sides) + unit
    if part.is_border:
        cost_miss, equation_miss = cost_miss - heard[: len(x)], equation_miss - heard[len(x) :]
        terms += np.abs(heard[len(x) :])
    miss = max(
        (np.abs(equation_miss) / terms).max(initial=0),
        ((limit_miss - room) / (np.abs(part.floors) + unit)).max(initial=0),
    )
    standing = Standing(part.cost @ x, _bound(part, point, cost_miss), room @ z, miss)

    stiffness = z / room
    curvature = stiffness @ _with_entries(limits, limits.data**2)
    curvature[curvature == 0] = FREE_CURVATURE
    misses = part, point, equation_miss, limit_miss.astype(np.float32), cost_miss, curvature
    if part.is_border:
        return Linearised(*misses, None, part.shares.T, part.equation_links), (standing, curvature)
    weighted = _by_row(part.limit_links, stiffness)
    pull = sparse.csr_array(part.shares.T.tocsr() - limits.T.tocsr() @ weighted)
    moved = _by_row(pull, 1 / curvature)
    factor = Banded(_with_entries(equations, equations.data / curvature[equations.indices]) @ equations.T)
    coupling = equations @ moved + part.equation_links
    block = (pull.T @ moved - part.limit_links.T @ weighted).toarray() - factor.sandwich(coupling)
    return Linearised(*misses, factor, pull, coupling), (standing, block)


def _bound(part: Part, point: Point, cost_miss: np.ndarray) -> float:
    """The Lagrangian, at its least within the columns' bounds. That needs no duals to be exact, only their signs."""
    count, size = part.bounds, len(point.x)
    columns, signs = part.limits.indices[:count], part.limits.data[:count]
    reduced = cost_miss + np.bincount(columns, signs * point.z[:count], size)
    held = np.maximum(signs * reduced[columns], 0)
    if (loose := np.flatnonzero(reduced != np.bincount(columns, signs * held, size))).size:
        terms = np.abs(part.cost) + np.abs(point.y) @ abs(part.equations) + point.z @ abs(part.limits)
        if (np.abs(reduced[loose]) > ROUNDING * (terms[loose] + terms.mean())).any():
            return -np.inf
    return float(part.sides @ point.y + part.floors[:count] @ held + part.floors[count:] @ point.z[count:])


def predict(state: Linearised) -> tuple[Aimed, np.ndarray]:
    """Straight for the optimum. Like the others of its kind, it also gives its right side on the links."""
    return _aim(state, None)


def mend(state: Linearised) -> tuple[Aimed, np.ndarray]:
    """The least move that makes every row hold, and every column's cost."""
    return _aim(state, np.zeros(len(state.point.z), np.float32))


def correct(state: Linearised, last: Direction, target: float, weight: float) -> tuple[Aimed, np.ndarray]:
    """Mehrotra's (1992) second-order step, towards the central path."""
    _, _, room, z = state.point
    return _aim(
        state, (target * weight - room * z - last.room * _dual_change(state, last)).astype(np.float32)
    )


def recentre(state: Linearised, last: Direction, trial: Trial, weight: float) -> tuple[Aimed, np.ndarray]:
    """Gondzio's (1996) corrector, which lengthens the step by moving only the products that would stop it."""
    (_, _, room, z), target = state.point, trial.target * weight
    products = (room + trial.primal * last.room) * (z + trial.dual * _dual_change(state, last))
    pushed = np.maximum(products.clip(target / SPREAD, target * SPREAD) - products, -target * SPREAD)
    return _aim(state, (pushed + last.change).astype(np.float32))


def _aim(state: Linearised, change: np.ndarray | None) -> tuple[Aimed, np.ndarray]:
    part, (_, _, room, z) = state.part, state.point
    push = z * (state.limit_miss / room - 1) if change is None else (change + z * state.limit_miss) / room
    force = state.cost_miss - push @ part.limits
    if state.factor is None:
        return Aimed(change, force, np.empty(0)), np.r_[force, state.equation_miss]
    moved = force / state.curvature
    free = state.factor.solve(state.equation_miss + part.equations @ moved)
    return Aimed(change, force, free), moved @ state.pull - free @ state.coupling - push @ part.limit_links


def follow(state: Linearised, aimed: Aimed, links: np.ndarray) -> tuple[Direction, Reach]:
    """The part's direction, given that of the links."""
    part, (_, _, room, z) = state.part, state.point
    if state.factor is None:
        x, y = np.split(links, [len(part.cost)])
        rise = part.limits @ x
    else:
        y = aimed.free - state.factor.solve(state.coupling @ links)
        x = (y @ part.equations + state.pull @ links - aimed.force) / state.curvature
        rise = part.limits @ x + part.limit_links @ links
    direction = Direction(x, y, rise - state.limit_miss, aimed.change)
    dual = _dual_change(state, direction)
    growth = np.array([direction.room @ z, room @ dual, direction.room @ dual])
    return direction, Reach(_longest(room, direction.room), _longest(z, dual), growth)


def without_factor(state: Linearised) -> tuple[Linearised, None]:
    return replace(state, factor=None), None


def room_for(state: Linearised, point: Point, direction: Direction) -> tuple[None, tuple[float, float]]:
    """The longest primal and dual steps from another point."""
    return None, (_longest(point.room, direction.room), _longest(point.z, _dual_change(state, direction)))


def step(
    state: Linearised, point: Point, direction: Direction, primal: float, dual: float
) -> tuple[Point, np.ndarray]:
    x, y, room, z = point
    z = z + dual * _dual_change(state, direction)
    point = Point(x + primal * direction.x, y + dual * direction.y, room + primal * direction.room, z)
    return point, told(state.part, point)


def _longest(values: np.ndarray, change: np.ndarray) -> float:
    return float(-1 / (change / values).min(initial=-1e-9))


def _dual_change(state: Linearised, direction: Direction) -> np.ndarray:
    """Worked out when needed, to spare its memory."""
    _, _, room, z = state.point
    if direction.change is None:
        return z * (-1 - direction.room / room)
    return (direction.change - z * direction.room) / room


def _with_entries(matrix: sparse.csr_array, entries: np.ndarray) -> sparse.csr_array:
    return sparse.csr_array((entries, matrix.indices, matrix.indptr), matrix.shape)


def _by_row(matrix: sparse.csr_array, factors: np.ndarray) -> sparse.csr_array:
    return _with_entries(matrix, matrix.data * np.repeat(factors, np.diff(matrix.indptr)))
