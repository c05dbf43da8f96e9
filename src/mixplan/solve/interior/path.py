"""Follows the central path: the primal-dual method of Mehrotra (1992), with the segments side by side.

Each round factorises the segments apart and joins them through their Schur complements (Gondzio and Grothey 2009).
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from mixplan.solve.interior import newton
from mixplan.solve.interior.border import Border, fronts_of
from mixplan.solve.interior.newton import Trial
from mixplan.solve.interior.segments import Split
from mixplan.solve.interior.standing import Point, Standing, look, told
from mixplan.solve.interior.start import border_start, segment_start, sizes_of
from mixplan.solve.interior.workers import Workers

TO_THE_EDGE = 0.9
MOST_CORRECTORS = 3
MOST_LEFT = 0.3
"""Of the distance to the optimum, in the aim of a step."""
LONGER = 0.35
GIVE = 1e-9
FREE_CURVATURE = 1e-7
"""In usual prices and amounts, for a segment's column without limits. Less would drown its rows' other columns."""
SMALL = 1e-3
"""Of the usual amount: what a row's terms count as at least, when its miss is judged."""


class Position(NamedTuple):
    """By part, the handle of its point and what it has told of it."""

    points: list[Any]
    told: list[np.ndarray]


class _Way(NamedTuple):
    directions: list[Any]
    primal: float
    dual: float
    growth: np.ndarray


class CentralPath:
    def __init__(self, split: Split, workers: Workers, pool: ThreadPoolExecutor) -> None:
        self.split, self.sizes, self.workers, self._pool = split, sizes_of(split), workers, pool
        self.parts, self._fronts = workers.place(split.parts), fronts_of(split)
        self.position = Position([], [])
        self._states: list[Any] = []
        self._misses: list[Any] = []

    def start(self) -> None:
        *segments, border = self.split.parts
        point = border_start(self.split, self.sizes)
        links = told(border, point)
        own = [links[part.links] for part in segments]
        points, said = self.workers.each(segment_start, self.parts[:-1], own, sizes=self.sizes)
        self.position = Position([*points, *self.workers.place([point])], [*said, links])

    def fits(self, points: list[Point]) -> bool:
        sizes = [(len(part.cost), len(part.sides), len(part.limits.floors)) for part in self.split.parts]
        return sizes == [(len(x), len(y), len(z)) for x, y, _, z in points]

    def resume(self, points: list[Point]) -> None:
        self.position = Position(self.workers.place(points), list(map(told, self.split.parts, points)))

    @property
    def links(self) -> np.ndarray:
        return self.position.told[-1]

    def look(self) -> Standing:
        """Of the whole, without the cost that presolve has settled. It must come before each `advance`."""
        heard = [*self._to_segments(self.links), self._summed(self.position.told[:-1])]
        self._misses, standings = self.workers.each(
            look, self.parts, self.position.points, heard, unit=SMALL * self.sizes.amount
        )
        cost, bound, products, misses = np.array(standings).T
        self._standing = Standing(cost.sum(), bound.sum(), products.sum(), misses.max())
        return self._standing

    def advance(self, border_weight: float, should_mend: bool) -> None:
        """The border's limits count `border_weight` times, so that the fleet is not hemmed in by its slots."""
        border, weights = self._linearise(), [*[1.0] * len(self.split.chains), border_weight]
        way, products = self._way(border, newton.predict), self._standing.products
        primal, dual = min(way.primal, 1), min(way.dual, 1)
        left = min(1 + way.growth @ [primal, dual, primal * dual] / products, 1) ** 3
        target = (
            min(left, MOST_LEFT)
            * products
            / np.dot(weights, [len(part.limits.floors) for part in self.split.parts])
        )
        way = self._way(border, newton.correct, way.directions, [target] * len(weights), weights)
        for _ in range(MOST_CORRECTORS):
            if min(way.primal, way.dual) > 1 / TO_THE_EDGE:
                break
            trial = Trial(target, *(min(length + LONGER, 1) for length in (way.primal, way.dual)))
            before, trials = _length(way), [trial] * len(weights)
            way = max(way, self._way(border, newton.recentre, way.directions, trials, weights), key=_length)
            if _length(way) < 1.01 * before:
                break
        primal, dual = (min(TO_THE_EDGE * length, 1) for length in (way.primal, way.dual))
        mending = self._way(border, newton.mend).directions if should_mend else None
        # The factors make room for the new point.
        self._states, _ = self.workers.each(newton.without_factor, self._states)
        self._step(way.directions, primal, dual)
        del way
        if mending:
            self._mend(mending, 1 - np.array([primal, dual]))
        self.release()

    def mend(self) -> None:
        """A round that does nothing else. Any other leaves a column without limits a small cost, and so no bound."""
        self._mend(self._way(self._linearise(), newton.mend).directions, np.ones(2))
        self.release()

    def _linearise(self) -> Border:
        scale = self.sizes.price / self.sizes.amount
        self._states, (*blocks, curvature) = self.workers.each(
            newton.linearise,
            self.parts,
            self.position.points,
            self._misses,
            free_curvature=FREE_CURVATURE * scale,
        )
        return Border(
            self.split, self._fronts, curvature, blocks, GIVE / (scale * self.split.slots), self._pool
        )

    def _mend(self, directions: list[Any], left: np.ndarray) -> None:
        """A step mends only its own share of the misses. The rest goes too, as far as there is room for that."""
        _, reaches = self.workers.each(newton.room_for, self._states, self.position.points, directions)
        self._step(directions, *np.minimum(left, np.min([reach[:2] for reach in reaches], axis=0) / 2))

    def _step(self, directions: list[Any], primal: float, dual: float) -> None:
        lists = self._states, self.position.points, directions
        self.position = Position(*self.workers.each(newton.step, *lists, primal=primal, dual=dual))

    def release(self) -> None:
        """Frees all but the point."""
        self._states, self._misses = [], []

    def _way(self, border: Border, aim: Callable[..., Any], *lists: list[Any]) -> _Way:
        aimed, sides = self.workers.each(aim, self._states, *lists)
        links = border.solve(self._summed(sides[:-1]) + sides[-1])
        directions, reaches = self.workers.each(
            newton.follow, self._states, aimed, [*self._to_segments(links), links]
        )
        primal, dual, growth = zip(*reaches, strict=True)
        return _Way(directions, min(primal), min(dual), np.sum(growth, axis=0))

    def _to_segments(self, links: np.ndarray) -> list[np.ndarray]:
        return [links[part.links] for part in self.split.parts[:-1]]

    def _summed(self, terms: list[np.ndarray]) -> np.ndarray:
        total = np.zeros((*terms[0].shape[:-1], len(self.split.link_periods)))
        for part, own in zip(self.split.parts[:-1], terms, strict=True):
            total[..., part.links] += own
        return total


def _length(way: _Way) -> float:
    return min(way.primal, 1) + min(way.dual, 1)
