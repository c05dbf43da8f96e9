"""The parameters that scale an inflow or a price by slot."""

from mixplan.case.parameters import Key
from mixplan.errors import InputError
from mixplan.model.problem import Problem

PRICES = {"import": "variable_cost", "export": "revenue"}


def with_mean_prices(problem: Problem) -> Problem:
    """A price series without a row keeps its own mean. Every cost then has a parameter, under every method."""
    means: dict[Key, float] = {}
    for name, asset in problem.system.assets.items():
        if not (series := asset.price_series or asset.inflow_series):
            continue
        mean, parameter = problem.series_mean(series), PRICES.get(asset.kind, "inflow")
        if not problem.given(name, parameter):
            means |= {(name, parameter): mean or 1.0} if asset.price_series else {}
        elif mean <= 0 and problem.values(name, parameter).any():
            raise InputError(
                f"the series {series} has a mean of {mean:g}, so it cannot be scaled to {name}.{parameter}; "
                "remove that row, or mend the series"
            )
    return problem.with_values(means) if means else problem
