"""Air pollutants: each tonne goes through one control in its zone, and what escapes is limited."""

from mixplan.case.areas import located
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

    def made(pollutant: str, p: int) -> Expression:
        substance, zone = system.split(pollutant)
        return weighted_sum(
            (factor[substance][name][p], model["generation"][name, p]) for name in assets.at(zone)
        )

    def controls_of(pollutant: str) -> list[str]:
        substance, zone = system.split(pollutant)
        return [located(control, zone) for control in system.pollutants[substance]]

    @model.constraint(
        pollutants, periods, unit="t/yr", says="the pollutant made", given=list(system.pollutants)
    )
    def treatment(pollutant: str, p: int) -> Expression:
        own = controls_of(pollutant)
        return sum(treated[control, p] for control in own) == made(pollutant, p) if own else SKIP

    # escaped = Σ (1 − removal) × treated; with no control, all that is made
    @model.constraint(
        pollutants, periods, unit="t/yr", says="what the controls let through", given=["removal"]
    )
    def escape(pollutant: str, p: int) -> Expression:
        own = controls_of(pollutant)
        passed = weighted_sum((1 - removal[control][p], treated[control, p]) for control in own)
        return escaped[pollutant, p] == (passed if own else made(pollutant, p))

    limited, members, most = model.scopes("allowance", pollutants)

    @model.limit(limited, periods, unit="t/yr", says="the allowance", soft=True)
    def allowance(scope: str, p: int) -> Expression:
        return sum(escaped[pollutant, p] for pollutant in members[scope]) <= most[scope][p]

    model.cost("treatment", "treatment_cost", treated)
