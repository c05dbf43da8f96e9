"""The first point, which is far inside every limit and has the sizes of the program's own numbers."""

from typing import NamedTuple

import numpy as np

from mixplan.solve.interior.segments import Part, Split
from mixplan.solve.interior.standing import Point, told

ROOMY = 3.0
"""Times the usual amount and the usual price."""


class Sizes(NamedTuple):
    amount: float
    """Of a column in a slot, such as a zone's load."""
    price: float
    """Of a unit of it."""


def sizes_of(split: Split) -> Sizes:
    *segments, border = split.parts
    sides = np.concatenate([part.sides[part.sides != 0] for part in segments])
    prices = [np.quantile(np.abs(part.cost[part.cost != 0]), 0.75) for part in segments if part.cost.any()]
    price = np.max(prices) if prices else np.abs(border.cost).max(initial=1) / split.slots
    return Sizes(float(np.abs(sides).mean()) if len(sides) else 1e3, float(price))


def border_start(split: Split, sizes: Sizes) -> Point:
    """The room in a row over a whole year is as many times larger as the row has terms."""
    *segments, border = split.parts
    terms = np.zeros(len(split.link_periods))
    for part in segments:
        terms[part.links] += abs(part.shares).sum(axis=1)
    terms, entries = terms[len(border.cost) :] + abs(border.equations).sum(axis=1), border.equations.tocoo()
    is_slack, scale = entries.col >= border.slacks.start, np.ones(len(border.cost))
    scale[entries.col[is_slack]] = np.maximum(terms[entries.row[is_slack]] / 10, 1)
    scale = scale[border.limits.columns]
    return _inside(
        border, ROOMY * sizes.amount * scale, ROOMY * sizes.price * split.slots / scale, np.empty(0)
    )


def segment_start(part: Part, links: np.ndarray, sizes: Sizes) -> tuple[Point, np.ndarray]:
    bounds, z = part.limits.bounds, np.full(len(part.limits.floors), ROOMY * sizes.price)
    z[bounds] = np.maximum(z[bounds], part.limits.own(part.cost, bounds))
    point = _inside(part, ROOMY**2 * sizes.amount * sizes.price / z, z, links)
    return point, told(part, point)


def _inside(part: Part, room: np.ndarray, z: np.ndarray, links: np.ndarray) -> Point:
    """Each column lies its room away from its first bound. A limit with more room than that has a smaller dual."""
    limits, x = part.limits, np.zeros(len(part.cost))
    x[limits.columns[limits.bounds][::-1]] = (limits.signs * (limits.floors + room))[limits.bounds][::-1]
    if not part.is_border:
        entries, wanted = part.equations[:, part.slacks].tocoo(), x.copy()
        wanted[part.slacks][entries.col] += (part.equations @ x + part.equation_links @ links)[entries.row]
        is_near = (limits.at(wanted, links) - limits.floors < room)[limits.bounds]
        wanted[limits.columns[limits.bounds][is_near]] = x[limits.columns[limits.bounds][is_near]]
        x = wanted
    real = np.maximum(room, limits.at(x, links) - limits.floors)
    return Point(x, np.zeros(len(part.sides)), real, z * room / real)
