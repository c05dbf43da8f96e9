"""Settles most days without a search for integers.

A day passes on a schedule in whole units that linear programs confirm by the hour and by the quarter hour.
It fails where even divisible units cannot run it. Every other day is in doubt, and is committed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mixplan.methods.two_layer.day_model import SWITCHING
from mixplan.methods.two_layer.days import HOURLY, QUARTERLY
from mixplan.methods.two_layer.fixed_day import FixedDay, Objective
from mixplan.methods.two_layer.operate import operate
from mixplan.methods.two_layer.trial import ODD_SWITCHING, Schedule, Trial, Verdict
from mixplan.solve.backend import SolverError
from mixplan.solve.solver import Solution

ODD_UNIT = ("odd_size", "odd_online", *ODD_SWITCHING)
UP, NEAREST, DOWN = 1e-6, 0.5, 1 - 1e-6
"""Roundings: the part of a unit above which it is run whole."""


@dataclass(frozen=True)
class Relaxed:
    """A day with divisible units."""

    leeway: float
    cost: float
    totals: np.ndarray
    gains: np.ndarray | None


class Screen:
    """For the days of one year and one fleet, so that each solve starts from the day before's."""

    def __init__(self, objective: Objective | None = None) -> None:
        self._objective = objective
        self._days: dict[tuple[str, float, tuple[str, ...]], FixedDay] = {}

    def verdict(self, trial: Trial) -> Verdict:
        leeway, day, bound = self._divisible(trial, HOURLY)
        if verdict := self._screened(trial, leeway, day, bound):
            return replace(verdict, avoidable=max(verdict.schedules[HOURLY].objective - bound.objective, 0))
        verdict = operate(trial)
        hourly = verdict.schedules[HOURLY]
        return replace(verdict, avoidable=hourly.gap * abs(hourly.objective) if hourly.gap < np.inf else 0)

    def relaxed(self, trial: Trial, check: str = HOURLY) -> Relaxed:
        """The cost leaves out the objective's prices. Gains are found for an objective without costs."""
        objective = self._objective
        assert objective is not None
        leeway, day, solution = self._divisible(trial, check)
        totals = solution.x[day.layout.totals]
        cost = solution.objective - objective.prices @ trial.steering.uses @ totals
        return Relaxed(leeway, cost, totals, None if objective.with_costs else day.gains(trial, solution))

    def _screened(self, trial: Trial, leeway: float, day: FixedDay, bound: Solution) -> Verdict | None:
        dearest = bound.objective + (trial.gap(leeway) + 1e-9) * np.abs(day.cost) @ np.abs(bound.x)
        for fixed in _commitments(trial, day, bound, dearest):
            if not (hourly := self._confirmed(trial, HOURLY, leeway, fixed, dearest)):
                continue
            failed = HOURLY if leeway == np.inf else None
            for share in trial.leeways[2:] if failed else trial.leeways[:2]:
                if quarterly := self._confirmed(trial, QUARTERLY, share, hourly.by_quarter_hour(), np.inf):
                    return Verdict({HOURLY: hourly, QUARTERLY: quarterly}, failed, screened=True)
        return None

    def _divisible(self, trial: Trial, check: str) -> tuple[float, FixedDay, Solution]:
        for leeway in trial.leeways:
            day = self._day(trial, check, leeway, ODD_UNIT)
            if (solution := day.solve(trial, {})).found:
                return leeway, day, solution
        raise SolverError(
            "a day cannot be operated even with load shed; look for an extreme number in the inputs"
        )

    def _confirmed(
        self, trial: Trial, check: str, leeway: float, fixed: dict[str, np.ndarray], dearest: float
    ) -> Schedule | None:
        day = self._day(trial, check, leeway, tuple(fixed))
        solution = day.solve(trial, fixed)
        if not solution.objective <= dearest:
            return None
        if len(shut := trial.two_way(solution.x, [day.layout])):
            solution = day.solve(trial, fixed, (shut, 0))
        return Schedule.read(day.layout, solution) if solution.found else None

    def _day(self, trial: Trial, check: str, leeway: float, fixed: tuple[str, ...]) -> FixedDay:
        if (check, leeway, fixed) not in self._days:
            self._days[check, leeway, fixed] = FixedDay(trial, check, leeway, fixed, self._objective)
        return self._days[check, leeway, fixed]


def switching(running: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The MW committed, started and stopped, by plant and step."""
    change = running - np.roll(running, 1, axis=1)
    return running, change.clip(0), (-change).clip(0)


def _commitments(
    trial: Trial, day: FixedDay, solution: Solution, dearest: float
) -> Iterator[dict[str, np.ndarray]]:
    """First all rounded up. Then one technology at a time, from the largest unit, while the others make up for it.

    Last, for days whose quarter hours need it, units start an hour sooner, stop an hour later, or both.
    """
    model = trial.model
    columns = day.layout.columns("committed").reshape(-1, len(model.problem.slots))
    yield _in_integer_units(trial, solution.x[columns], UP)
    plants = [
        model.plants.index(model.lumpy[index]) for index in np.argsort(-trial.unit_sizes, kind="stable")
    ]
    running = solution.x[columns]
    for count, plant in enumerate(plants, 1):
        divisible = solution.x[columns]
        for rounding in (UP, NEAREST, DOWN):
            integer = _in_integer_units(trial, divisible, rounding)["committed"][plant]
            if rounding != UP and np.array_equal(integer, running[plant]):
                continue
            running[plant] = integer
            if np.allclose(integer, divisible[plant]):
                break
            tried = day.solve(trial, {}, (columns[plants[:count]], running[plants[:count]]))
            if tried.objective <= dearest:
                solution = tried
                break
        else:
            return
    running = solution.x[columns]
    for shifts in ((0,), (0, -1), (0, 1), (0, -1, 1)):
        yield _in_integer_units(
            trial, np.max([np.roll(running, shift, axis=1) for shift in shifts], axis=0), UP
        )


def _in_integer_units(trial: Trial, divisible: np.ndarray, rounding: float) -> dict[str, np.ndarray]:
    """An odd unit runs all day if the like units are ever too few."""
    model = trial.model
    like = divisible.reshape(-1, len(model.problem.slots)).copy()
    odd, lumpy = np.zeros_like(like), [model.plants.index(name) for name in model.lumpy]
    size, count, odd_size = (
        each[:, np.newaxis] for each in (trial.unit_sizes, trial.like_units, trial.odd_sizes)
    )
    odd[lumpy] = odd_size * (like[lumpy].max(axis=1, keepdims=True) > count * size + rounding * odd_size)
    online = np.ceil((like[lumpy] - odd[lumpy]) / size - rounding).clip(0, count)
    like[lumpy] = online * size
    return (
        dict(zip(SWITCHING, switching(like + odd), strict=True))
        | dict(zip(ODD_SWITCHING, switching(odd[lumpy]), strict=True))
        | {"online": online, "odd_online": odd[lumpy] / size, "odd_size": trial.odd_sizes}
    )
