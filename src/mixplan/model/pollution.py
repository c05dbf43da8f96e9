"""Air pollutants: each tonne goes through one control in its zone, and what escapes is limited."""

from typing import Any

from mixplan.case.areas import located
from mixplan.case.system import System
from mixplan.model.axes import Axis
from mixplan.model.core import SKIP, Expression, Model, weighted_sum


def add_pollution(model: Model) -> None:
    system, periods, assets = model.problem.system, model.periods, model.assets()
    pollutants = model.everywhere("substance", system.pollutants)
    controls = model.everywhere("control", system.controls)
    treated = model.variable(
        "treated", controls, periods, unit="t/yr", reported="treatment.treated" if controls else ""
    )
    escaped = model.variable("escaped", pollutants, periods, unit="t/yr")
    factor = {substance: model.values(assets, substance) for substance in system.pollutants}
    removal = model.values(controls, "removal")

    def made(pollutant: str, p: int, is_served: bool) -> Expression:
        substance, zone = system.split(pollutant)
        names = (name for name in assets.at(zone) if bool(system.controls_for(name, substance)) == is_served)
        return weighted_sum((factor[substance][name][p], model["generation"][name, p]) for name in names)

    def controls_of(pollutant: str) -> list[str]:
        substance, zone = system.split(pollutant)
        return [located(control, zone) for control in system.pollutants[substance]]

    @model.constraint(
        pollutants, periods, unit="t/yr", says="the pollutant made", given=list(system.pollutants)
    )
    def treatment(pollutant: str, p: int) -> Expression:
        own = controls_of(pollutant)
        return sum(treated[control, p] for control in own) == made(pollutant, p, True) if own else SKIP

    # escaped = Σ (1 − removal) × treated + all that is made where no control serves
    @model.constraint(
        pollutants, periods, unit="t/yr", says="what the controls let through", given=["removal"]
    )
    def escape(pollutant: str, p: int) -> Expression:
        own = controls_of(pollutant)
        passed = weighted_sum((1 - removal[control][p], treated[control, p]) for control in own)
        return escaped[pollutant, p] == passed + made(pollutant, p, False)

    limited, members, most = model.scopes("allowance", pollutants)

    @model.limit(limited, periods, unit="t/yr", says="the allowance", soft=True)
    def allowance(scope: str, p: int) -> Expression:
        return sum(escaped[pollutant, p] for pollutant in members[scope]) <= most[scope][p]

    model.cost("treatment", "treatment_cost", treated)
    if system.serves:
        _add_routes(model, system, factor)


def _add_routes(model: Model, system: System, factor: dict[str, dict[str, list[float]]]) -> None:
    """Where a control serves only some technologies, each one's tonnes are followed to their control."""
    routes = {
        f"{name} through {control}": (name, substance, control) for name, substance, control in system.routes
    }
    streams = {f"{substance} of {name}": (name, substance) for name, substance, _ in system.routes}
    routed = model.variable("routed", Axis("route", routes), model.periods, unit="t/yr")
    special = {substance for _, substance in streams.values()}
    controls = model.everywhere(
        "control",
        [control for name in system.pollutants if name in special for control in system.pollutants[name]],
    )
    meaning: dict[str, Any] = {"unit": "t/yr", "says": "the technologies that a control serves"}

    @model.constraint(Axis("stream", streams), model.periods, **meaning)
    def routed_from(stream: str, p: int) -> Expression:
        name, substance = streams[stream]
        own = sum(routed[route, p] for route in routes if routes[route][:2] == (name, substance))
        return own == factor[substance][name][p] * model["generation"][name, p]

    @model.constraint(controls, model.periods, **meaning)
    def routed_to(control: str, p: int) -> Expression:
        return model["treated"][control, p] == sum(
            routed[route, p] for route in routes if routes[route][2] == control
        )
