"""The lower layer's days as result tables."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mixplan.case.system import SYSTEM
from mixplan.methods.two_layer.day_model import KINDS
from mixplan.methods.two_layer.days import HOURLY, QUARTERLY, Calendar
from mixplan.methods.two_layer.duties import Outcome
from mixplan.methods.two_layer.trial import NOISE, Schedule
from mixplan.model.monthly import MONTHS
from mixplan.series.slots import HOURS_PER_YEAR
from mixplan.series.typical import HOURS
from mixplan.tables import Tables, with_units

Columns = dict[str, Any]
STEP = {"hour": "h", "weight": "h/yr"}


class Shortfall(NamedTuple):
    check: str | None = None
    shortfall: str | None = None
    hour: float = np.nan
    amount: float = 0.0
    share: float = 0.0


def schedule_tables(outcomes: list[Outcome], calendar: Calendar) -> Tables:
    """Quarter hours are kept for the days that are chosen, named or short: all would be millions of rows."""
    currency = outcomes[0].duty.trial.model.problem.system.currency
    outcomes = [outcome for outcome in outcomes if not outcome.duty.is_midnight or outcome.verdict.failed]
    worst = [worst_shortfall(outcome) for outcome in outcomes]
    steps = [
        (outcome, check, _steps(outcome, check, number))
        for number, outcome in enumerate(outcomes)
        for check in outcome.verdict.schedules
        if not outcome.duty.is_midnight
        and (check == HOURLY or worst[number].amount or _is_named(outcome, calendar))
    ]
    hourly = [
        (outcome, outcome.verdict.schedules[calendar.counted].by_hour(), labels)
        for outcome, check, labels in steps
        if check == HOURLY
    ]
    quarterly = [
        _dispatch(outcome, outcome.verdict.schedules[check], labels, check)
        for outcome, check, labels in steps
        if check == QUARTERLY
    ]
    flows = {"output": "MW", "charge": "MW", "level": "MWh", "available": "MW"}
    days = pd.DataFrame(
        when(outcome)
        | {"date": calendar.dates[outcome.duty.row], "passed": not outcome.verdict.failed}
        | shortfall._asdict()
        | {"screened": outcome.verdict.screened}
        for outcome, shortfall in zip(outcomes, worst, strict=True)
    )
    return {
        "days": with_units(days, hour="h", amount="MW", share="share"),
        "dispatch": with_units(_stacked([_dispatch(*step) for step in hourly]), **STEP, **flows),
        "quarter_hours": with_units(_stacked(quarterly), **STEP, **flows),
        "commitment": with_units(
            _stacked([_commitment(outcome, labels) for outcome, _, labels in hourly]),
            **STEP,
            **dict.fromkeys(("in_service", "committed"), "MW"),
        ),
        "prices": with_units(
            _stacked([_prices(*step) for step in hourly]),
            **STEP,
            **{"price": f"{currency}/MWh", "load": "MW", "unserved": "MW"},
        ),
        "shortfalls": with_units(
            _stacked([_shortfalls(*step) for step in steps]), **STEP, **dict.fromkeys(("load", *KINDS), "MW")
        ),
    }


def when(outcome: Outcome) -> Columns:
    duty = outcome.duty
    year = int(duty.trial.model.problem.timeline.years[0])
    return {"year": year, "month": duty.months[0] % MONTHS + 1, "day": duty.label}


def worst_shortfall(outcome: Outcome) -> Shortfall:
    """The largest as a share, in the check that failed or else in either. Hours before a midnight are below 0."""
    worst, verdict = Shortfall(), outcome.verdict
    for check in [verdict.failed] if verdict.failed else verdict.schedules:
        if not (amounts := verdict.schedules[check].shortfalls).any():
            continue
        scale = outcome.duty.trial.scale(check)
        noise = NOISE * scale.max()
        shares = np.where(amounts > noise, amounts / np.maximum(scale, noise), 0)
        kind, step = np.unravel_index(shares.argmax(), shares.shape)
        if shares.max() > worst.share:
            hours = outcome.duty.trial.model.problems[check].slots.hour
            hour = float(hours[step] - HOURS * outcome.duty.is_midnight)
            worst = Shortfall(check, KINDS[kind], hour, amounts[kind, step], shares.max())
    return worst


def _is_named(outcome: Outcome, calendar: Calendar) -> bool:
    return outcome.duty.row in calendar.chosen or outcome.duty.label != calendar.label(outcome.duty.row)


def _steps(outcome: Outcome, check: str, number: int) -> Columns:
    slots = outcome.duty.trial.model.problems[check].slots
    labels = when(outcome) | {"slot": number * len(slots) + np.arange(len(slots))}
    return labels | {
        "hour": slots.hour,
        "weight": outcome.duty.share * HOURS_PER_YEAR / HOURS * slots.duration,
    }


def _by_technology(labels: Columns, names: list[str], **columns: np.ndarray) -> Columns:
    """The `columns` are by technology and step."""
    count = np.size(labels["hour"])
    repeated = {key: np.tile(np.broadcast_to(value, count), len(names)) for key, value in labels.items()}
    technology = np.repeat(np.array(names, dtype=object), count)
    return repeated | {"technology": technology} | {key: np.ravel(value) for key, value in columns.items()}


def _dispatch(outcome: Outcome, schedule: Schedule, labels: Columns, check: str = HOURLY) -> Columns:
    trial = outcome.duty.trial
    problem = trial.model.problems[check]
    names, output = list(problem.system.technologies), schedule.values["output"]
    stores = [names.index(name) for name in problem.system.of_kind("storage")]
    charge, level = np.zeros_like(output), np.full_like(output, np.nan)
    charge[stores], level[stores] = schedule.values["charge"], schedule.values["level"]
    running = {name: problem.values(name, "capacity_limit")[0] for name in problem.system.of_kind("import")}
    running |= zip(problem.system.fleet, trial.fleet, strict=True)
    running |= zip(trial.model.plants, schedule.values["committed"], strict=True)
    shares = {name: problem.capacity_factor(name)[0] for name in names}
    available = np.array([shares[name] * np.where(shares[name] > 0, running[name], 0) for name in names])
    return _by_technology(labels, names, output=output, charge=charge, level=level, available=available)


def _commitment(outcome: Outcome, labels: Columns) -> Columns:
    trial, values = outcome.duty.trial, outcome.verdict.schedules[HOURLY].values
    model, committed = trial.model, values["committed"]
    fleet = dict(zip(model.problem.system.fleet, trial.fleet, strict=True))
    in_service = np.repeat([fleet[name] for name in model.plants], HOURS)
    lumpy, odd = [model.plants.index(name) for name in model.lumpy], values["odd_committed"]
    counts = {what: np.full_like(committed, np.nan) for what in ("units", "online", "odd_online")}
    counts["units"][lumpy] = (trial.like_units + (trial.odd_sizes > 0))[:, np.newaxis]
    counts["odd_online"][lumpy] = odd > trial.odd_sizes[:, np.newaxis] / 2 + 1e-9
    like = ((committed[lumpy] - odd) / trial.unit_sizes[:, np.newaxis]).round()
    counts["online"][lumpy] = like + counts["odd_online"][lumpy]
    return _by_technology(labels, model.plants, in_service=in_service, committed=committed, **counts)


def _prices(outcome: Outcome, schedule: Schedule, labels: Columns) -> Columns:
    """The penalties that steer a day are no prices, so none is above that of lost load."""
    trial = outcome.duty.trial
    problem = trial.model.problem
    most = problem.values(SYSTEM, "lost_load_cost")[0] if len(trial.steering.rows) else np.inf
    price = (schedule.prices / problem.slots.weight).clip(-most, most) + 0.0
    load = trial.model.load(HOURLY, trial.demand)
    return labels | {"price": price, "load": load, "unserved": schedule.shortfalls[KINDS.index("lost_load")]}


def _shortfalls(outcome: Outcome, check: str, labels: Columns) -> Columns:
    amounts = dict(zip(KINDS, outcome.verdict.schedules[check].shortfalls, strict=True))
    return (
        labels
        | {"check": check, "load": outcome.duty.trial.model.load(check, outcome.duty.trial.demand)}
        | amounts
    )


def _stacked(parts: list[Columns]) -> pd.DataFrame:
    """Thousands of small frames would take longer than the solves."""
    if not parts:
        return pd.DataFrame()
    shapes = [np.shape(part["hour"]) for part in parts]
    return pd.DataFrame(
        {
            key: np.concatenate(
                [np.broadcast_to(part[key], shape) for part, shape in zip(parts, shapes, strict=True)]
            )
            for key in parts[0]
        }
    )
