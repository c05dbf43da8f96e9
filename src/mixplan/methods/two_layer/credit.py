"""The capacity credit of variable plants in each month, as a curve that flattens as more is built."""

import numpy as np
import pandas as pd

from mixplan.case.limits import tightest
from mixplan.errors import InputError
from mixplan.methods.sequences.credit import TRIAL_SHARE
from mixplan.methods.sequences.fleet import firm_fleet, first, scaled_load
from mixplan.methods.two_layer.loads import system_load
from mixplan.model.monthly import MONTHS, CreditCurve, MonthlyProblem
from mixplan.model.problem import Problem
from mixplan.series.cut import weather_of
from mixplan.series.reliability import capacity_credit

POINTS = 8
LARGEST = 4
"""Times the peak load: the most capacity at which a curve is measured. Beyond that it is flat."""


def credit_curves(problem: Problem, seed: int) -> dict[str, CreditCurve]:
    """By series, for the variable technologies that have no `credit` of their own."""
    system, weather = problem.system, problem.history
    sharing: dict[str, list[str]] = {}
    for name in system.of_kind("variable"):
        if (series := system.assets[name].series) and not problem.given(name, "credit"):
            sharing.setdefault(series, []).append(name)
    if not sharing or not problem.areas_with("reserve_margin"):
        return {}
    assert weather is not None
    peak = scaled_load(problem, system_load(problem, weather)).max()
    if not peak > 0:
        raise InputError("capacity credit needs a load, but the first period's is 0")
    weather = weather_of(weather, problem.time, seed)
    draws = weather["draw"].nunique() if "draw" in weather else 1
    year, fleet = weather[: len(weather) // draws], firm_fleet(problem, peak)
    load, months = scaled_load(problem, system_load(problem, year)), year["time"].dt.month.to_numpy() - 1
    curves = {}
    for series, names in sharing.items():
        sizes, output = _sizes(problem, names, peak), weather[series].to_numpy().reshape(draws, -1)
        firm = pd.DataFrame(np.nan, range(MONTHS), range(POINTS))
        for month in np.unique(months):
            steps = months == month
            firm.loc[month] = [capacity_credit(fleet, load[steps], size * output[:, steps]) for size in sizes]
        curves[series] = _concave(names, sizes, firm.fillna(firm.mean()).to_numpy())
    return curves


def credit_at(problem: MonthlyProblem, capacity: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """By technology and period, the mean credit of this much capacity."""
    credit = {name: problem.credit(name) for name in capacity}
    months = np.arange(len(problem.timeline)) % MONTHS
    for curve in problem.credit_curves.values():
        size = np.sum([problem.values(name, "availability") * capacity[name] for name in curve.names], axis=0)
        firm = (curve.intercepts[months] + curve.slopes[months] * size[:, np.newaxis]).min(axis=1)
        unfallen = curve.slopes[months, 0] * size
        kept = np.divide(firm, unfallen, out=np.ones_like(firm), where=unfallen > 0)
        credit |= {name: credit[name] * kept for name in curve.names}
    return credit


def _sizes(problem: Problem, names: list[str], peak: float) -> np.ndarray:
    """From what exists to the most that may, as MW × availability."""
    shares = {name: first(problem, name, "availability") for name in names}
    least = sum(share * first(problem, name, "existing") for name, share in shares.items())
    least = least or TRIAL_SHARE * peak * (max(shares.values()) or 1)
    most = sum(tightest(problem.system, problem.parameters, name, "capacity_limit").max() for name in names)
    return np.geomspace(least, max(min(most, LARGEST * peak), 1.5 * least), POINTS)


def _concave(names: list[str], sizes: np.ndarray, firm: np.ndarray) -> CreditCurve:
    """Risk is a staircase, so measured slopes can rise. Each is cut to the least before it."""
    widths = np.diff(sizes, prepend=0)
    slopes = np.minimum.accumulate((np.diff(firm, prepend=0) / widths).clip(0).round(6), axis=1)
    heights = (slopes * widths).cumsum(axis=1)
    return CreditCurve(
        names, np.c_[heights - slopes * sizes, heights[:, -1]], np.c_[slopes, np.zeros(MONTHS)]
    )
