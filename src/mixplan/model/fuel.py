"""Fuel: what the plants of each zone use of it, what it costs and how much there is."""

from mixplan.model.core import Expression, Model, weighted_sum


def add_fuel(model: Model) -> None:
    assets, fuels, periods = model.problem.system.assets, model.fuels, model.periods
    burnt = model.variable("fuel", fuels, periods, unit="fuel/yr", reported="fuel.use")
    burners = model.assets().where(lambda name: assets[name].fuel)
    use = model.values(burners, "fuel_use")

    @model.constraint(fuels, periods, unit="fuel/yr", says="the fuel used", given=["fuel_use"])
    def yearly_fuel(fuel: str, p: int) -> Expression:
        names = (
            name for name in burners.at(model.problem.system.split(fuel)[1]) if assets[name].fuel == fuel
        )
        return burnt[fuel, p] == weighted_sum((use[name][p], model["generation"][name, p]) for name in names)

    limited, members, most = model.scopes("supply_limit", fuels)

    @model.limit(limited, periods, unit="fuel/yr", says="the supply limit")
    def supply_limit(scope: str, p: int) -> Expression:
        return sum(burnt[fuel, p] for fuel in members[scope]) <= most[scope][p]

    model.cost("fuel", "price", burnt)
