"""What months as periods add to the model: numbers that differ within a year, and rules that span it."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from math import inf
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mixplan.case.parameters import Field, Key
from mixplan.case.system import SYSTEM
from mixplan.model.axes import Axis
from mixplan.model.commitment import committed_assets, price_starts
from mixplan.model.core import SKIP, Expression, Model, weighted_sum
from mixplan.model.problem import Problem
from mixplan.series.slots import HOURS_PER_YEAR
from mixplan.solve.program import NONE, Program

MONTHS = 12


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
    by_year: dict[Key, np.ndarray] = field(default_factory=dict)
    """Limits that the months of a year meet together, and that the other blocks do not see."""
    peak_shares: np.ndarray = field(default_factory=lambda: np.ones(1))
    """Each month's peak load over its year's."""
    credit_curves: dict[str, CreditCurve] = field(default_factory=dict)
    """By series."""

    def peak_per_demand(self) -> np.ndarray:
        return super().peak_per_demand() * self.peak_shares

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
    """The program with each year's twelve rows of these families as their mean, under January's label."""
    rows = program.rows
    is_yearly = (rows["family"].isin(families) & (rows["period"] != NONE)).to_numpy()
    labels = rows.assign(year=rows["period"] // MONTHS, row=np.arange(len(rows)))[is_yearly]
    years = labels.groupby(["family", "name", "year"], observed=True)["row"]
    first, share = np.arange(len(rows)), np.ones(len(rows))
    first[is_yearly], share[is_yearly] = years.transform("min"), 1 / MONTHS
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


def build_limits(problem: Problem) -> dict[Key, np.ndarray]:
    """Held month by month, these would bar a large unit."""
    keys = [(name, "build_limit") for name in problem.system.fleet]
    return {key: problem.parameters.yearly(*key) for key in keys if problem.given(*key)}


def add_yearly_build_limits(model: Model) -> None:
    assert isinstance(model.problem, MonthlyProblem)
    limits, januaries = model.problem.by_year, model.periods.where(lambda p: not p % MONTHS)
    del model.constraints["build_limit"]

    @model.limit(Axis("asset", (name for name, _ in limits)), januaries, unit="MW", says="the build limit")
    def build_limit(name: str, p: int) -> Expression:
        most = limits[name, "build_limit"][p // MONTHS]
        return sum(model["new"][name, p + m] for m in range(MONTHS)) <= most if most < inf else SKIP


def add_falling_credit(model: Model) -> None:
    """The reserve counts each MW at the first one's credit, less what the curve takes off."""
    problem = model.problem
    assert isinstance(problem, MonthlyProblem)
    if not (curves := problem.credit_curves):
        return
    lost = model.variable("lost_credit", shared := Axis("series", curves), model.periods, unit="MW")
    model.firm_capacity(lambda area, p: -sum(lost[series, p] for series in curves))
    names = [name for curve in curves.values() for name in curve.names]
    credit, available = model.values(names, "credit"), model.values(names, "availability")
    segments = Axis("segment", range(1, max(curve.slopes.shape[1] for curve in curves.values())))

    # Σ credit × capacity − lost ≤ intercept + slope × Σ availability × capacity, for each segment
    @model.constraint(shared, model.periods, segments, unit="MW", says="the credit that falls with size")
    def credit_curve(series: str, p: int, segment: int) -> Expression:
        curve, at = curves[series], (p % MONTHS, segment)
        fall = weighted_sum(
            (float(credit[name][p] - curve.slopes[at] * available[name][p]), model["capacity"][name, p])
            for name in curve.names
        )
        return fall - lost[series, p] <= float(curve.intercepts[at])


def add_operating_costs(model: Model) -> None:
    """Totals that only operated days can fill in, so that their costs are counted like all others."""
    starts = model.variable("starts", committed_assets(model.problem), model.periods, unit="MW/yr")
    price_starts(model, starts)
    curtailed = model.variable("curtailed", model.zones, model.periods, unit="MWh/yr")
    model.cost("curtailment", "curtailment_cost", curtailed)


def add_energy_reserve(model: Model) -> None:
    """`utilisation` limits a year, so it has a rule of its own for `over_years`."""
    problem, system = model.problem, model.problem.system
    if not problem.given(SYSTEM, "energy_reserve"):
        return
    margin, weight = model.system_values("energy_reserve"), problem.slots.weight
    available = {name: problem.capacity_factor(name) @ weight for name in system.plants}
    usable = {
        name: np.minimum(hours, problem.values(name, "utilisation") * HOURS_PER_YEAR)
        for name, hours in available.items()
    }
    bought = _imported(
        problem, {name: problem.capacity_factor(name) @ weight for name in system.of_kind("import")}
    )
    load = problem.load_shape() @ weight

    # Σ the energy that plants and imports could supply ≥ demand × (1 + reserve)
    def covered(hours: dict[str, np.ndarray], p: int) -> Expression:
        possible = weighted_sum((float(hours[name][p]), model["capacity"][name, p]) for name in hours)
        need = float((1 + margin[p]) * load[p]) * model["demand"][SYSTEM, p]
        return possible - need >= -bought[p] if bought[p] < inf else SKIP

    need = model.constraint(
        model.periods,
        unit="MWh/yr",
        role="need",
        says="the energy with its reserve",
        given=["energy_reserve"],
    )

    @need
    def energy_reserve(p: int) -> Expression:
        return covered(available, p)

    @need
    def usable_energy_reserve(p: int) -> Expression:
        return covered(usable, p)


def add_negative_reserve(model: Model) -> None:
    problem, system = model.problem, model.problem.system
    if not problem.given(SYSTEM, "negative_reserve"):
        return
    share, shares = model.system_values("negative_reserve"), problem.slots.weight / HOURS_PER_YEAR
    depth = {
        name: problem.capacity_factor(name) @ shares * (1 - problem.values(name, "min_output"))
        for name in system.of_kind("dispatchable", "storage")
    }
    bought = _imported(
        problem, {name: problem.capacity_factor(name) @ shares for name in system.of_kind("import")}
    )
    stated = model.system_values("peak") if problem.given(SYSTEM, "peak") else None
    peak_per_demand = problem.peak_per_demand().tolist()

    # Σ (1 − min_output) × available capacity ≥ peak × reserve
    @model.constraint(
        model.periods, unit="MW", role="need", says="the negative reserve", given=["negative_reserve"]
    )
    def negative_reserve(p: int) -> Expression:
        room = weighted_sum((float(depth[name][p]), model["capacity"][name, p]) for name in depth)
        peak = stated[p] if stated else peak_per_demand[p] * model["demand"][SYSTEM, p]
        return room - share[p] * peak >= -bought[p] if bought[p] < inf else SKIP


def _imported(problem: Problem, per_megawatt: dict[str, np.ndarray]) -> list[float]:
    """By period, what imports deliver at their limits; endless if one has none."""
    total = np.zeros(len(problem.timeline))
    for name, amount in per_megawatt.items():
        limit = np.where(amount > 0, problem.values(name, "capacity_limit"), 0)
        total += amount * problem.values(name, "efficiency") * limit
    return total.tolist()
