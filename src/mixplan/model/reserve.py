"""Firm capacity above the peak load."""

from math import inf

from mixplan.case.system import SYSTEM
from mixplan.model.core import Expression, Model, weighted_sum


def add_reserve(model: Model) -> None:
    problem, system = model.problem, model.problem.system
    if not problem.given(SYSTEM, "reserve_margin"):
        return
    peak, margin = model.variable("peak", model.periods, unit="MW"), model.system_values("reserve_margin")
    stated = model.system_values("peak") if problem.given(SYSTEM, "peak") else None
    peak_per_demand = problem.peak_per_demand().tolist()

    @model.constraint(model.periods, unit="MW", says="the peak load", given=["peak"])
    def peak_load(p: int) -> Expression:
        return peak[p] == (stated[p] if stated else peak_per_demand[p] * model["demand"][p])

    credit = {name: problem.credit(name).tolist() for name in system.technologies}
    bought = model.values(system.of_kind("import"), "capacity_limit")

    @model.firm_capacity
    def of_plants(p: int) -> Expression:
        return weighted_sum((credit[name][p], model["capacity"][name, p]) for name in system.fleet)

    # Σ credit × capacity ≥ peak × (1 + margin), where an import counts with its limit
    @model.constraint(
        model.periods,
        unit="MW",
        role="need",
        says="the peak with its reserve",
        given=["reserve_margin", "credit"],
        soft=True,
    )
    def reserve(p: int) -> Expression:
        imported = sum(credit[name][p] * limit[p] for name, limit in bought.items() if limit[p] < inf)
        return model.firm_capacity.total(p) - (1 + margin[p]) * peak[p] >= -imported
