"""One part's share of a Newton step. Nothing is changed in place, so a lost result can be worked out again.

A segment eliminates its limits, then its columns, then its equations. What is left is its effect on the links.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mixplan.solve.cholesky.factor import Factor, factorised
from mixplan.solve.interior import products
from mixplan.solve.interior.segments import Part
from mixplan.solve.interior.standing import Misses, Point, told

FREE_IN_THE_BORDER = 1e-12
"""The curvature of a column without any limit. The border pivots, so it needs next to none."""


class Trial(NamedTuple):
    """A step of these lengths, after which each room × z should be near `target` times its weight."""

    target: float
    primal: float
    dual: float


@dataclass(frozen=True)
class Linearised:
    part: Part
    point: Point
    misses: Misses
    curvature: np.ndarray
    factor: Factor | None
    """None for the border, which is solved together with the links."""


class Aimed(NamedTuple):
    change: np.ndarray
    """Wanted in each room × z."""
    force: np.ndarray
    free: np.ndarray
    """The change in y if no link moved."""


class Direction(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    links: np.ndarray
    change: np.ndarray


class Reach(NamedTuple):
    """The longest steps, and how Σ room × z grows with the primal step, the dual step and both."""

    primal: float
    dual: float
    growth: np.ndarray


def linearise(
    part: Part, point: Point, misses: Misses, free_curvature: float
) -> tuple[Linearised, np.ndarray]:
    """Also gives a segment's Schur complement on its links, or the border's curvature."""
    limits, stiffness = part.limits, point.z / point.room
    curvature = limits.by_column(stiffness * limits.signs)
    curvature[curvature == 0] = FREE_IN_THE_BORDER if part.is_border else free_curvature
    if part.tree is None:
        return Linearised(part, point, misses, curvature, None), curvature
    links = limits.links
    entries = links.data * np.repeat(stiffness[limits.linked], np.diff(links.indptr))
    weighted = sparse.csr_array((entries, links.indices, links.indptr), links.shape)
    pull = part.shares.T.tocsr() - limits.matrix(limits.linked).T.tocsr() @ weighted
    terms = sparse.hstack([part.equations.T.tocsr(), pull], "csr")
    factor, block = factorised(part.tree, terms, 1 / curvature, part.equation_links)
    return Linearised(part, point, misses, curvature, factor), block - links.T @ weighted


def predict(state: Linearised) -> tuple[Aimed, np.ndarray]:
    """Straight for the optimum. Like the others of its kind, it also gives its right side on the links."""
    return _aim(state, -(state.point.room * state.point.z).astype(np.float32))


def mend(state: Linearised) -> tuple[Aimed, np.ndarray]:
    """The least move that makes every row hold, and every column's cost."""
    return _aim(state, np.zeros_like(state.misses.limits))


def correct(state: Linearised, last: Direction, target: float, weight: float) -> tuple[Aimed, np.ndarray]:
    """Mehrotra's (1992) second-order step, towards the central path."""
    products.correct(*_along(state, last), target * weight, change := np.empty_like(last.change))
    return _aim(state, change)


def recentre(state: Linearised, last: Direction, trial: Trial, weight: float) -> tuple[Aimed, np.ndarray]:
    """Gondzio's (1996) corrector, which lengthens the step by moving only the products that would stop it."""
    own = float(trial.target * weight), float(trial.primal), float(trial.dual)
    products.recentre(*_along(state, last), own, change := np.empty_like(last.change))
    return _aim(state, change)


def _aim(state: Linearised, change: np.ndarray) -> tuple[Aimed, np.ndarray]:
    part, limits, (_, _, room, z) = state.part, state.part.limits, state.point
    products.push(room, z, state.misses.limits, change, push := np.empty(len(z)))
    force = state.misses.costs - limits.by_column(push)
    if state.factor is None:
        return Aimed(change, force, np.empty(0)), np.r_[force, state.misses.equations]
    free = state.factor.solve(state.misses.equations + part.equations @ (force / state.curvature))
    x, linked = (free @ part.equations - force) / state.curvature, limits.linked
    more_z = push[linked] - z[linked] / room[linked] * limits.own(x, linked)
    return Aimed(change, force, free), -(part.shares @ x + free @ part.equation_links + more_z @ limits.links)


def follow(state: Linearised, aimed: Aimed, links: np.ndarray) -> tuple[Direction, Reach]:
    """The part's direction, given that of the links."""
    part, limits, (_, _, room, z) = state.part, state.part.limits, state.point
    if state.factor is None:
        (x, y), links = np.split(links, [len(part.cost)]), np.empty(0)
    else:
        linked = limits.linked
        pull = links @ part.shares - limits.by_column(
            z[linked] / room[linked] * (limits.links @ links), linked
        )
        y = aimed.free - state.factor.solve(
            part.equations @ (pull / state.curvature) + part.equation_links @ links
        )
        x = (y @ part.equations + pull - aimed.force) / state.curvature
    direction = Direction(x, y, links, aimed.change)
    return direction, room_for(state, state.point, direction)[1]


def without_factor(state: Linearised) -> tuple[Linearised, None]:
    return replace(state, factor=None), None


def room_for(state: Linearised, point: Point, direction: Direction) -> tuple[None, Reach]:
    primal, dual, *growth = products.reach(*_along(state, direction), point.room, point.z)
    return None, Reach(primal, dual, np.array(growth))


def step(
    state: Linearised, point: Point, direction: Direction, primal: float, dual: float
) -> tuple[Point, np.ndarray]:
    x, y, room, z = point
    point = Point(x + primal * direction.x, y + dual * direction.y, room.copy(), z.copy())
    products.step(*_along(state, direction), float(primal), float(dual), point.room, point.z)
    return point, told(state.part, point)


def _along(
    state: Linearised, direction: Direction
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The limits' rise is worked out each time, to spare its memory."""
    rise = state.part.limits.at(direction.x, direction.links)
    return state.point.room, state.point.z, state.misses.limits, rise, direction.change
