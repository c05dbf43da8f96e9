"""Section 2 of the two-layer paper: the plan that passes both checks, beside the traditional one."""

import logging

from mixplan.case.system import SYSTEM
from mixplan.methods.task import MAIN, Programs, Task
from mixplan.methods.two_layer.credit import credit_curves
from mixplan.methods.two_layer.days import check_series, read_calendar
from mixplan.methods.two_layer.loop import Run, alternate
from mixplan.methods.two_layer.lower import LowerLayer
from mixplan.methods.two_layer.months import monthly_problem, warn_of_absent_months
from mixplan.methods.two_layer.schedules import when, worst_shortfall
from mixplan.methods.two_layer.settings import TRADITIONAL, TWO_LAYER, Settings
from mixplan.methods.two_layer.tables import breach_in_words, run_tables
from mixplan.methods.two_layer.upper import UpperLayer, build_upper
from mixplan.model.commitment import committed_plants
from mixplan.model.problem import Problem
from mixplan.tables import Tables, merge_tables

log = logging.getLogger(__name__)


def check(problem: Problem, settings: Settings) -> None:
    check_series(problem)
    warn_of_absent_months(problem)
    if divisible := [name for name in committed_plants(problem) if not problem.given(name, "unit_size")]:
        log.warning(
            f"there is no `unit_size` for {', '.join(divisible)}, so any part of that capacity may run alone, "
            "which makes the checks easier to pass"
        )
    if problem.given(SYSTEM, "peak") and not problem.system.has_economy:
        highest, stated = problem.peak_per_demand() * problem.demand(), problem.values(SYSTEM, "peak")
        if (ratios := highest / stated.clip(1e-9)).max() > 1 + settings.tolerance + 1e-6:
            period = ratios.argmax()
            log.warning(
                f"the load reaches {highest[period]:,.0f} MW in {problem.timeline.years[period]}, above the "
                f"stated `peak` of {stated[period]:,.0f} MW; the days are operated with the load as it is"
            )


def formulate(problem: Problem, settings: Settings) -> Programs:
    """The traditional model. Capacity credit depends on the seed, so the other is built in the search."""
    check(problem, settings)
    return {MAIN: build_upper(monthly_problem(problem, None, settings.blocks), settings)}


def search(task: Task[Settings]) -> Tables:
    problem, settings, context = task.problem, task.settings, task.context
    lower = LowerLayer(problem, read_calendar(problem, context.seed), settings, context)
    approaches = ((TWO_LAYER, credit_curves(problem, context.seed), settings.rounds), (TRADITIONAL, None, 1))
    tables = []
    for name, credit, most_rounds in approaches:
        # Where the blocks have no plan, the months' means may have one, and its days show what is lacking.
        for blocks in dict.fromkeys((settings.blocks, 1)):
            monthly = monthly_problem(problem, credit, blocks)
            is_stored = name == TRADITIONAL and blocks == settings.blocks
            program = task.programs[MAIN] if is_stored else build_upper(monthly, settings)
            upper = UpperLayer(monthly, program, context)
            run = alternate(name, upper, lower, most_rounds)
            if run.rounds[-1].solution.status != "infeasible":
                break
        if name == TWO_LAYER and run.ending:
            log.warning(_failure_in_words(run, lower))
        passed = [each.duty for each in run.rounds[-1].operated.outcomes if not each.verdict.failed]
        if name == TWO_LAYER and (broken := [duty for duty in passed if duty.cut_short]):
            log.warning(
                f"the days' own schedules break {', '.join(sorted({n for duty in broken for n in duty.cut_short}))}, "
                f"first after the {broken[0].label}; the days around each break can be run with another "
                "commitment, whose cost and CO2 are not in the results"
            )
        tables.append(run_tables(name, run, upper, lower, context))
    return merge_tables(tables)


def _failure_in_words(run: Run, lower: LowerLayer) -> str:
    operated, faults = run.rounds[-1].operated, []
    if operated.failures:
        failure = max(operated.failures, key=lambda failure: worst_shortfall(failure).amount)
        worst, day = worst_shortfall(failure), "{day}, {year}-{month:02}".format(**when(failure))
        faults.append(
            f"{len(operated.failures)} of {len(operated.outcomes)} checks fail, worst the {worst.check} "
            f"one, with {worst.amount:,.1f} MW short in `{worst.shortfall}` ({day})"
        )
    if operated.breaches:
        more = f" and {len(operated.breaches) - 1} more" if len(operated.breaches) > 1 else ""
        faults.append(
            f"operation breaks {breach_in_words(lower.ledger.table(operated.breaches).iloc[0])}{more}"
        )
    return f"the two-layer plan did not pass: after round {len(run.rounds)}, {', and '.join(faults)}; {run.ending}"
