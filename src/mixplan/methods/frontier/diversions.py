"""The energy that goes elsewhere than straight to the load, as a total that a search can hold."""

from mixplan.model.core import Expression, Model


def add_diversions(model: Model) -> None:
    """Only where CO2 has a peak year, the one rule that making more could ease."""
    if not model.problem.areas_with("co2_peak_year"):
        return
    diverted = model.variable("diverted", model.periods, unit="MWh/yr")
    efficiency = model.values(model.lines, "efficiency")

    # what is charged + what is sold + what lines lose
    @model.constraint(model.periods, unit="MWh/yr")
    def yearly_diversions(p: int) -> Expression:
        terms = [model["charge"].over_the_year(name, p) for name in model.assets("storage")]
        terms += [model["generation"][name, p] for name in model.assets("export")]
        for way in (model["sent_forward"], model["sent_back"]) if model.lines else ():
            terms += [(1 - efficiency[name][p]) * way.over_the_year(name, p) for name in way.axes[0]]
        return diverted[p] == sum(terms)
