"""What months as periods add to the model: numbers that differ within a year, and rules that span it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from math import inf
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mixplan.case.areas import SYSTEM, located
from mixplan.case.parameters import Field, Key
from mixplan.model.axes import Axis
from mixplan.model.commitment import committed_assets, price_starts
from mixplan.model.core import SKIP, Expression, Model, weighted_sum
from mixplan.model.lines import lines_into
from mixplan.model.problem import Problem
from mixplan.model.reserve import imports_at_their_limits
from mixplan.series.slots import HOURS_PER_YEAR
from mixplan.solve.program import NONE, Program

MONTHS = 12
BUILD_LIMITS = ("build_limit", "line_build_limit")
"""Held month by month, these would bar a large unit."""


class CreditCurve(NamedTuple):
    """The firm MW of plants that share a series: the least of some lines in their MW × availability."""

    names: list[str]
    intercepts: np.ndarray
    """By month of the year and line."""
    slopes: np.ndarray


@dataclass(frozen=True)
class MonthlyProblem(Problem):
    by_month: dict[Key, np.ndarray] = field(default_factory=dict)
    """Parameters with a value for each period, in place of the case's yearly ones."""
    peak_shapes: dict[str, np.ndarray] = field(default_factory=dict)
    """By area, period and zone: MW per MWh of yearly demand, in the step of the area's peak."""
    credit_curves: dict[str, CreditCurve] = field(default_factory=dict)
    """By series."""

    def tightest(self, name: str, parameter: str) -> np.ndarray:
        """All of a year's building may fall in one month."""
        return super().tightest(name, parameter) * (MONTHS if parameter == "build_limit" else 1)

    def given(self, name: str, parameter: str) -> bool:
        return (name, parameter) in self.by_month or super().given(name, parameter)

    def values(self, name: str, parameter: str, which: Field = "value") -> np.ndarray:
        if (name, parameter) in self.by_month:
            return self.by_month[name, parameter]
        return super().values(name, parameter, which)


def yearly_limits(program: Program) -> list[str]:
    """The families of limits on what is run over a year or more."""
    limits = program.rows_where(lambda family: family.role == "limit" and "slot" not in family.axes)
    return program.rows["family"].iloc[limits[~program.is_on_fleet[limits]]].unique().tolist()


def over_years(program: Program, families: Collection[str]) -> Program:
    """The program with each year's twelve rows of these families as their mean, under January's label.

    What is built is an amount and no rate, so those rows are summed.
    """
    rows = program.rows
    is_yearly = (rows["family"].isin(families) & (rows["period"] != NONE)).to_numpy()
    labels = rows.assign(year=rows["period"] // MONTHS, row=np.arange(len(rows)))[is_yearly]
    years = labels.groupby(["family", "name", "year"], observed=True)["row"]
    first, share = np.arange(len(rows)), np.ones(len(rows))
    first[is_yearly], share[is_yearly] = years.transform("min"), 1 / MONTHS
    share[program.rows_of(*BUILD_LIMITS)] = 1
    # A month without a row has no limit, and then neither has its year.
    is_kept = first == np.arange(len(rows))
    is_kept[is_yearly] &= (years.transform("size") == MONTHS).to_numpy()
    mean = sparse.csr_array((share, (first, np.arange(len(rows)))), shape=(len(rows), len(rows)))[is_kept]
    bounds = {side: mean @ rows[side].to_numpy() for side in ("lower", "upper")}
    return replace(
        program,
        rows=rows[is_kept].assign(**bounds).reset_index(drop=True),
        matrix=sparse.csr_array(mean @ program.matrix),
    )


def add_monthly_peaks(model: Model) -> None:
    if "peak" not in model.variables:
        return
    del model.constraints["peak_load"], model.constraints["rival_peak"]

    @model.constraint(*model["peak"].axes, unit="MW", says="the peak load", given=["peak"])
    def peak_load(area: str, p: int) -> Expression:
        return model["peak"][area, p] == _peak(model, area, p)


def _peak(model: Model, area: str, p: int) -> Expression:
    problem = model.problem
    assert isinstance(problem, MonthlyProblem)
    if problem.given(located(SYSTEM, area), "peak"):
        return float(problem.values(located(SYSTEM, area), "peak")[p])
    demands = (model["demand"][zone, p] for zone in problem.system.zones_of(area))
    return weighted_sum(zip(problem.peak_shapes[area][p].tolist(), demands, strict=True))


def add_falling_credit(model: Model) -> None:
    """The reserve counts each MW at the first one's credit, less what the curve takes off the area's plants."""
    problem, system = model.problem, model.problem.system
    assert isinstance(problem, MonthlyProblem)
    if not (curves := problem.credit_curves):
        return
    groups = {
        f"{series} in {area}" if area != SYSTEM else series: (area, curve._replace(names=names))
        for area in problem.areas_with("reserve_margin")
        for series, curve in curves.items()
        if (names := [name for name in curve.names if area in system.areas_around[system.assets[name].zone]])
    }
    lost = model.variable("lost_credit", shared := Axis("series", groups), model.periods, unit="MW")
    model.firm_capacity(lambda area, p: -sum(lost[group, p] for group in groups if groups[group][0] == area))
    names = [name for curve in curves.values() for name in curve.names]
    credit, available = model.values(names, "credit"), model.values(names, "availability")
    segments = Axis("segment", range(1, max(curve.slopes.shape[1] for curve in curves.values())))

    # Σ credit × capacity − lost ≤ intercept + slope × Σ availability × capacity, for each segment
    @model.constraint(shared, model.periods, segments, unit="MW", says="the credit that falls with size")
    def credit_curve(group: str, p: int, segment: int) -> Expression:
        curve, at = groups[group][1], (p % MONTHS, segment)
        fall = weighted_sum(
            (float(credit[name][p] - curve.slopes[at] * available[name][p]), model["capacity"][name, p])
            for name in curve.names
        )
        return fall - lost[group, p] <= float(curve.intercepts[at])


def add_operating_costs(model: Model) -> None:
    """Totals that only operated days can fill in, so that their costs are counted like all others."""
    starts = model.variable("starts", committed_assets(model.problem), model.periods, unit="MW/yr")
    price_starts(model, starts)
    curtailed = model.variable("curtailed", model.zones, model.periods, unit="MWh/yr")
    model.cost("curtailment", "curtailment_cost", curtailed)


def add_energy_reserve(model: Model) -> None:
    """`utilisation` limits a year, so it has a rule of its own for `over_years`."""
    problem, weight = model.problem, model.problem.slots.weight
    areas, margin = model.areas("energy_reserve")
    if not areas:
        return
    plants, reservoirs = model.assets("dispatchable", "variable"), model.assets("reservoir")
    available = {name: problem.capacity_factor(name) @ weight for name in plants}
    usable = {
        name: np.minimum(hours, problem.values(name, "utilisation") * HOURS_PER_YEAR)
        for name, hours in available.items()
    }
    outside = {area: _from_outside(model, area, weight) for area in areas}
    load = {zone: problem.load_shape(zone) @ weight for zone in model.zones}

    # Σ the energy that plants, imports and lines could supply + what reservoirs do ≥ demand × (1 + reserve)
    def covered(hours: dict[str, np.ndarray], area: str, p: int) -> Expression:
        zones = problem.system.zones_of(area)
        terms = [(float(hours[name][p]), model["capacity"][name, p]) for name in plants.at(*zones)]
        terms += [(1.0, model["generation"][name, p]) for name in reservoirs.at(*zones)]
        terms += [(-float((1 + margin[area][p]) * load[zone][p]), model["demand"][zone, p]) for zone in zones]
        return outside[area](weighted_sum(terms), p)

    need = model.constraint(
        areas,
        model.periods,
        unit="MWh/yr",
        role="need",
        says="the energy with its reserve",
        given=["energy_reserve"],
    )

    @need
    def energy_reserve(area: str, p: int) -> Expression:
        return covered(available, area, p)

    @need
    def usable_energy_reserve(area: str, p: int) -> Expression:
        return covered(usable, area, p)


def add_negative_reserve(model: Model) -> None:
    problem, shares = model.problem, model.problem.slots.weight / HOURS_PER_YEAR
    areas, share = model.areas("negative_reserve")
    if not areas:
        return
    flexible, depth = model.assets("dispatchable", "reservoir", "storage"), {}
    for name in flexible:
        most = problem.capacity_factor(name) @ shares
        least = np.maximum(most * problem.values(name, "min_output"), problem.values(name, "must_run"))
        depth[name] = (most - least).clip(0)
    outside = {area: _from_outside(model, area, shares) for area in areas}

    # Σ (1 − min_output) × available capacity ≥ peak × reserve
    @model.constraint(
        areas, model.periods, unit="MW", role="need", says="the negative reserve", given=["negative_reserve"]
    )
    def negative_reserve(area: str, p: int) -> Expression:
        names = flexible.at(*problem.system.zones_of(area))
        room = weighted_sum((float(depth[name][p]), model["capacity"][name, p]) for name in names)
        return outside[area](room - share[area][p] * _peak(model, area, p), p)


def _from_outside(model: Model, area: str, weights: np.ndarray) -> Callable[[Expression, int], Expression]:
    """The rule that an area's own surplus is made up by imports at their limits, and by lines with their `credit`."""
    problem, imports = model.problem, model.assets("import").at(*model.problem.system.zones_of(area))

    def worth(name: str) -> np.ndarray:
        return problem.capacity_factor(name) @ weights * problem.values(name, "efficiency")

    bought = np.array(imports_at_their_limits(problem, area, worth))
    for name in imports:
        bought[(problem.tightest(name, "capacity_limit") == inf) & (worth(name) > 0)] = inf
    lines = {name: problem.credit(name) * weights.sum() for name in lines_into(problem.system, area)}

    def rule(surplus: Expression, p: int) -> Expression:
        brought = weighted_sum((float(lines[name][p]), model["line_capacity"][name, p]) for name in lines)
        return surplus + brought >= -float(bought[p]) if bought[p] < inf else SKIP

    return rule
