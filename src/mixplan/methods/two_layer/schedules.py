"""The lower layer's days as result tables."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mixplan.case.areas import SYSTEM, located
from mixplan.case.system import System
from mixplan.case.vocabulary import TRADE
from mixplan.methods.two_layer.day_model import KINDS
from mixplan.methods.two_layer.days import HOURLY, QUARTERLY, Calendar
from mixplan.methods.two_layer.duties import Outcome
from mixplan.methods.two_layer.trial import NOISE, Schedule
from mixplan.model.line_results import FULL
from mixplan.model.monthly import MONTHS
from mixplan.model.reported import with_zone
from mixplan.model.shortfalls import OF_PLANTS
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
    zone: str | None = None
    """The area; blank for the whole of a system with zones."""


def schedule_tables(outcomes: list[Outcome], calendar: Calendar) -> Tables:
    """Quarter hours are kept for the days that are chosen, named or short: all would be millions of rows."""
    system = outcomes[0].duty.trial.model.problem.system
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
    flows |= {"spill": "MW"} if system.of_kind("reservoir") else {}
    days = pd.DataFrame(
        when(outcome)
        | {"date": calendar.dates[outcome.duty.row], "passed": not outcome.verdict.failed}
        | shortfall._asdict()
        | {"screened": outcome.verdict.screened}
        for outcome, shortfall in zip(outcomes, worst, strict=True)
    )
    tables = {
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
            **{"price": f"{system.currency}/MWh", "load": "MW", "unserved": "MW"},
        ),
        "shortfalls": with_units(
            _stacked([_shortfalls(*step) for step in steps]), **STEP, **dict.fromkeys(("load", *KINDS), "MW")
        ),
    }
    if system.lines:
        tables["flows"] = with_units(_stacked([_flows(*step) for step in hourly]), **STEP, flow="MW")
    return {
        name: with_zone(table, "technology", system) if "technology" in table else table
        for name, table in tables.items()
    }


def line_use(outcomes: list[Outcome], calendar: Calendar, months: int) -> dict[str, np.ndarray]:
    """By line and month, as yearly rates: the MWh `sent` and the `congested_hours`."""
    system = outcomes[0].duty.trial.model.problem.system
    sent, full = np.zeros((2, len(system.lines), months))
    for outcome in (each for each in outcomes if each.duty.share):
        duty, problem = outcome.duty, outcome.duty.trial.model.problem
        flows = np.abs(_net_flows(system, outcome.verdict.schedules[calendar.counted]))
        most = duty.trial.fleet[len(system.fleet) :][: len(system.lines), np.newaxis]
        most = most * [problem.values(name, "availability") for name in system.lines]
        for total, amounts in ((sent, flows), (full, (flows >= FULL * most) & (most > 1 - FULL))):
            total[:, duty.months_of_year] += np.outer(amounts.mean(axis=1), duty.shares)
    return {"sent": sent * MONTHS * HOURS_PER_YEAR, "congested_hours": full * MONTHS * HOURS_PER_YEAR}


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
        place, step = np.unravel_index(shares.argmax(), shares.shape)
        if shares.max() > worst.share:
            hours = outcome.duty.trial.model.problems[check].slots.hour
            hour = float(hours[step] - HOURS * outcome.duty.is_midnight)
            kind, area = outcome.duty.trial.model.places[place]
            zone = _zone_column(outcome.duty.trial.model.problem.system, [area])[0]
            worst = Shortfall(check, kind, hour, amounts[place, step], shares.max(), zone)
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


def _by_name(labels: Columns, key: str, names: list[str], **columns: np.ndarray) -> Columns:
    """The `columns` are by name and step."""
    count = np.size(labels["hour"])
    repeated = {label: np.tile(np.broadcast_to(value, count), len(names)) for label, value in labels.items()}
    named = {key: np.repeat(np.array(names, dtype=object), count)}
    return repeated | named | {column: np.ravel(value) for column, value in columns.items()}


def _zone_column(system: System, areas: list[str]) -> list[str]:
    return ["" if area == SYSTEM and system.zones else area for area in areas]


def _dispatch(outcome: Outcome, schedule: Schedule, labels: Columns, check: str = HOURLY) -> Columns:
    trial = outcome.duty.trial
    problem, system = trial.model.problems[check], trial.model.problem.system
    names, output = list(system.assets), schedule.values["output"]

    def for_all(family: str, elsewhere: float, *kinds: str) -> np.ndarray:
        values = np.full_like(output, elsewhere)
        values[[asset.kind in kinds for asset in system.assets.values()]] = schedule.values[family]
        return values

    running = {name: problem.tightest(name, "capacity_limit")[0] for name in system.of_kind(*TRADE)}
    running |= zip(system.fleet, trial.fleet, strict=False)
    running |= zip(trial.model.plants, schedule.values["committed"], strict=True)
    shares = {name: problem.capacity_factor(name)[0] for name in names}
    columns = {
        "output": output,
        "charge": for_all("charge", 0, "storage"),
        "level": for_all("level", np.nan, "storage", "reservoir"),
        "available": np.array(
            [shares[name] * np.where(shares[name] > 0, running[name], 0) for name in names]
        ),
    }
    columns |= {"spill": for_all("spill", 0, "reservoir")} if system.of_kind("reservoir") else {}
    return _by_name(labels, "technology", names, **columns)


def _net_flows(system: System, schedule: Schedule) -> np.ndarray:
    flows = schedule.values["sent_forward"].copy()
    flows[[not line.one_way for line in system.lines.values()]] -= schedule.values["sent_back"]
    return flows


def _flows(outcome: Outcome, schedule: Schedule, labels: Columns) -> Columns:
    system = outcome.duty.trial.model.problem.system
    return _by_name(labels, "line", list(system.lines), flow=_net_flows(system, schedule))


def _commitment(outcome: Outcome, labels: Columns) -> Columns:
    trial, values = outcome.duty.trial, outcome.verdict.schedules[HOURLY].values
    model, committed = trial.model, values["committed"]
    fleet = dict(zip(model.problem.system.fleet, trial.fleet, strict=False))
    in_service = np.repeat([fleet[name] for name in model.plants], HOURS)
    lumpy, odd = [model.plants.index(name) for name in model.lumpy], values["odd_committed"]
    counts = {what: np.full_like(committed, np.nan) for what in ("units", "online", "odd_online")}
    counts["units"][lumpy] = (trial.like_units + (trial.odd_sizes > 0))[:, np.newaxis]
    counts["odd_online"][lumpy] = odd > trial.odd_sizes[:, np.newaxis] / 2 + 1e-9
    like = ((committed[lumpy] - odd) / trial.unit_sizes[:, np.newaxis]).round()
    counts["online"][lumpy] = like + counts["odd_online"][lumpy]
    return _by_name(labels, "technology", model.plants, in_service=in_service, committed=committed, **counts)


def _prices(outcome: Outcome, schedule: Schedule, labels: Columns) -> Columns:
    """The penalties that steer a day are no prices, so none is above that of lost load."""
    trial = outcome.duty.trial
    problem, zones = trial.model.problem, trial.model.problem.system.zones_of()
    dearest = max(problem.values(located(SYSTEM, zone), "lost_load_cost")[0] for zone in zones)
    most = dearest if len(trial.steering.rows) else np.inf
    price = (schedule.prices / problem.slots.weight).clip(-most, most) + 0.0
    load = trial.model.load(HOURLY, trial.demand)
    return _by_name(labels, "zone", zones, price=price, load=load, unserved=schedule.shortfalls[: len(zones)])


def _shortfalls(outcome: Outcome, check: str, labels: Columns) -> Columns:
    """A wider area has rows only for its own reserves, so that every column adds up."""
    trial = outcome.duty.trial
    system, loads = trial.model.problem.system, trial.model.load(check, trial.demand)
    zones, none = system.zones_of(), np.zeros(loads.shape[1])
    amounts = dict(zip(trial.model.places, outcome.verdict.schedules[check].shortfalls, strict=True))
    amounts = {place: row for place, row in amounts.items() if place[0] not in OF_PLANTS or place[1] in zones}
    areas = list(dict.fromkeys(area for _, area in amounts))
    amounts |= {("load", zone): load for zone, load in zip(zones, loads, strict=True)}
    columns = {
        kind: np.array([amounts.get((kind, area), none) for area in areas]) for kind in ("load", *KINDS)
    }
    return _by_name(labels | {"check": check}, "zone", _zone_column(system, areas), **columns)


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
