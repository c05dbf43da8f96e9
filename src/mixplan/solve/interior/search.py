"""The least cost over many hours, with a bound below which no plan can lie."""

import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from time import monotonic
from typing import NamedTuple

import numpy as np

from mixplan.progress import heartbeat
from mixplan.solve.interior.checkpoint import Checkpoint
from mixplan.solve.interior.parking import Parking, parking_for
from mixplan.solve.interior.path import CentralPath
from mixplan.solve.interior.polish import leeway_of, polished
from mixplan.solve.interior.presolve import NoPlanError, Presolved
from mixplan.solve.interior.recovery import checked_values, duals_at
from mixplan.solve.interior.segments import split
from mixplan.solve.interior.warm_start import KEPT_ABOVE, WarmStart
from mixplan.solve.interior.workers import Workers, workers_at
from mixplan.solve.program import Program
from mixplan.solve.solver import EXACT, TOLERANCE, Context, Solution

log = logging.getLogger(__name__)

MOST_ROUNDS = 300
STALLED_AFTER = 25
"""Rounds in which neither the gap nor the miss has halved."""
WARM_PATIENCE = 25
BORDER_WEIGHT = 0.03
"""For each slot, while the search is far from its end. Later it falls, so that what does not pay is not built."""
FURTHER = 0.25
"""Of the rounds that the configured gap took, which may be spent on going beyond it."""
DIVERGED = 1e6
"""Times the least distance from the optimum so far. That is what a program without a plan does."""
ROUNDS_TO_OPERATE = 7
"""Operating a plan day by day takes about as long as so many."""
SECONDS_BETWEEN_REPORTS = 10


def interior_search(
    program: Program,
    context: Context,
    gap: float,
    cost: np.ndarray | None = None,
    warm: WarmStart | None = None,
) -> Solution | None:
    """None if the search gets nowhere, as when there is no plan. Short of `gap`, the configured one will do."""
    deadline = monotonic() + (context.solver.time_limit or np.inf)
    try:
        presolved = Presolved(program, program.cost() if cost is None else cost)
    except NoPlanError:
        return Solution("infeasible")
    if not (presolved.is_open & (program.columns["slot"].to_numpy() >= 0)).any():
        return None
    with (
        ThreadPoolExecutor(context.threads) as pool,
        workers_at(context.solver.workers, pool) as workers,
        parking_for(len(program.columns), context.checkpoints) as parking,
    ):
        try:
            return _Search(presolved, parking, workers, pool, context).run(gap, deadline, warm)
        finally:
            del presolved
            parking.fetch(program)


class _Start(NamedTuple):
    round: int
    patience: int = MOST_ROUNDS
    """The round by which it must have a plan."""


class _Stop(NamedTuple):
    bound: float
    has_plan: bool
    is_late: bool


class _Search:
    def __init__(
        self,
        presolved: Presolved,
        parking: Parking,
        workers: Workers,
        pool: ThreadPoolExecutor,
        context: Context,
    ) -> None:
        self._presolved, self._parking, self._context, self._offset = (
            presolved,
            parking,
            context,
            presolved.offset,
        )
        self._started = monotonic()
        self._split, self._origins = split(presolved, parking)
        presolved.forget_the_open_program()
        self._turn_to_the_segments()
        self._path = CentralPath(self._split, workers, pool)
        self._checkpoint, self._reported = Checkpoint(context.checkpoints, self._split), monotonic()

    def run(self, wanted: float, deadline: float, warm: WarmStart | None) -> Solution | None:
        solution = None
        for stop in (
            stop for start in self._starts(warm) for stop in self._rounds(start, wanted, deadline, warm)
        ):
            self._path.release()
            solution = self._plan(self._operated(), stop.bound) if stop.has_plan else None
            if solution and solution.gap <= max(wanted, self._context.solver.gap):
                break
            if stop.is_late:
                return replace(solution, status="time_limit") if solution else Solution("time_limit")
            solution = None
            self._turn_to_the_segments()
        self._checkpoint.remove()
        if solution and monotonic() - self._started > SECONDS_BETWEEN_REPORTS:
            log.info(
                f"as operated, the plan costs {solution.objective:.6g}, with a gap of {solution.gap:.2%}"
            )
        return solution

    def _turn_to_the_segments(self) -> None:
        self._parking.park(self._presolved, self._presolved.program, *self._origins)
        self._parking.fetch(*self._split.parts)

    def _rounds(
        self, start: _Start, wanted: float, deadline: float, warm: WarmStart | None
    ) -> Iterator[_Stop]:
        """Stops where a plan is worth operating, and ends on the last one when time is up or it gets no further."""
        path, first, offset = self._path, start.round, self._offset
        started, bound, least, halved = monotonic(), -np.inf, np.full(2, np.inf), first
        last_plan, is_late, last_round = None, False, np.inf
        for number in range(first, MOST_ROUNDS):
            standing = path.look()
            progress = np.array([standing.products, standing.miss])
            if not (np.isfinite(progress).all() and standing.products <= DIVERGED * least[0]):
                break
            cost, bound = standing.cost + offset, max(bound, standing.bound + offset)
            last_plan = path.position if (is_plan := standing.miss < TOLERANCE / 10) else last_plan
            self._report(number, cost if is_plan else None, bound)
            if (is_lower := progress < least / 2).any():
                least, halved = np.where(is_lower, progress, least), number
            rounds_left = (deadline - monotonic()) / (monotonic() - started) * (number - first + 1)
            if is_late := rounds_left < ROUNDS_TO_OPERATE * bool(last_plan):
                break
            is_spent = standing.products < 1e-3 * (wanted if is_plan and bound > -np.inf else EXACT) * abs(
                cost
            )
            if is_spent or number - halved > STALLED_AFTER or (not last_plan and number >= start.patience):
                break
            if is_plan and _gap(cost, bound) <= self._context.solver.gap:
                last_round = min(last_round, number * (1 + FURTHER) + 10)
            if is_plan and (_gap(cost, bound) <= wanted or number >= last_round):
                yield _Stop(bound, has_plan=True, is_late=False)
                path.look()
            distance = min(standing.products / (abs(cost) or 1), 1)
            if warm and KEPT_ABOVE < distance < 1:
                warm.points = path.workers.fetch(path.position.points)
            try:
                if is_plan and standing.bound == -np.inf and distance < wanted and number % 2:
                    path.mend()
                else:
                    weight = max(BORDER_WEIGHT * path.split.slots * distance, 1)
                    path.advance(weight, should_mend=not is_plan or standing.bound == -np.inf)
            except np.linalg.LinAlgError:
                break
            if self._checkpoint.is_due:
                self._checkpoint.save(path.workers.fetch(path.position.points), number + 1)
        path.position = last_plan or path.position
        yield _Stop(bound, bool(last_plan), is_late)

    def _starts(self, warm: WarmStart | None) -> Iterator[_Start]:
        """Puts the path at a first point. If a warm start leads nowhere, a cold one follows."""
        if kept := self._checkpoint.load():
            log.info(f"going on from round {kept[1]} of a search that was stopped")
            self._path.resume(kept[0])
            yield _Start(kept[1])
            return
        if warm and self._path.fits(warm.points):
            self._path.resume(warm.points)
            yield _Start(0, WARM_PATIENCE)
            log.info("the start from the search before led nowhere, so this one starts anew")
        self._path.start()
        yield _Start(0)

    def _report(self, number: int, cost: float | None, bound: float) -> None:
        is_due = monotonic() - self._reported > SECONDS_BETWEEN_REPORTS
        self._reported = monotonic() if is_due else self._reported
        log.log(logging.INFO if is_due else logging.DEBUG, f"round {number}: {_figures(cost, bound)}")

    def _operated(self) -> list[np.ndarray]:
        """Each part's columns."""
        path, (*segments, border) = self._path, self._split.parts
        self._parking.fetch(*self._origins)
        with heartbeat("operating the plan, day by day"):
            _, values = path.workers.each(
                polished,
                path.parts[:-1],
                path.position.points[:-1],
                [origin.steps for origin in self._origins[:-1]],
                [path.links[part.links] for part in segments],
                [leeway_of(border)[:, part.links] for part in segments],
                sizes=path.sizes,
                context=Context(self._context.solver.model_copy(update={"time_limit": None})),
            )
        return [*values, path.links]

    def _plan(self, operated: list[np.ndarray], bound: float) -> Solution | None:
        presolved, points = self._presolved, self._path.workers.fetch(self._path.position.points)
        self._parking.park(*self._split.parts)
        self._parking.fetch(presolved, presolved.program)
        for values in (operated, [point.x for point in points]):
            if (x := checked_values(presolved, self._origins, values, self._path.sizes.amount)) is not None:
                cost, duals = float(presolved.given_cost @ x), duals_at(presolved, self._origins, points)
                return Solution("optimal", x, cost, _gap(cost, min(bound, cost)), duals)
        return None


def _figures(cost: float | None, bound: float) -> str:
    figures = ["no plan yet" if cost is None else f"cost {cost:.6g}"]
    figures += [f"bound {bound:.6g}" if bound > -np.inf else "no bound yet"]
    return ", ".join(figures + ([] if cost is None or bound == -np.inf else [f"gap {_gap(cost, bound):.2%}"]))


def _gap(cost: float, bound: float) -> float:
    return (cost - bound) / (abs(cost) or 1)
