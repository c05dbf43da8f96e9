"""What the lines lose in a year, as a total that a search can hold."""

from mixplan.model.core import Expression, Model


def add_line_losses(model: Model) -> None:
    """Only where CO2 has a peak year, the one rule that losing more could ease."""
    lossy = model.having("efficiency", model.lines)
    if not (lossy and model.problem.areas_with("co2_peak_year")):
        return
    losses, efficiency = (
        model.variable("line_losses", model.periods, unit="MWh/yr"),
        model.values(lossy, "efficiency"),
    )

    @model.constraint(model.periods, unit="MWh/yr")
    def yearly_line_losses(p: int) -> Expression:
        return losses[p] == sum(
            (1 - efficiency[name][p]) * way.over_the_year(name, p)
            for way in (model["sent_forward"], model["sent_back"])
            for name in lossy
            if name in way.axes[0]
        )
