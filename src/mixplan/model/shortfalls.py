"""What may give way besides the load, in which area, and at what price."""

from collections.abc import Iterable

from mixplan.case.areas import SYSTEM, located
from mixplan.model.axes import SLOT, Axis, Slot
from mixplan.model.core import Expression, Model, Rule
from mixplan.model.problem import Problem

RESERVES = {"upward_reserve": 0.5, "downward_reserve": 0.5}
STORED_ENERGY = "stored_energy"
OF_PLANTS = {"minimum_output": 1.0, "ramp_up": 0.25, "ramp_down": 0.25, STORED_ENERGY: 1.0}
SHORTFALLS = RESERVES | OF_PLANTS
"""Each with its price as a share of `lost_load_cost`."""


def shortfall_places(problem: Problem, kinds: Iterable[str]) -> list[tuple[str, str]]:
    """Each kind with each of its areas. Without a price for lost load there, nothing gives way."""
    system = problem.system
    return [
        (kind, area)
        for kind in kinds
        if kind != STORED_ENERGY or system.carriers
        for area in (problem.areas_with(kind) if kind in RESERVES else [SYSTEM, *system.zones])
        if all(problem.given(located(SYSTEM, zone), "lost_load_cost") for zone in system.zones_of(area))
    ]


def add_shortfalls(model: Model, kinds: Iterable[str]) -> None:
    system, periods = model.problem.system, model.periods
    if not (places := shortfall_places(model.problem, kinds)):
        return
    axis = Axis("kind", (located(*place) for place in places))
    shortfall = model.variable(
        "shortfall", axis, periods, SLOT, unit="MW", reported="reserve_shortfalls.shortfall"
    )
    # The whole system's shortfalls of plants are the sums of the zones', and are not paid for twice.
    paid = [(kind, area) for kind, area in places if kind in RESERVES or area in model.zones]
    zones = model.zones.where(system.zones_of(*(area for _, area in paid)).__contains__)
    penalised = model.variable("penalised", zones, periods, unit="MWh/yr")

    # The zones of an area bear its shortfall in equal parts.
    @model.constraint(zones, periods, unit="MWh/yr")
    def yearly_shortfall(zone: str, p: int) -> Expression:
        return penalised[zone, p] == sum(
            SHORTFALLS[kind] / len(system.zones_of(area)) * shortfall.over_the_year(located(kind, area), p)
            for kind, area in paid
            if area in system.areas_around[zone]
        )

    model.cost("shortfall", "lost_load_cost", penalised)


def add_slack(model: Model, family: str, kind: str, assets: Axis) -> Rule:
    """By asset, period and slot: its part of this kind of shortfall, or 0 if that may not be."""
    if not may_fall_short(model, kind):
        return lambda *_: 0
    system, slack = model.problem.system, model.variable(family, assets, model.periods, SLOT, unit="MW")

    @model.constraint(Axis("area", [SYSTEM, *system.zones]), model.periods, SLOT, unit="MW", prefix=kind)
    def _shortfall(area: str, p: int, s: Slot) -> Expression:
        parts = sum(slack[name, p, s] for name in assets.at(*system.zones_of(area)))
        return shortfall_of(model, kind, area, p, s) == parts

    return lambda *index: slack[index]


def may_fall_short(model: Model, kind: str, area: str = SYSTEM) -> bool:
    return "shortfall" in model.variables and located(kind, area) in model["shortfall"].axes[0]


def shortfall_of(model: Model, kind: str, area: str, p: int, s: Slot) -> Expression:
    return model["shortfall"][located(kind, area), p, s] if may_fall_short(model, kind, area) else 0
