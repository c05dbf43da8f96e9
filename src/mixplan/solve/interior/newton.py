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


class Point(NamedTuple):
    """The columns, the equations' duals, the room in each limit, and its dual. Or a change in them."""

    x: np.ndarray
    y: np.ndarray
    room: np.ndarray
    z: np.ndarray


class Aim(NamedTuple):
    """What each room × z should become: `target`, allowing for a trial step of these lengths."""

    target: float
    primal: float = 0.0
    dual: float = 0.0
    is_first: bool = True


@dataclass(frozen=True)
class Linearised:
    part: Part
    point: Point
    equation_miss: np.ndarray
    limit_miss: np.ndarray
    cost_miss: np.ndarray
    curvature: np.ndarray
    pull: sparse.csr_array | None = None
    coupling: sparse.csr_array | None = None
    factor: Banded | None = None


def misses(part: Part, point: Point, links: np.ndarray, others: np.ndarray | None = None) -> Linearised:
    """For the border, `others` is what the segments add to its costs and its equations."""
    x, y, room, z = point
    equation_miss = part.sides - part.equations @ x - part.equation_links @ links
    limit_miss = part.floors + room - part.limits @ x - part.limit_links @ links
    cost_miss = part.cost - y @ part.equations - z @ part.limits - links @ part.shares
    if others is not None:
        cost_miss, equation_miss = cost_miss - others[: len(x)], equation_miss - others[len(x) :]
    limits = part.limits
    curvature = z / room @ sparse.csr_array((limits.data**2, limits.indices, limits.indptr), limits.shape)
    curvature[curvature == 0] = FREE_CURVATURE
    return Linearised(part, point, equation_miss, limit_miss, cost_miss, curvature)


def on_links(part: Part, point: Point) -> np.ndarray:
    return point.y @ part.equation_links + point.z @ part.limit_links + part.shares @ point.x


def _by_row(matrix: sparse.csr_array, factors: np.ndarray) -> sparse.csr_array:
    data = matrix.data * np.repeat(factors, np.diff(matrix.indptr))
    return sparse.csr_array((data, matrix.indices, matrix.indptr), matrix.shape)


def factorise(state: Linearised) -> tuple[Linearised, np.ndarray]:
    """With the segment's Schur complement on its links."""
    part, give = state.part, 1 / state.curvature
    weighted = _by_row(part.limit_links, state.point.z / state.point.room)
    pull = sparse.csr_array(part.shares.T.tocsr() - part.limits.T.tocsr() @ weighted)
    moved, equations = _by_row(pull, give), part.equations
    spread = sparse.csr_array((equations.data * give[equations.indices], equations.indices, equations.indptr), equations.shape)
    factor, coupling = Banded(spread @ equations.T), equations @ moved + part.equation_links
    block = (pull.T @ moved - part.limit_links.T @ weighted).toarray() - factor.sandwich(coupling)
    return replace(state, pull=pull, coupling=coupling, factor=factor), block


class Aimed(NamedTuple):
    push: np.ndarray
    """The change in z if no column moved."""
    force: np.ndarray
    free: np.ndarray | None
    """The change in y if no link moved."""


def aim(state: Linearised, change: np.ndarray) -> tuple[Aimed, np.ndarray]:
    """`change` is wanted in each room × z. Also gives the right side on the links."""
    part, point = state.part, state.point
    push = (change + point.z * state.limit_miss) / point.room
    force = state.cost_miss - push @ part.limits
    if state.factor is None:
        return Aimed(push, force, None), np.r_[force, state.equation_miss]
    moved = force / state.curvature
    free = state.factor.solve(state.equation_miss + part.equations @ moved)
    return Aimed(push, force, free), moved @ state.pull - free @ state.coupling - push @ part.limit_links


def follow(state: Linearised, aimed: Aimed, links: np.ndarray) -> Point:
    """The part's direction, given that of the links."""
    part, point = state.part, state.point
    if state.factor is None:
        x, y = np.split(links, [len(point.x)])
        rise = part.limits @ x
    else:
        y = aimed.free - state.factor.solve(state.coupling @ links)
        x = (y @ part.equations + state.pull @ links - aimed.force) / state.curvature
        rise = part.limits @ x + part.limit_links @ links
    return Point(x, y, rise - state.limit_miss, aimed.push - point.z / point.room * rise)
