"""Firm capacity above the coincident peak load of an area."""

from collections.abc import Callable

import numpy as np

from mixplan.case.areas import SYSTEM, located
from mixplan.case.vocabulary import FLEET
from mixplan.model.axes import Axis
from mixplan.model.core import SKIP, Expression, Model, weighted_sum
from mixplan.model.peaks import peak_hours
from mixplan.model.problem import Problem


def add_reserve(model: Model) -> None:
    problem, system, periods = model.problem, model.problem.system, model.periods
    areas, margin = model.areas("reserve_margin")
    if not areas:
        return
    _add_peaks(model, areas)
    fleet, capacity = model.assets(*FLEET), model["capacity"]
    counted = fleet.at(*system.zones_of(*areas))
    credit, imported = (
        {name: problem.credit(name).tolist() for name in counted},
        {area: imports_at_their_limits(problem, area, problem.credit) for area in areas},
    )

    @model.firm_capacity
    def of_plants(area: str, p: int) -> Expression:
        return weighted_sum((credit[name][p], capacity[name, p]) for name in fleet.at(*system.zones_of(area)))

    # Σ credit × capacity ≥ peak × (1 + margin), where an import counts with its limit
    @model.constraint(
        areas,
        periods,
        unit="MW",
        role="need",
        says="the peak with its reserve",
        given=["reserve_margin", "credit"],
        soft=True,
    )
    def reserve(area: str, p: int) -> Expression:
        needed = (1 + margin[area][p]) * model["peak"][area, p]
        return model.firm_capacity.total(area, p) - needed >= -imported[area][p]


def _add_peaks(model: Model, areas: Axis) -> None:
    problem, periods, demand = model.problem, model.periods, model["demand"]
    peak = model.variable("peak", areas, periods, unit="MW")
    stated = model.by_area(areas.where(lambda area: problem.given(located(SYSTEM, area), "peak")), "peak")
    hours = {area: peak_hours(problem, area) for area in areas if area not in stated}

    def load(area: str, p: int, hour: int) -> Expression:
        zones = problem.system.zones_of(area)
        return weighted_sum(
            zip(hours[area][p][hour].tolist(), (demand[zone, p] for zone in zones), strict=True)
        )

    @model.constraint(areas, periods, unit="MW", says="the peak load", given=["peak"])
    def peak_load(area: str, p: int) -> Expression:
        if area in stated:
            return peak[area, p] == stated[area][p]
        return peak[area, p] == load(area, p, 0) if len(hours[area][p]) == 1 else SKIP

    most = max((len(found) for by_period in hours.values() for found in by_period), default=0)
    rivals = Axis("hour", [f"peak hour {number + 1}" for number in range(most if most > 1 else 0)])

    @model.constraint(rivals, areas.where(hours.__contains__), periods, unit="MW", says="the peak load")
    def rival_peak(hour: str, area: str, p: int) -> Expression:
        at, count = rivals.positions[hour], len(hours[area][p])
        return peak[area, p] >= load(area, p, at) if count > max(at, 1) else SKIP


def imports_at_their_limits(problem: Problem, area: str, worth: Callable[[str], np.ndarray]) -> list[float]:
    """By period, at a `worth` per MW. A limit counts if all its zones are in the area, and no purchase twice."""
    system, parts = problem.system, dict[frozenset[str], np.ndarray]()
    scopes, zones = problem.scopes("capacity_limit", system.of_kind("import")), system.zones_of(area)
    for scope, names in sorted(scopes.items(), key=lambda item: len(item[1])):
        own = frozenset(names)
        inner = [part for part in parts if part & own]
        if all(system.assets[name].zone in zones for name in own) and all(part <= own for part in inner):
            firm = np.min([worth(name) for name in own], axis=0) * problem.values(scope, "capacity_limit")
            within = sum(parts.pop(part) for part in inner)
            parts[own] = np.minimum(firm, within) if sum(map(len, inner)) == len(own) else firm
    return sum(parts.values(), np.zeros(len(problem.timeline))).tolist()
