"""Each asset's levelised cost (LCOE) by component, and how those costs move together."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mixplan.case.areas import located
from mixplan.case.correlations import correlation_root
from mixplan.case.parameters import Key
from mixplan.case.system import SYSTEM, split_key
from mixplan.methods.portfolio.baseline import Mix
from mixplan.model.problem import Problem

log = logging.getLogger(__name__)

INTERMITTENCY = "intermittency"

Term = tuple[str, Key, float]
"""A component, the parameter that prices it, and how much of that a MWh takes."""


@dataclass(frozen=True)
class UnitCosts:
    """One period's costs in money/MWh. An asset that is no part of the portfolio has none."""

    components: pd.DataFrame
    """`technology, component, name, unit_cost, sd`, where `name` is that of the price."""
    cost: np.ndarray
    loadings: np.ndarray
    """By asset and independent source of risk: the covariance is this times its transpose."""

    @property
    def covariance(self) -> np.ndarray:
        return self.loadings @ self.loadings.T


def unit_costs(problem: Problem, plan: Mix, backup: tuple[str, ...]) -> dict[int, UnitCosts]:
    position = {name: index for index, name in enumerate(problem.system.assets)}
    by_period = {p: list(_components(problem, plan, backup, p)) for p in plan.periods}
    correlated = [split_key(text) for pair in problem.system.correlations for text in pair[:2]]
    # One row is one uncertainty, in however many zones it counts.
    row_of = {
        key: (problem.parameters.owner(*key), key[1])
        for components in by_period.values()
        for _, _, key, _, _ in components
    }
    keys = {key: index for index, key in enumerate(dict.fromkeys([*correlated, *row_of.values()]))}
    root, found = correlation_root(problem.system, list(keys)), {}
    for p, components in by_period.items():
        cost, exposure = np.zeros(len(position)), np.zeros((len(position), len(keys)))
        for name, _, key, amount, moved in components:
            cost[position[name]] += amount
            exposure[position[name], keys[row_of[key]]] += moved
        rows = [(name, part, key[0], amount, abs(moved)) for name, part, key, amount, moved in components]
        table = pd.DataFrame(rows, columns=["technology", "component", "name", "unit_cost", "sd"])
        found[p] = UnitCosts(table.astype({"unit_cost": float, "sd": float}), cost, exposure @ root)
    return found


def _components(
    problem: Problem, plan: Mix, backup: tuple[str, ...], p: int
) -> Iterator[tuple[str, str, Key, float, float]]:
    """Technology, component, parameter, the cost per MWh, and its change for one sd of that parameter."""
    sources = problem.system.sources
    for name, generation, capacity in zip(
        problem.system.assets, plan.generation[:, p], plan.capacity[:, p], strict=True
    ):
        if name not in sources or not generation:
            continue
        terms = [*_standing(problem, name, p, capacity / generation), *_running(problem, name, p)]
        for component, key, amount in terms:
            if amount and problem.given(*key):
                value, sd = problem.values(*key)[p], problem.values(*key, "sd")[p]
                yield name, component, key, amount * value, amount * sd
        if backup and problem.given(name, "output_sd"):
            # What a poor year lacks is made by the first backup, and a good year saves as much.
            replacement = np.mean(
                [
                    sum(amount * problem.values(*key)[p] for _, key, amount in _running(problem, other, p))
                    for other in _first_backup(problem, backup, problem.system.assets[name].zone)
                ]
            )
            spread = problem.values(name, "output_sd")[p]
            yield name, INTERMITTENCY, (name, "output_sd"), 0.0, spread * replacement


def _first_backup(problem: Problem, backup: tuple[str, ...], zone: str) -> list[str]:
    """The first that is in the zone, or else the first wherever it is."""
    assets = problem.system.assets
    near = [located(name, zone) for name in backup if located(name, zone) in assets]
    return near[:1] or [name for name, asset in assets.items() if asset.technology == backup[0]]


def _standing(problem: Problem, name: str, p: int, megawatts: float) -> Iterator[Term]:
    if problem.given(name, "investment"):
        yield "investment", (name, "investment"), _annuity(problem, name, p) * megawatts
    yield "fixed", (name, "fixed_cost"), megawatts


def _running(problem: Problem, name: str, p: int) -> Iterator[Term]:
    yield "variable", (name, "variable_cost"), 1.0
    asset = problem.system.assets[name]
    if fuel := asset.fuel:
        yield "fuel", (fuel, "price"), problem.values(name, "fuel_use")[p]
    has_quota = problem.given(SYSTEM, "free_quota") and name in problem.system.plants
    free = problem.values(SYSTEM, "free_quota")[p] if has_quota else 0.0
    yield "carbon", (located(SYSTEM, asset.zone), "carbon_price"), problem.values(name, "co2")[p] - free


def _annuity(problem: Problem, name: str, p: int) -> float:
    rate, lifetime = problem.system.discount_rate, problem.values(name, "lifetime")[p]
    if problem.given(name, "interest_rate"):
        rate = problem.values(name, "interest_rate")[p]
    if rate:
        return rate / (1 - (1 + rate) ** -lifetime)
    if np.isinf(lifetime):
        lifetime = len(problem.system.years)
        log.warning(f"{name} has no lifetime and the rate is 0, so its investment is spread over the horizon")
    return 1 / lifetime
