"""The least share of an area's load that renewable generation meets."""

from math import inf

from mixplan.model.core import Expression, Model


def add_renewable_share(model: Model) -> None:
    """What stores lose is taken off, or they would burn energy to meet the share."""
    system, periods, generation = model.problem.system, model.periods, model["generation"]
    areas, share = model.areas("renewable_share")
    if not areas:
        return
    stores, sources = model.assets("storage"), set(system.sources)
    renewables = model.assets().where(lambda name: name in sources and system.assets[name].is_renewable)
    charged = model.variable("charged", stores, periods, unit="MWh/yr")
    net = model.variable("renewable_energy", areas, periods, unit="MWh/yr", lower=-inf)

    @model.constraint(stores, periods, unit="MWh/yr")
    def yearly_charge(name: str, p: int) -> Expression:
        return charged[name, p] == model["charge"].over_the_year(name, p)

    @model.constraint(areas, periods, unit="MWh/yr", says="renewable generation, less what stores lose")
    def net_renewable(area: str, p: int) -> Expression:
        zones = system.zones_of(area)
        lost = sum(charged[name, p] - generation[name, p] for name in stores.at(*zones))
        return net[area, p] == sum(generation[name, p] for name in renewables.at(*zones)) - lost

    @model.limit(areas, periods, unit="MWh/yr", says="the least renewable share of the load", soft=True)
    def renewable_share(area: str, p: int) -> Expression:
        load = sum(model["demand"][zone, p] for zone in system.zones_of(area))
        return net[area, p] - share[area][p] * load >= 0
