"""The least cost over many hours, with a bound below which no plan can lie."""

import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from time import monotonic

import numpy as np

from mixplan.progress import heartbeat
from mixplan.solve.interior.checkpoint import Checkpoint
from mixplan.solve.interior.course import Course, Goal
from mixplan.solve.interior.parking import Parking, parking_for
from mixplan.solve.interior.path import CentralPath
from mixplan.solve.interior.polish import leeway_of, polished
from mixplan.solve.interior.presolve import NoPlanError, Presolved
from mixplan.solve.interior.recovery import checked_values, duals_at
from mixplan.solve.interior.segments import split
from mixplan.solve.interior.warm_start import KEPT_ABOVE, WarmStart
from mixplan.solve.interior.workers import Workers, workers_at
from mixplan.solve.program import Program
from mixplan.solve.solver import Context, Solution, gap_of

log = logging.getLogger(__name__)

WARM_PATIENCE = 25
"""Rounds in which a warm start must lead to a plan."""
BORDER_WEIGHT = 0.03
"""For each slot, while the search is far from its end. Later it falls, so that what does not pay is not built."""
SECONDS_BETWEEN_REPORTS = 10


def interior_search(
    program: Program,
    context: Context,
    gap: float,
    cost: np.ndarray | None = None,
    warm: WarmStart | None = None,
) -> Solution | None:
    """None if the search gets nowhere, as when there is no plan. Short of `gap`, the configured one will do."""
    goal = Goal(gap, context.solver.gap, monotonic() + (context.solver.time_limit or np.inf))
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
            return _Search(presolved, parking, workers, pool, context).run(goal, warm)
        finally:
            del presolved
            parking.fetch(program)


class _Search:
    def __init__(
        self,
        presolved: Presolved,
        parking: Parking,
        workers: Workers,
        pool: ThreadPoolExecutor,
        context: Context,
    ) -> None:
        self._presolved, self._parking, self._context = presolved, parking, context
        self._settled_cost, self._started = presolved.offset, monotonic()
        self._split, self._origins = split(presolved, parking)
        presolved.forget_the_open_program()
        self._turn_to_the_segments()
        self._path = CentralPath(self._split, workers, pool)
        self._checkpoint, self._reported = Checkpoint(context.checkpoints, self._split), monotonic()

    def run(self, goal: Goal, warm: WarmStart | None) -> Solution | None:
        for course in (stop for start in self._starts(goal, warm) for stop in self._stops(start, warm)):
            self._path.release()
            solution = self._plan(self._operated(), course.bound) if course.had_plan else None
            if solution and monotonic() - self._started > SECONDS_BETWEEN_REPORTS:
                log.info(f"as operated, it costs {solution.objective:.6g}, with a gap of {solution.gap:.2%}")
            if solution and solution.gap <= max(goal.wanted, goal.enough):
                self._checkpoint.remove()
                return solution
            if course.is_late:
                return replace(solution, status="time_limit") if solution else Solution("time_limit")
            del solution
            self._turn_to_the_segments()
        self._checkpoint.remove()
        return None

    def _turn_to_the_segments(self) -> None:
        self._parking.park(self._presolved, self._presolved.program, *self._origins)
        self._parking.fetch(*self._split.parts)

    def _starts(self, goal: Goal, warm: WarmStart | None) -> Iterator[Course]:
        """Puts the path at a first point. If a warm start leads nowhere, a cold one follows."""
        if kept := self._checkpoint.load():
            self._path.resume(kept[0])
            log.info(f"going on from round {(first := kept[1])} of a search that was stopped")
            del kept
            yield Course(goal, first)
            return
        if warm and self._path.fits(warm.points):
            self._path.resume(warm.points)
            yield Course(goal, patience=WARM_PATIENCE)
            log.info("the start from the search before led nowhere, so this one starts anew")
        self._path.start()
        yield Course(goal)

    def _stops(self, course: Course, warm: WarmStart | None) -> Iterator[Course]:
        """Wherever a plan is worth operating, and at the last one when time is up or it gets no further."""
        path, last_plan = self._path, None
        while True:
            course.note(standing := path.look(), self._settled_cost)
            last_plan = path.position if course.is_plan else last_plan
            self._report(course)
            if course.is_over:
                break
            if course.is_worth_operating:
                yield course
                path.look()
            if warm and KEPT_ABOVE < course.distance < 1:
                warm.points = path.workers.fetch(path.position.points)
            try:
                self._move_on(course, has_bound=standing.bound > -np.inf)
            except np.linalg.LinAlgError:
                break
            if self._checkpoint.is_due:
                self._checkpoint.save(path.workers.fetch(path.position.points), course.round + 1)
        path.position = last_plan or path.position
        yield course

    def _move_on(self, course: Course, has_bound: bool) -> None:
        if course.is_plan and not has_bound and course.distance < course.goal.wanted and course.round % 2:
            self._path.mend()
            return
        weight = max(BORDER_WEIGHT * self._split.slots * min(course.distance, 1), 1)
        self._path.advance(weight, should_mend=not (course.is_plan and has_bound))

    def _report(self, course: Course) -> None:
        is_due = monotonic() - self._reported > SECONDS_BETWEEN_REPORTS
        self._reported = monotonic() if is_due else self._reported
        log.log(logging.INFO if is_due else logging.DEBUG, str(course))

    def _operated(self) -> list[np.ndarray]:
        """Each part's columns."""
        path, (*segments, border) = self._path, self._split.parts
        self._parking.fetch(*self._origins)
        leeway = leeway_of(border)
        with heartbeat("operating the plan, day by day"):
            _, values = path.workers.each(
                polished,
                path.parts[:-1],
                path.position.points[:-1],
                [origin.steps for origin in self._origins[:-1]],
                [path.links[part.links] for part in segments],
                [leeway[:, part.links] for part in segments],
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
                return Solution("optimal", x, cost, gap_of(cost, min(bound, cost)), duals)
        return None
