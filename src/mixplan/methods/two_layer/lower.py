"""The lower layer: each year's days, operated with the fleet that a plan leaves in their month."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from mixplan.methods.two_layer.allotments import Allotments
from mixplan.methods.two_layer.courses import Course, course_of
from mixplan.methods.two_layer.day_model import Patterns, operation_of
from mixplan.methods.two_layer.days import HOURLY, QUARTERLY, Calendar
from mixplan.methods.two_layer.duties import Duties, Duty, Fleets, Outcome
from mixplan.methods.two_layer.fixed_day import Objective
from mixplan.methods.two_layer.ledger import Breach, Ledger
from mixplan.methods.two_layer.midnights import Midnights
from mixplan.methods.two_layer.screen import Relaxed, Screen
from mixplan.methods.two_layer.settings import Settings
from mixplan.methods.two_layer.trial import NOISE, Trial, Verdict
from mixplan.model.monthly import MONTHS
from mixplan.model.problem import Problem
from mixplan.solve.solver import Context

Item = TypeVar("Item")
Answer = TypeVar("Answer")

SHORT_SERIES = 31
"""Days, up to which each is solved to the solver's own gap."""
MOST_SHARINGS = 6


@dataclass(frozen=True)
class Operated:
    outcomes: list[Outcome] = field(default_factory=list)
    account: np.ndarray | None = None
    """The ledger's columns, if every day was operated."""
    breaches: list[Breach] = field(default_factory=list)
    midnight_cost: float = 0.0
    """The part of the account's cost that is for starts which no day's own schedule saw."""

    @property
    def failures(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.verdict.failed]


class LowerLayer:
    def __init__(self, problem: Problem, calendar: Calendar, settings: Settings, context: Context) -> None:
        self.calendar, self.ledger = calendar, Ledger(problem)
        self._threads, self._context = context.threads, replace(context, threads=1)
        gap = max(context.solver.gap, settings.day_gap if len(calendar.dates) > SHORT_SERIES else 0)
        of_days = replace(self._context, solver=context.solver.model_copy(update={"gap": gap}))
        patterns = Patterns(operation_of(problem), calendar)
        self._duties = Duties(patterns, calendar, self.ledger.steering, settings.tolerance, of_days)
        self._verdicts: dict[object, tuple[np.ndarray, Verdict]] = {}
        self._unpriced: dict[object, Relaxed] = {}
        self._courses: dict[object, Course] = {}

    def fleets(self, in_service: np.ndarray, demands: np.ndarray, planned: np.ndarray) -> Fleets:
        """`planned` are the ledger's columns as the upper layer has them."""
        fleets, ledger = Fleets(in_service, demands, self.ledger.opening(planned)), self.ledger
        if not ledger.problem.system.carriers:
            return fleets
        keys: dict[tuple[int, int], object] = {}
        fresh: dict[object, tuple[list[Trial], np.ndarray, np.ndarray]] = {}
        for year, allotment in enumerate(ledger.yearly_allotments(planned)):
            for order, months in enumerate(self.calendar.orders):
                days = [
                    self._duties.trial(fleets, row, year * MONTHS + month) for row, month in enumerate(months)
                ]
                key = keys[year, order] = (*(day.key for day in days), *(f"{each:.6g}" for each in allotment))
                if key not in self._courses:
                    fresh.setdefault(key, (days, months, allotment))
        found = self.side_by_side(lambda each: course_of(self._duties.patterns, *each), list(fresh.values()))
        self._courses |= zip(fresh, found, strict=True)
        return replace(fleets, courses={place: self._courses[key] for place, key in keys.items()})

    def check(self, fleets: Fleets, failed: list[Duty]) -> Operated:
        """The days that are likeliest to fail and, only if they pass, all the others."""
        first = Operated(self._operate(self._duties.likeliest(fleets, failed)))
        if first.failures:
            return first
        if len(self.ledger.limits):
            # Sharing out the limits is wasted on a fleet that will change.
            days = self._duties.every_day(fleets)
            offers = self._offers(days, np.zeros(len(self.ledger.limits)))
            if short := [day for day, offer in zip(days, offers, strict=True) if offer.leeway == np.inf]:
                return Operated(first.outcomes + self._operate(short))
        return self.operate_all(fleets)

    def operate_all(self, fleets: Fleets) -> Operated:
        days, ledger = self._duties.every_day(fleets), self.ledger
        if len(ledger.limits):
            outcomes, breaches = self._within_limits(days, fleets.opening)
        else:
            outcomes, breaches = self._operate(days), []
        midnights = Midnights(outcomes, self.calendar, self._duties.patterns)
        further = self._operate(self._duties.stated_peaks(fleets) + midnights.in_doubt())
        account = ledger.entered(fleets.opening, self._totals(outcomes))
        starts, added = ledger.program.columns_of("starts"), midnights.further_starts().ravel()
        account[starts] += added
        return Operated(outcomes + further, account, breaches, ledger.program.cost()[starts] @ added.clip(0))

    def least_use(self, operated: Operated, limit: int) -> tuple[np.ndarray, np.ndarray]:
        """By month, the least that the days could draw of a limit, and what a unit more of each size saves."""
        days = [
            each.duty
            for each in operated.outcomes
            if limit in each.duty.trial.steering.rows and each.duty.share
        ]
        check = self.calendar.counted
        found = self._by_fleet(
            lambda screen, trial: screen.relaxed(trial, check),
            [day.unsteered() for day in days],
            lambda trial: Objective(1.0 * (trial.steering.rows == limit), with_costs=False),
            (check,),
        )
        uses, gains = np.zeros(self.ledger.months), self.ledger.capacity_gains(limit)
        for day, relaxed in zip(days, found, strict=True):
            steering = day.trial.steering
            uses[day.months_of_year] += day.shares * (steering.uses[steering.rows == limit] @ relaxed.totals)
            gains[day.months_of_year] += np.outer(day.shares, np.asarray(relaxed.gains))
        return uses, gains

    def side_by_side(self, work: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
        if self._threads == 1:
            return list(map(work, items))
        with ThreadPoolExecutor(self._threads) as pool:
            return list(pool.map(work, items))

    def _within_limits(self, days: list[Duty], opening: np.ndarray) -> tuple[list[Outcome], list[Breach]]:
        ledger = self.ledger
        years, shares = (
            np.array([day.trial.model.year for day in days]),
            np.array([day.share for day in days]),
        )
        allotments = Allotments(ledger, ledger.room(opening), years, shares, self._context)
        allotments.settle(lambda prices: self._offers(days, prices))
        for _ in range(MOST_SHARINGS):
            outcomes = self._operate([day.allotted(allotments.of(index)) for index, day in enumerate(days)])
            excess = ledger.excess(ledger.entered(opening, self._totals(outcomes)))
            if not excess.any() or allotments.is_impossible:
                break
            if not allotments.make_room([self._drawn(each.duty.trial, each.verdict) for each in outcomes]):
                break
        # With other levels at midnight, the days might have kept the limits.
        is_proven = allotments.is_impossible and not ledger.problem.system.carriers
        return outcomes, [Breach(int(limit), excess[limit], is_proven) for limit in np.flatnonzero(excess)]

    def _drawn(self, trial: Trial, verdict: Verdict) -> np.ndarray:
        return trial.steering.uses @ verdict.schedules[self.calendar.counted].totals

    def _totals(self, outcomes: list[Outcome]) -> np.ndarray:
        totals = np.zeros((self.ledger.months, len(outcomes[0].verdict.schedules[HOURLY].totals)))
        for outcome in outcomes:
            schedule, duty = outcome.verdict.schedules[self.calendar.counted], outcome.duty
            totals[duty.months_of_year] += MONTHS * np.outer(duty.shares, schedule.totals)
        return totals

    def _offers(self, days: list[Duty], prices: np.ndarray) -> list[Relaxed]:
        """Those of a year without prices are kept for as long as the fleet stays the same."""
        trials, discounts = [day.trial for day in days], self.ledger.discounts
        known = {
            trial.key: self._unpriced[trial.key]
            for trial in trials
            if trial.key in self._unpriced and not prices[trial.steering.rows].any()
        }
        fresh = [trial for trial in trials if trial.key not in known]

        def objective(trial: Trial) -> Objective:
            return Objective(prices[trial.steering.rows] / discounts[trial.model.year])

        for trial, offer in zip(
            fresh, self._by_fleet(Screen.relaxed, fresh, objective, (HOURLY,)), strict=True
        ):
            known[trial.key] = offer
            if not prices[trial.steering.rows].any():
                self._unpriced[trial.key] = offer
        return [known[trial.key] for trial in trials]

    def _operate(self, duties: list[Duty]) -> list[Outcome]:
        fresh = list(
            {duty.trial.key: duty.trial for duty in duties if not self._is_known(duty.trial)}.values()
        )
        verdicts = self._by_fleet(Screen.verdict, fresh, lambda _: None, (HOURLY, QUARTERLY))
        for trial, verdict in zip(fresh, verdicts, strict=True):
            self._verdicts[trial.key] = trial.allotment, verdict
        return [Outcome(duty, self._verdicts[duty.trial.key][1]) for duty in duties]

    def _is_known(self, trial: Trial) -> bool:
        """A schedule stands if it keeps the new allotment, unless it was restrained by a smaller one."""
        if trial.key not in self._verdicts:
            return False
        (old, verdict), new = self._verdicts[trial.key], trial.allotment
        drawn = self._drawn(trial, verdict)
        noise = 1e-3 * NOISE * (np.abs(drawn) + 1)
        was_restrained = (drawn > old - noise) & (drawn < new - noise) & np.isfinite(new)
        return bool((np.isclose(old, new, rtol=1e-9) | ((drawn <= new + noise) & ~was_restrained)).all())

    def _by_fleet(
        self,
        work: Callable[[Screen, Trial], Answer],
        trials: list[Trial],
        objective: Callable[[Trial], Objective | None],
        checks: tuple[str, ...],
    ) -> list[Answer]:
        """The days of a month and a fleet go through one screen in order, so threads change no result."""
        runs: dict[object, list[int]] = {}
        for index, trial in enumerate(trials):
            model = trial.model
            run = (model.year, self.calendar.months[model.row], model.patterns[HOURLY], trial.fleet.tobytes())
            runs.setdefault(run, []).append(index)
        for check in checks:
            for pattern in dict.fromkeys(trial.model.patterns[check] for trial in trials):
                pattern.prepare(trial.model.row for trial in trials if trial.model.patterns[check] is pattern)

        def through_a_screen(run: list[int]) -> dict[int, Answer]:
            screen = Screen(objective(trials[run[0]]))
            return {index: work(screen, trials[index]) for index in run}

        found = self.side_by_side(through_a_screen, list(runs.values()))
        answers = {index: answer for run in found for index, answer in run.items()}
        return [answers[index] for index in range(len(trials))]
