"""Existing capacity that is closed early, or converted by a retrofit."""

from typing import Any

from mixplan.case.areas import located
from mixplan.model.axes import Axis
from mixplan.model.core import SKIP, Expression, Model, Rule, weighted_sum


def kept(model: Model, fleet: Axis) -> Rule:
    """MW of `existing` that stay, by name and period."""
    existing, retired = model.values(fleet, "existing"), model.variables.get("retired")
    return lambda name, p: (
        existing[name][p] - (retired[name, p] if retired and name in retired.axes[0] else 0)
    )


def add_retirement(model: Model, fleet: Axis) -> None:
    system, periods = model.problem.system, model.periods
    parents = {
        name: located(parent, system.assets[name].zone)
        for name in fleet
        if (parent := system.technology_of(name).retrofit_of)
    }
    closing = fleet.where(lambda name: system.technology_of(name).may_retire or name in parents.values())
    if not (closing or parents):
        return
    retired = model.variable(
        "retired", closing, periods, unit="MW", role="decision", reported="capacity.retired", elsewhere=0.0
    )
    existing, yields = model.values(closing, "existing"), model.values(parents, "retrofit_yield")
    meaning: dict[str, Any] = {"unit": "MW", "given": ["existing", "retrofit_yield"]}

    def converted(name: str, p: int) -> Expression:
        retrofits = (retrofit for retrofit, parent in parents.items() if parent == name)
        return weighted_sum((1 / yields[own][p], model["new"][own, p]) for own in retrofits)

    @model.constraint(closing, periods, says="the existing capacity that can be closed", **meaning)
    def most_retired(name: str, p: int) -> Expression:
        return retired[name, p] <= existing[name][p]

    @model.constraint(closing, periods, says="the existing capacity that a retrofit takes", **meaning)
    def conversion(name: str, p: int) -> Expression:
        return converted(name, p) <= retired[name, p] if name in parents.values() else SKIP

    # kept + converted ≤ kept before + what is commissioned since
    @model.constraint(closing, periods.where(bool), says="that what is closed stays closed", **meaning)
    def stays_closed(name: str, p: int) -> Expression:
        expired = max(0.0, existing[name][p - 1] - existing[name][p])
        return retired[name, p - 1] + converted(name, p) - retired[name, p] <= expired

    staying = closing.where(lambda name: not system.technology_of(name).may_retire)

    @model.constraint(staying, periods, says="that only a retrofit closes it", **meaning)
    def only_converted(name: str, p: int) -> Expression:
        return retired[name, p] <= sum(converted(name, q) for q in range(p + 1))

    orphans = fleet.where(lambda name: name in parents and parents[name] not in fleet)

    @model.constraint(orphans, periods, says="that there is nothing here to convert", **meaning)
    def nothing_to_convert(name: str, p: int) -> Expression:
        return model["new"][name, p] <= 0
