"""One period's portfolios: the net that the paper draws around the plan, the frontier, and its pick."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mixplan.methods.portfolio.baseline import Mix, among, by_asset, delivered_shares, in_zones
from mixplan.methods.portfolio.frontier import Net, efficient_changes
from mixplan.methods.portfolio.settings import Settings
from mixplan.methods.portfolio.unit_costs import UnitCosts
from mixplan.model.problem import Problem

EQUAL = 1e-9


@dataclass(frozen=True)
class Portfolios:
    """Row 0 of each array is the baseline, and row 1 + m is point m."""

    period: int
    factors: np.ndarray
    """Each asset's generation over the plan's."""
    generation: np.ndarray
    energy: float
    """MWh a year that each portfolio delivers."""
    costs: UnitCosts
    caps: dict[str, np.ndarray]

    @cached_property
    def unit_cost(self) -> np.ndarray:
        return self.generation @ self.costs.cost / self.energy

    @cached_property
    def risk(self) -> np.ndarray:
        return np.linalg.norm(self.generation @ self.costs.loadings, axis=1) / self.energy

    @cached_property
    def chosen(self) -> int:
        """The row with the least cost + risk (equation 11); of equals, the cheapest."""
        scores = (self.unit_cost + self.risk)[1:]
        return 1 + int(np.argmax(scores <= scores.min() + EQUAL * np.abs(scores).max()))

    def binding(self, row: int) -> list[str]:
        """The caps that a portfolio is up against."""
        changes = self.factors[row] - 1
        return [
            name
            for name, cap in self.caps.items()
            if (size := np.abs(cap) @ np.abs(changes)) > 1e-6 * np.abs(cap).sum()
            and cap @ changes > -1e-5 * size
        ]


def portfolios(problem: Problem, plan: Mix, costs: UnitCosts, settings: Settings, p: int) -> Portfolios:
    generation = plan.generation[:, p]
    delivered = delivered_shares(problem)[:, p] * generation
    variable = among(problem, problem.system.of_kind("variable")) * generation
    backup = among(problem, settings.backup) * generation
    caps = {
        # Equation 7: no more CO2 than the plan's.
        "co2": by_asset(problem, "co2")[:, p] * generation,
        # Equation 8: variable output grows by no larger a share than its backup's.
        "backup": variable * backup.sum() - backup * variable.sum(),
    }
    # Equations 5 and 6 bound each change, and 9 keeps the total.
    reach = settings.net * ((delivered > 0) & ~among(problem, settings.hold))
    kept = in_zones(problem) * delivered if settings.keep_energy == "zone" else delivered[np.newaxis]
    net = Net.around_plan(reach, kept, np.array(list(caps.values())))
    changes = efficient_changes(
        net, costs.cost * generation, costs.loadings * generation[:, np.newaxis], settings.steps
    )
    factors = 1 + np.vstack([np.zeros(len(generation)), changes])
    return Portfolios(p, factors, factors * generation, delivered.sum(), costs, caps)
