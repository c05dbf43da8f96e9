"""The loop between the layers: plan, check, and tighten the months that fell short."""

import logging
from dataclasses import dataclass, field

import numpy as np

from mixplan.methods.two_layer.duties import Fleets, Outcome
from mixplan.methods.two_layer.ledger import Breach
from mixplan.methods.two_layer.lower import LowerLayer, Operated
from mixplan.methods.two_layer.repair import Rule, rules_for, rules_for_excess
from mixplan.methods.two_layer.schedules import worst_shortfall
from mixplan.methods.two_layer.trial import NOISE
from mixplan.methods.two_layer.upper import UpperLayer
from mixplan.model.monthly import MONTHS
from mixplan.solve.solver import Solution

log = logging.getLogger(__name__)

RULES_PER_MONTH = 3
"""The worst days of a month that become rules. Mending them mends most others."""
WHOLE_YEAR = "whole year"
OVERSHOOT = 0.25
"""Of the excess: how much more is asked when a limit is broken again, since each MW saves less than the last."""


@dataclass
class Round:
    solution: Solution
    operated: Operated = field(default_factory=Operated)
    tightened: dict[object, str] = field(default_factory=dict)
    """What was added to the upper layer, by the key of a day's trial, by the limit, or for a `WHOLE_YEAR`."""

    @property
    def passed(self) -> bool:
        operated = self.operated
        return operated.account is not None and not operated.failures and not operated.breaches


@dataclass(frozen=True)
class Run:
    rounds: list[Round]
    ending: str = ""
    """Why the loop gave up, if it did."""


def alternate(name: str, upper: UpperLayer, lower: LowerLayer, most_rounds: int) -> Run:
    """Whether or not it passes, the last plan is operated on every day."""
    solution = upper.solve()
    if not solution.found:
        return Run([Round(solution)])
    rounds: list[Round] = []
    ending = "raise the setting `rounds` to go on"
    while True:
        planned = lower.ledger.as_planned(upper.program, solution.x)
        fleets = lower.fleets(upper.fleets(solution), upper.demands(solution), planned)
        failed = [failure.duty for each in rounds for failure in each.operated.failures]
        is_last = len(rounds) + 1 == most_rounds
        current = Round(solution, lower.operate_all(fleets) if is_last else lower.check(fleets, failed))
        rounds.append(current)
        operated = current.operated
        log.info(
            f"{name}, round {len(rounds)}: {len(operated.failures)} of {len(operated.outcomes)} checks fail, "
            f"and {len(operated.breaches)} yearly limits are broken"
        )
        # A year that lacks energy can spread that thinly over all its days, which the tolerance is not meant for.
        if current.passed and not any(course.missing for course in fleets.courses.values()):
            return Run(rounds)
        if is_last:
            break
        _tighten_for_courses(upper, lower, current, fleets)
        _tighten_for_days(upper, lower, current)
        for breach in () if operated.failures else operated.breaches:
            times = sum(breach.limit in each.tightened for each in rounds)
            _tighten_for_limit(upper, lower, current, breach, breach.excess * (1 + OVERSHOOT * times))
        solution = upper.solve()
        if not solution.found:
            ending = "the next plan was not found in time; raise solver.time_limit"
            break
        failing = [month for failure in operated.failures for month in failure.duty.months]
        months = failing if failing and not fleets.courses else slice(None)
        if np.allclose(upper.fleets(solution)[months], fleets.in_service[months], rtol=1e-7):
            is_shown = bool(operated.failures) or all(breach.proven for breach in operated.breaches)
            ending = (
                "it cannot be repaired with what the case allows to be built"
                if is_shown
                else "no schedule or fleet within the limits was found, though none was shown to be impossible"
            )
            break
    if passed := [count for count, each in enumerate(rounds, 1) if each.passed]:
        return Run(rounds[: passed[-1]])
    if operated.account is None:
        current.operated = lower.operate_all(fleets)
    return Run(rounds, "" if current.passed else ending)


def _tighten_for_courses(upper: UpperLayer, lower: LowerLayer, current: Round, fleets: Fleets) -> None:
    """Where no course gets through a year, it is chance which days fail. So one rule is on all its months."""
    failures = current.operated.failures
    for (year, order), course in fleets.courses.items():
        months = year * MONTHS + lower.calendar.orders[order]
        if course.gains is None or not course.missing or np.abs(course.gains).max(initial=0) <= NOISE * 1e-3:
            continue
        gains = np.zeros_like(fleets.in_service)
        np.add.at(gains, months, course.gains)
        upper.tighten_together(Rule.beyond(fleets.in_service.ravel(), gains.ravel(), course.missing))
        summed = Rule.beyond(fleets.in_service[months[-1]], gains.sum(axis=0), course.missing)
        when = upper.problem.system.years[year]
        words = f"for all of {when}; with one fleet in its months, {summed.in_words(upper.names)}"
        current.tightened.setdefault(WHOLE_YEAR, words)
        for duty in (failure.duty for failure in failures if failure.duty.trial.model.year == year):
            current.tightened.setdefault(duty.trial.key, words)


def _tighten_for_days(upper: UpperLayer, lower: LowerLayer, current: Round) -> None:
    by_month: dict[int, list[Outcome]] = {}
    for failure in current.operated.failures:
        if failure.duty.trial.key not in current.tightened:
            by_month.setdefault(failure.duty.months[0], []).append(failure)
    worst = [
        failure
        for failures in by_month.values()
        for failure in sorted(failures, key=lambda each: -worst_shortfall(each).amount)[:RULES_PER_MONTH]
    ]

    def rules(failure: Outcome) -> list[Rule]:
        duty = failure.duty
        return rules_for(duty.trial, failure.verdict.failed or "", upper.buildable[duty.months[0]])

    for failure, found in zip(worst, lower.side_by_side(rules, worst), strict=True):
        for rule in found:
            upper.tighten(rule, failure.duty.stands_for)
        words = [rule.in_words(upper.names) for rule in found]
        current.tightened[failure.duty.trial.key] = "; ".join(words)


def _tighten_for_limit(
    upper: UpperLayer, lower: LowerLayer, current: Round, breach: Breach, excess: float
) -> None:
    """By rules on the fleet where more capacity lowers the days' least use, and else by the limit's own row."""
    fleets, ledger = upper.fleets(current.solution), lower.ledger
    rules = rules_for_excess(
        fleets, *lower.least_use(current.operated, breach.limit), upper.buildable, excess
    )
    for month, rule in rules.items():
        upper.tighten(rule, [month])
    if rules:
        month, rule = next(iter(rules.items()))
        first = f"{rule.in_words(upper.names)} in {upper.program.periods[month]}"
        current.tightened[breach.limit] = first + (f", and {len(rules) - 1} more" if len(rules) > 1 else "")
        return
    here, there = ledger.shared_columns(upper.program)
    row = np.zeros(len(upper.program.columns))
    row[there] = ledger.matrix[[breach.limit]].toarray()[0, here]
    upper.lower_by(row, current.solution, excess)
    current.tightened[breach.limit] = f"the planned use, by {excess:,.6g}"
