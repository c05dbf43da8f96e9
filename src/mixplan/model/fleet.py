"""What is built and when, and the capacity that it leaves in each period."""

from math import inf
from typing import Any

import numpy as np

from mixplan.case.system import SYSTEM
from mixplan.case.vocabulary import FLEET
from mixplan.model.axes import Axis
from mixplan.model.core import SKIP, Expression, Model, Variable, weighted_sum
from mixplan.model.problem import Problem

# With a build charge and no limit, "any amount" must still be a number: this many times the largest load.
LARGEST_BUILD = 50


def add_plants(model: Model) -> None:
    fleet = model.assets(*FLEET)
    new = add_fleet(model, fleet)
    _add_units(model, fleet, new)
    _add_build_charges(model, fleet, new)
    _add_renewable_share(model, fleet, new)


def add_fleet(model: Model, fleet: Axis, prefix: str = "", unit: str = "MW") -> Variable:
    """Anything that is built, lasts and retires. Returns what is new.

    The `prefix` tells a further fleet's families and amounts from the plants', as in `energy_investment`.
    """
    periods, timeline = model.periods, model.problem.timeline
    meaning: dict[str, Any] = {"unit": unit, "prefix": prefix}
    table = f"{prefix}capacity"
    new = model.variable(f"{prefix}new", fleet, periods, unit=unit, role="decision", reported=f"{table}.new")
    capacity = model.variable(
        table, fleet, periods, unit=unit, role="decision", derived=True, reported=f"{table}.capacity"
    )
    existing, pace, most = (
        model.values(fleet, prefix + what) for what in ("existing", "build_limit", "capacity_limit")
    )
    lead, alive = model.values(fleet, "lead_time"), {name: model.problem.alive_shares(name) for name in fleet}

    # capacity = existing + Σ over the periods so far of (share still alive × new)
    @model.constraint(
        fleet, periods, says="the capacity in place", given=[f"{prefix}existing", "lifetime"], **meaning
    )
    def fleet_size(name: str, p: int) -> Expression:
        built = weighted_sum((float(alive[name][b, p]), new[name, b]) for b in periods)
        return capacity[name, p] - built == existing[name][p]

    @model.limit(
        fleet, periods, says="the lead time, before which nothing is built", given=["lead_time"], **meaning
    )
    def lead_time(name: str, p: int) -> Expression:
        return new[name, p] <= 0 if timeline.offsets[p] < lead[name][p] else SKIP

    @model.limit(fleet, periods, says="the build limit, over the years of the period", **meaning)
    def build_limit(name: str, p: int) -> Expression:
        return new[name, p] <= pace[name][p] * timeline.lengths[p] if pace[name][p] < inf else SKIP

    @model.limit(fleet, periods, says="the capacity limit", **meaning)
    def capacity_limit(name: str, p: int) -> Expression:
        return capacity[name, p] <= most[name][p] if most[name][p] < inf else SKIP

    model.cost("investment", f"{prefix}investment", new, is_capital=True)
    model.cost("fixed", f"{prefix}fixed_cost", capacity)
    return new


def _add_units(model: Model, fleet: Axis, new: Variable) -> None:
    lumpy = model.having("unit_size", fleet)
    size = model.values(lumpy, "unit_size")
    units = model.variable(
        "units", lumpy, model.periods, unit="", role="decision", derived=True, integer=True
    )

    @model.constraint(lumpy, model.periods, unit="MW", says="building in whole units", given=["unit_size"])
    def whole_units(name: str, p: int) -> Expression:
        return new[name, p] == size[name][p] * units[name, p]


def _add_build_charges(model: Model, fleet: Axis, new: Variable) -> None:
    priced, periods = model.having("build_charge", fleet), model.periods
    builds = model.variable(
        "builds", priced, periods, unit="", role="decision", derived=True, integer=True, upper=1
    )
    most = {name: _largest_build(model.problem, name) for name in priced}

    @model.constraint(priced, periods, unit="MW", says="the most that one build charge covers")
    def charge_if_built(name: str, p: int) -> Expression:
        return new[name, p] <= most[name][p] * builds[name, p]

    model.cost("build_charge", "build_charge", builds, is_capital=True)


def _largest_build(problem: Problem, name: str) -> list[float]:
    by_pace = problem.values(name, "build_limit") * problem.timeline.lengths
    by_limit = problem.values(name, "capacity_limit") / problem.alive_shares(name).diagonal()
    stated = np.minimum(by_pace, by_limit)
    return np.where(stated < inf, stated, LARGEST_BUILD * problem.largest_load()).tolist()


def _add_renewable_share(model: Model, fleet: Axis, new: Variable) -> None:
    technologies, years = model.problem.system.technologies, model.problem.timeline.years
    if not model.problem.given(SYSTEM, "renewable_build_share") or not fleet:
        return
    share, januaries = model.system_values("renewable_build_share"), np.unique(years, return_index=True)[1]

    # Units are lumpy, so periods shorter than a year meet the share together.
    @model.limit(
        Axis("period", januaries.tolist()),
        unit="MW",
        says="the least renewable share of new capacity",
        soft=True,
    )
    def renewable_build_share(p: int) -> Expression:
        together = np.flatnonzero(years == years[p]).tolist()
        return (
            sum(
                (technologies[name].is_renewable - share[p]) * new[name, q]
                for name in fleet
                for q in together
            )
            >= 0
        )
