"""The ε-constraint method: least cost under ever tighter bounds on one or two objectives."""

import logging
from dataclasses import dataclass, replace
from itertools import product
from time import monotonic

import numpy as np
from numpy.typing import ArrayLike

from mixplan.case.system import System
from mixplan.methods.frontier.choice import SAME
from mixplan.methods.frontier.goals import TIES, Goal, Linear, Norm, minimise_in_turn
from mixplan.methods.frontier.loopholes import discount_diversions_at_the_peak, hold_lost_load
from mixplan.methods.frontier.measures import co2_vector, cost_shocks, final_mix
from mixplan.model.problem import Problem
from mixplan.progress import INTERVAL_SECONDS
from mixplan.solve.benders import Benders
from mixplan.solve.solver import Solution

log = logging.getLogger(__name__)

Steps = tuple[int, ...]
"""How far each objective is tightened: from 0, which is not at all, to the number of steps."""


@dataclass(frozen=True)
class Point:
    steps: Steps
    solution: Solution
    scores: np.ndarray
    """The cost and then each objective, as steered; empty without a plan."""


class ParetoFront:
    def __init__(self, solver: Benders, problem: Problem, objectives: list[str], cheapest: Solution) -> None:
        self.solver, self.objectives = solver, objectives
        totals, x = solver.totals, cheapest.x[solver.kept]
        hold_lost_load(solver.master, totals, x)
        if objectives != ["co2"]:
            discount_diversions_at_the_peak(solver.master, totals, problem, x)
        self.cost = Linear(solver.master, totals.cost())
        self.goals = [self._goal(problem.system, name, x) for name in objectives]
        self._edges: dict[int, Point] = {}
        self._last_said = monotonic()

    def points(self, count: int) -> list[Point]:
        """With the ends first. A point that would only repeat an earlier plan is left out."""
        origin = (0,) * len(self.goals)
        found = {origin: self._solve(origin, [self.cost, *self.goals])}
        if not found[origin].solution.found:
            return [found[origin]]
        levels = []
        for axis, goal in enumerate(self.goals):
            steps = tuple(count * (other is goal) for other in self.goals)
            found[steps] = self._solve(steps, [goal, self.cost, *self.goals[:axis], *self.goals[axis + 1 :]])
            levels.append(self._levels(axis, found[origin], found[steps], count))
        for steps in product(*(range(len(level)) for level in levels)):
            limits = np.array([level[step] for level, step in zip(levels, steps, strict=True)])
            if steps not in found and (point := self._bounded(steps, limits, list(found.values()))):
                found[steps] = point
        return list(found.values())

    def _levels(self, axis: int, first: Point, last: Point, count: int) -> np.ndarray:
        """The bound at each step; only the step 0, where there is nothing to gain."""
        name = self.objectives[axis]
        if last.solution.status == "unbounded":
            log.warning(f"{name} can fall without end, so it has no frontier; limit what lowers it")
        if not last.solution.found:
            return np.array([np.inf])
        start, end = first.scores[1 + axis], last.scores[1 + axis]
        if start - end <= SAME * abs(start):
            log.warning(f"the least-cost plan is also the best for {name}, so there is nothing to trade")
            return np.array([np.inf])
        return np.r_[np.inf, np.linspace(start, end, count + 1)[1:-1], end + TIES[0] * abs(end)]

    def _bounded(self, steps: Steps, limits: np.ndarray, earlier: list[Point]) -> Point | None:
        looser = (point for point in earlier if np.less_equal(point.steps, steps).all())
        if any(point.solution.found and (point.scores[1:] <= limits).all() for point in looser):
            return None
        if len(steps) > 1 and all(steps):
            edge = self._edge(steps[0], limits[0])
            margin = SAME * abs(limits[1])
            if edge.solution.found and edge.scores[2] > limits[1] + margin:
                return Point(steps, Solution("infeasible"), np.empty(0))
            if not edge.solution.found or edge.scores[2] >= limits[1] - margin:
                return replace(edge, steps=steps)
        # Between its ends a convex frontier falls strictly, so there is no tie to break.
        can_tie = len(self.goals) > 1 or len(self.solver.master.integer)
        return self._solve(steps, [self.cost, *(self.goals if can_tie else ())], limits)

    def _edge(self, step: int, limit: float) -> Point:
        """The least of a surface's second objective under a bound on its first.

        This tells which points exist. Asked outright, a solver often cannot prove that a cone is just missed.
        """
        if step not in self._edges:
            first, second = self.goals
            self._edges[step] = self._solve((step, 0), [second, self.cost, first], [limit, np.inf])
        return self._edges[step]

    def _solve(self, steps: Steps, goals: list[Goal], limits: ArrayLike = np.inf) -> Point:
        for goal, limit in zip(self.goals, np.broadcast_to(limits, len(self.goals)), strict=True):
            goal.limit(limit)
        solution = self.solver.solve(lambda: minimise_in_turn(goals, self.cost))
        if monotonic() - self._last_said > INTERVAL_SECONDS:
            log.info(f"at the point {plan_name(self.objectives, steps)}")
            self._last_said = monotonic()
        measured = (self.cost, *self.goals) if solution.found else ()
        return Point(
            steps, solution, np.array([goal.value(solution.x[self.solver.kept]) for goal in measured])
        )

    def _goal(self, system: System, name: str, like: np.ndarray) -> Goal:
        master, totals = self.solver.master, self.solver.totals
        if name == "co2":
            return Linear(master, co2_vector(totals))
        if name == "diversity":
            return Norm(master, final_mix(system, totals), 2, like)
        return Norm(master, cost_shocks(system, totals), 1, like)


def plan_name(objectives: list[str], steps: Steps) -> str:
    return "+".join(f"{name}-{step}" for name, step in zip(objectives, steps, strict=True))
