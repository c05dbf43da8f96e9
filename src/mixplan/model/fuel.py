"""Fuel: what the plants use of it, what it costs and how much there is."""

from math import inf

from mixplan.model.core import SKIP, Expression, Model, weighted_sum


def add_fuel(model: Model) -> None:
    system = model.problem.system
    burnt = model.variable("fuel", model.fuels, model.periods, unit="fuel/yr", reported="fuel.use")
    burners = {name: item.fuel for name, item in system.technologies.items() if item.fuel}
    use, most = model.values(burners, "fuel_use"), model.values(model.fuels, "supply_limit")

    @model.constraint(model.fuels, model.periods, unit="fuel/yr", says="the fuel used", given=["fuel_use"])
    def yearly_fuel(fuel: str, p: int) -> Expression:
        uses = ((use[name][p], model["generation"][name, p]) for name in burners if burners[name] == fuel)
        return burnt[fuel, p] == weighted_sum(uses)

    @model.limit(model.fuels, model.periods, unit="fuel/yr", says="the supply limit")
    def supply_limit(fuel: str, p: int) -> Expression:
        return burnt[fuel, p] <= most[fuel][p] if most[fuel][p] < inf else SKIP

    model.cost("fuel", "price", burnt)
