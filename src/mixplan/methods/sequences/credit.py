"""The capacity credit, as effective load-carrying capability (ELCC), of each variable technology by month."""

import logging

import numpy as np
import pandas as pd

from mixplan.errors import InputError
from mixplan.methods.sequences.fleet import firm_fleet, first, whole_load
from mixplan.model.problem import Problem
from mixplan.model.reported import full_names, with_zone
from mixplan.series.cut import weather_of
from mixplan.series.reliability import OutageTable, capacity_credit, loss_of_load_expectation, unserved_energy
from mixplan.series.slots import load_names, step_hours
from mixplan.tables import with_units

log = logging.getLogger(__name__)

TRIAL_SHARE = 0.05
"""Of the peak load: the capacity at which a technology is judged if none of it exists yet, over all its zones."""
UNITS = {
    "capacity": "MW",
    "credit": "share",
    "mean_output": "share",
    "lole": "h",
    "lole_without": "h",
    "unserved": "MWh",
    "unserved_without": "MWh",
}


def can_be_credited(problem: Problem) -> bool:
    has_fleet = bool(problem.system.of_kind("dispatchable", "reservoir", "storage", "import"))
    return _has_load(problem) and has_fleet and bool(_variable(problem))


def with_computed_credit(problem: Problem, seed: int = 1) -> Problem:
    """Under `time: {credit: computed}`, gives a `credit` to the variable technologies that have none."""
    lacking = [name for name in _variable(problem) if not problem.given(name, "credit")]
    if problem.time.credit != "computed" or not lacking:
        return problem
    credit = computed_credit(problem, seed)
    return problem.with_values({(name, "credit"): credit[name] for name in lacking})


def computed_credit(problem: Problem, seed: int = 1) -> dict[str, float]:
    """For each variable technology with a series, its credit in the month of the peak load."""
    table = monthly_credit(problem, seed)
    history = _history(problem)
    at_peak = table[table["month"] == history["time"].iloc[whole_load(problem, history).argmax()].month]
    return dict(zip(full_names(at_peak), at_peak["credit"], strict=True))


def monthly_credit(problem: Problem, seed: int = 1) -> pd.DataFrame:
    """A row for each `technology` and `month` of the series, on measured or generated weather as `time` says."""
    return _credit_table(problem, _fleet(problem), weather_of(_history(problem), problem.time, seed))


def credit_beside_history(problem: Problem, years: pd.DataFrame) -> pd.DataFrame:
    """The credit on generated years, with that on the history as `history_credit`."""
    fleet = _fleet(problem)
    table = _credit_table(problem, fleet, years)
    table.insert(5, "history_credit", _credit_table(problem, fleet, _history(problem))["credit"])
    return with_units(table, history_credit="share")


def _credit_table(problem: Problem, fleet: OutageTable, weather: pd.DataFrame) -> pd.DataFrame:
    """Each technology is judged alone beside the firm fleet, whose own risk is that `without` it."""
    draws = weather["draw"].nunique() if "draw" in weather else 1
    year = weather[: len(weather) // draws]
    load, months = whole_load(problem, year), year["time"].dt.month.to_numpy()
    rows = []
    for name, series in _variable(problem).items():
        sites = problem.system.zones_of(*problem.system.technology_of(name).zones or ())
        capacity = first(problem, name, "existing") or TRIAL_SHARE * load.max() / len(sites)
        output = (
            capacity * first(problem, name, "availability") * weather[series].to_numpy().reshape(draws, -1)
        )
        for month in np.unique(months):
            steps = months == month
            # A history of several years has each month several times.
            hours = step_hours(year) / max(round(steps.sum() * step_hours(year) / 730), 1)
            alone, supply = load[steps], output[:, steps]
            rows.append(
                {
                    "technology": name,
                    "month": int(month),
                    "capacity": capacity,
                    "credit": round(capacity_credit(fleet, alone, supply) / capacity, 6),
                    "mean_output": supply.mean() / capacity,
                    "lole": loss_of_load_expectation(fleet, alone - supply, hours / draws),
                    "lole_without": loss_of_load_expectation(fleet, alone, hours),
                    "unserved": unserved_energy(fleet, alone - supply, hours / draws),
                    "unserved_without": unserved_energy(fleet, alone, hours),
                }
            )
    table = pd.DataFrame(rows, columns=["technology", "month", *UNITS])
    return with_units(with_zone(table, "technology", problem.system), **UNITS)


def _variable(problem: Problem) -> dict[str, str]:
    return {
        name: item.series
        for name, item in problem.system.assets.items()
        if item.kind == "variable" and item.series
    }


def _fleet(problem: Problem) -> OutageTable:
    peak = whole_load(problem, _history(problem)).max()
    if not peak > 0:
        raise InputError("capacity credit needs a load, but the first period's is 0")
    if len(problem.system.zones) > 1:
        log.warning(
            "capacity credit is against the load and fleet of all zones together, as if lines had no limits"
        )
    return firm_fleet(problem, peak)


def _has_load(problem: Problem) -> bool:
    return problem.history is not None and bool(load_names(problem.history))


def _history(problem: Problem) -> pd.DataFrame:
    if problem.history is None or not _has_load(problem):
        raise InputError("capacity credit is computed against a series named load, and the case has none")
    return problem.history
