"""What is built and when, and the capacity that it leaves in each period."""

from math import inf

import numpy as np

from mixplan.case.system import SYSTEM
from mixplan.model.core import SKIP, Expression, Model, weighted_sum
from mixplan.model.problem import Problem

# With a build charge and no limit, "any amount" must still be a number: this many times the largest load.
LARGEST_BUILD = 50


def add_fleet(model: Model) -> None:
    problem, periods, fleet = model.problem, model.periods, model.problem.system.fleet
    new = model.variable("new", fleet, periods)
    capacity = model.variable("capacity", fleet, periods)
    existing = model.values(fleet, "existing")
    alive = {name: problem.alive_shares(name) for name in fleet}

    # capacity = existing + Σ over the periods so far of (share still alive × new)
    @model.constraint(fleet, periods, unit="MW", says="the capacity in place", given=["existing", "lifetime"])
    def fleet_size(name: str, p: int) -> Expression:
        built = weighted_sum((float(alive[name][b, p]), new[name, b]) for b in periods)
        return capacity[name, p] - built == existing[name][p]

    model.charge_for_building("investment", "investment", new)
    model.charge("fixed", "fixed_cost", capacity)
    _add_limits(model)
    _add_whole_units(model)
    _add_build_charges(model)
    _add_renewable_share(model)


def _add_limits(model: Model) -> None:
    new, capacity, periods = model["new"], model["capacity"], model.periods
    fleet, timeline = model.problem.system.fleet, model.problem.timeline
    lead, pace, most = (model.values(fleet, what) for what in ("lead_time", "build_limit", "capacity_limit"))

    @model.limit(fleet, periods, unit="MW", says="the lead time, before which nothing is built")
    def lead_time(name: str, p: int) -> Expression:
        return new[name, p] <= 0 if timeline.offsets[p] < lead[name][p] else SKIP

    @model.limit(fleet, periods, unit="MW", says="the build limit, over the years of the period")
    def build_limit(name: str, p: int) -> Expression:
        return new[name, p] <= pace[name][p] * timeline.lengths[p] if pace[name][p] < inf else SKIP

    @model.limit(fleet, periods, unit="MW", says="the capacity limit")
    def capacity_limit(name: str, p: int) -> Expression:
        return capacity[name, p] <= most[name][p] if most[name][p] < inf else SKIP


def _add_whole_units(model: Model) -> None:
    lumpy = model.having("unit_size", model.problem.system.fleet)
    units, size = model.variable("units", lumpy, model.periods, whole=True), model.values(lumpy, "unit_size")

    @model.constraint(lumpy, model.periods, unit="MW", says="building in whole units", given=["unit_size"])
    def whole_units(name: str, p: int) -> Expression:
        return model["new"][name, p] == size[name][p] * units[name, p]


def _add_build_charges(model: Model) -> None:
    charged = model.having("build_charge", model.problem.system.fleet)
    builds = model.variable("builds", charged, model.periods, whole=True, most=1)
    most = {name: _largest_build(model.problem, name) for name in charged}

    @model.constraint(charged, model.periods, unit="MW", says="the most that one build charge covers")
    def charge_if_built(name: str, p: int) -> Expression:
        return model["new"][name, p] <= most[name][p] * builds[name, p]

    model.charge_for_building("build_charge", "build_charge", builds)


def _largest_build(problem: Problem, name: str) -> list[float]:
    by_pace = problem.values(name, "build_limit") * problem.timeline.lengths
    by_limit = problem.values(name, "capacity_limit") / problem.alive_shares(name).diagonal()
    stated = np.minimum(by_pace, by_limit)
    return np.where(stated < inf, stated, LARGEST_BUILD * problem.largest_load()).tolist()


def _add_renewable_share(model: Model) -> None:
    system, years = model.problem.system, model.problem.timeline.years
    if not model.problem.given(SYSTEM, "renewable_build_share") or not system.fleet:
        return
    share = model.system_values("renewable_build_share")

    # Units are lumpy, so periods shorter than a year meet the share together.
    @model.limit(model.periods, unit="MW", says="the least renewable share of new capacity", soft=True)
    def renewable_build_share(p: int) -> Expression:
        together = np.flatnonzero(years == years[p]).tolist()
        if p != together[0]:
            return SKIP
        surplus = sum(
            (system.technologies[name].is_renewable - share[p]) * model["new"][name, q]
            for name in system.fleet
            for q in together
        )
        return surplus >= 0
