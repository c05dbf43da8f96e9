"""Air pollutants: each tonne goes through one control, and what escapes is limited."""

from math import inf

from mixplan.model.axes import Axis
from mixplan.model.core import SKIP, Expression, Model, weighted_sum


def add_pollution(model: Model) -> None:
    system, periods = model.problem.system, model.periods
    pollutants, controls = Axis("substance", system.pollutants), Axis("control", system.controls)
    treated = model.variable(
        "treated", controls, periods, unit="t/yr", reported="treatment.treated" if controls else ""
    )
    escaped = model.variable("escaped", pollutants, periods, unit="t/yr")
    factor = {pollutant: model.values(system.technologies, pollutant) for pollutant in pollutants}
    removal, most = model.values(system.controls, "removal"), model.values(pollutants, "allowance")

    def made(pollutant: str, p: int) -> Expression:
        return weighted_sum(
            (rate[p], model["generation"][name, p]) for name, rate in factor[pollutant].items()
        )

    @model.constraint(pollutants, periods, unit="t/yr", says="the pollutant made", given=list(pollutants))
    def treatment(pollutant: str, p: int) -> Expression:
        controls = system.pollutants[pollutant]
        return sum(treated[control, p] for control in controls) == made(pollutant, p) if controls else SKIP

    # escaped = Σ (1 − removal) × treated; with no control, all that is made
    @model.constraint(
        pollutants, periods, unit="t/yr", says="what the controls let through", given=["removal"]
    )
    def escape(pollutant: str, p: int) -> Expression:
        controls = system.pollutants[pollutant]
        passed = weighted_sum((1 - removal[control][p], treated[control, p]) for control in controls)
        return escaped[pollutant, p] == (passed if controls else made(pollutant, p))

    @model.limit(pollutants, periods, unit="t/yr", says="the allowance", soft=True)
    def allowance(pollutant: str, p: int) -> Expression:
        return escaped[pollutant, p] <= most[pollutant][p] if most[pollutant][p] < inf else SKIP

    model.cost("treatment", "treatment_cost", treated)
