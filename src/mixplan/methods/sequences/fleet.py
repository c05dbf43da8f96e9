"""A case's load and firm fleet in its first period, as capacity credit needs them."""

import logging

import numpy as np
import pandas as pd

from mixplan.case.system import SYSTEM
from mixplan.model.problem import Problem
from mixplan.series.reliability import OutageTable, outage_table
from mixplan.series.slots import HOURS_PER_YEAR

ASSUMED_UNIT_SHARE = 0.05
"""Of the peak load, over the number of zones: the size of a unit that has an outage rate and no `unit_size`."""
ASSUMED_MARGIN = 0.15
MOST_UNITS = 1000
"""For one technology. Beyond that its outages average out, and larger units give the same table."""

log = logging.getLogger(__name__)


def first(problem: Problem, name: str, parameter: str) -> float:
    return float(problem.values(name, parameter)[0])


def scaled_load(problem: Problem, shape: np.ndarray) -> np.ndarray:
    """In MW, at the case's `peak` if it states one and otherwise at its demand."""
    if problem.given(SYSTEM, "peak"):
        return shape * first(problem, SYSTEM, "peak") / shape.max()
    if problem.system.has_economy:
        energy = sum(first(problem, name, "base_generation") for name in problem.system.plants)
    else:
        energy = problem.demand()[0]
    return shape * energy / HOURS_PER_YEAR / shape.mean()


def whole_load(problem: Problem, weather: pd.DataFrame) -> np.ndarray:
    """MW of all zones together in each step."""
    total = np.zeros(len(weather))
    for zone in problem.system.zones_of():
        series = problem.load_series(zone)
        shape = weather[series].to_numpy() if series else np.ones(len(weather))
        size = problem.demand_shares[zone][1] if problem.system.has_economy else problem.demand(zone)[0]
        total += size * shape / (shape.mean() or 1)
    return scaled_load(problem, total) if total.any() else total


def firm_fleet(problem: Problem, peak: float) -> OutageTable:
    """Dispatchable plants, reservoirs, storage and limited imports, completed if they cannot meet the peak at all."""
    system = problem.system
    held = system.of_kind("dispatchable", "reservoir", "storage")
    capacity = {name: first(problem, name, "existing") for name in held}
    # Zones that share a limit on imports have equal parts of it.
    for scope, names in problem.scopes("capacity_limit", system.of_kind("import")).items():
        part = first(problem, scope, "capacity_limit") / len(names)
        capacity |= {name: min(part, capacity.get(name, np.inf)) for name in names if part < np.inf}
    usable = {name: _usable_share(problem, name) for name in capacity}
    units: list[tuple[float, float]] = []

    firm = sum(capacity[name] * usable[name] for name in capacity)
    if firm < peak * (1 - 1e-9):
        # A fleet that is always short would give credit for the hours of lowest load.
        stated = problem.given(SYSTEM, "reserve_margin")
        margin = max(first(problem, SYSTEM, "reserve_margin"), 0) if stated else ASSUMED_MARGIN
        missing = peak * (1 + margin) - firm
        plants = [name for name in system.of_kind("dispatchable") if usable[name] > 0]
        for name in plants:
            capacity[name] += missing / len(plants) / usable[name]
        units += [] if plants else [(missing, 0)]
        added = dict.fromkeys(system.assets[name].technology for name in plants)
        log.warning(
            f"the fleet's {firm:,.0f} firm MW cannot meet the peak of {peak:,.0f} MW, so capacity credit assumes "
            f"{missing:,.0f} MW more of {', '.join(added) or 'firm capacity'}, for a reserve of {margin:.0%}"
        )
    for name, megawatts in capacity.items():
        rate = first(problem, name, "outage_rate")
        units += [(size * usable[name], rate) for size in _unit_sizes(problem, name, megawatts, peak)]
    if not any(rate for _, rate in units):
        log.warning(
            "no firm technology has an `outage_rate`, so capacity credit is only the fall in the highest net load"
        )
    return outage_table(*np.transpose(units))


def _usable_share(problem: Problem, name: str) -> float:
    """A plant's own `credit` usually allows for the outages that the table counts already."""
    is_plant = problem.system.assets[name].kind == "dispatchable"
    return first(problem, name, "availability") * (1 if is_plant else first(problem, name, "credit"))


def _unit_sizes(problem: Problem, name: str, megawatts: float, peak: float) -> list[float]:
    """Units of full size, and one more for what is left."""
    if not megawatts:
        return []
    if not first(problem, name, "outage_rate") or problem.system.assets[name].kind == "import":
        return [megawatts]
    if problem.given(name, "unit_size"):
        size = max(first(problem, name, "unit_size"), megawatts / MOST_UNITS)
    else:
        size = ASSUMED_UNIT_SHARE * peak / len(problem.system.zones_of())
        technology = problem.system.assets[name].technology
        log.warning(f"{technology} has no `unit_size`, so capacity credit assumes units of {size:,.4g} MW")
    count, rest = divmod(megawatts, size)
    return [size] * int(count) + [rest]
