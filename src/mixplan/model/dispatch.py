"""Output in each slot."""

from typing import Any

import numpy as np

from mixplan.case.vocabulary import FLEET
from mixplan.model.axes import BEFORE, NOW, SLOT, BySlot, Only, Slot
from mixplan.model.core import Expression, Model
from mixplan.series.slots import HOURS_PER_YEAR


def add_output(model: Model) -> None:
    """Output is what a plant makes, what storage discharges and what an import buys."""
    problem, periods, assets, fleet = model.problem, model.periods, model.assets(), model.assets(*FLEET)
    output = model.variable("output", assets, periods, SLOT, unit="MW", reported="dispatch.output")
    generation = model.variable(
        "generation", assets, periods, unit="MWh/yr", reported="generation.generation"
    )
    capacity, factor = model["capacity"], {name: problem.capacity_factor(name) for name in assets}
    safety = model.by_area(model.zones, "supply_safety")
    delivered = model.values(model.assets("import"), "efficiency")

    # supply_safety × (output + discharge + efficiency × imports)
    @model.injection
    def supply(zone: str, p: int, s: Slot) -> Expression:
        return sum(
            safety[zone][p] * (delivered[name][p] if name in delivered else 1) * output[name, p, s]
            for name in assets.at(zone)
        )

    @model.constraint(assets, periods, unit="MWh/yr")
    def yearly_generation(name: str, p: int) -> Expression:
        return generation[name, p] == output.over_the_year(name, p)

    @model.constraint(fleet, periods, SLOT, unit="MW", says="the available capacity", given=["availability"])
    def availability(name: str, p: int, s: Slot) -> Expression:
        return output[name, p, s] <= BySlot(factor[name][p]) * capacity[name, p]

    _add_import_limits(model, factor)
    share = model.values(rationed := model.having("utilisation", fleet), "utilisation")

    @model.limit(rationed, periods, unit="MWh/yr", says="the most output over a year")
    def utilisation(name: str, p: int) -> Expression:
        return generation[name, p] <= share[name][p] * HOURS_PER_YEAR * capacity[name, p]

    model.cost("variable", "variable_cost", generation)
    _add_ramps(model)


def _add_import_limits(model: Model, factor: dict[str, np.ndarray]) -> None:
    output, periods = model["output"], model.periods
    limited, members, most = model.scopes("capacity_limit", model.assets("import"))
    meaning: dict[str, Any] = {"unit": "MW", "says": "the most power bought", "given": ["capacity_limit"]}

    # Σ output / availability ≤ limit, times the highest availability so that none is divided by 0
    @model.limit(limited, periods, SLOT, **meaning)
    def import_limit(scope: str, p: int, s: Slot) -> Expression:
        factors = np.array([factor[name][p] for name in members[scope]])
        shares = np.divide(factors.max(axis=0), factors, out=np.ones(factors.shape), where=factors > 0)
        bought = sum(
            BySlot(share) * output[name, p, s] for name, share in zip(members[scope], shares, strict=True)
        )
        return bought <= BySlot(factors.max(axis=0) * most[scope][p])

    sharing = {name for names in members.values() if len(names) > 1 for name in names}

    @model.limit(model.assets("import").where(sharing.__contains__), periods, SLOT, **meaning)
    def import_cut_off(name: str, p: int, s: Slot) -> Expression:
        return Only(output[name, p, s] <= 0, where=factor[name][p] == 0)


def _add_ramps(model: Model) -> None:
    output, capacity, slots = model["output"], model["capacity"], model.problem.slots
    pace = model.values(slow := model.having("ramp", model.assets(*FLEET)), "ramp")

    def within_ramp(name: str, p: int, high: Slot, low: Slot) -> Expression:
        change, step = output[name, p, high] - output[name, p, low], pace[name][p] * slots.duration
        return Only(change <= BySlot(step) * capacity[name, p], where=~slots.is_first & (step < 1))

    @model.limit(slow, model.periods, SLOT, unit="MW", says="the ramp limit, up", given=["ramp"])
    def ramp_up(name: str, p: int, _: Slot) -> Expression:
        return within_ramp(name, p, NOW, BEFORE)

    @model.limit(slow, model.periods, SLOT, unit="MW", says="the ramp limit, down", given=["ramp"])
    def ramp_down(name: str, p: int, _: Slot) -> Expression:
        return within_ramp(name, p, BEFORE, NOW)
