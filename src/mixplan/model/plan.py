"""A solution, read by the names of the model's variables."""

import numpy as np
import pandas as pd

from mixplan.model.problem import Problem
from mixplan.solve.program import Program
from mixplan.solve.solver import Solution

NOISE = 1e-8
"""Of the load, below which an amount is a solver's rounding."""


class Plan:
    def __init__(self, problem: Problem, program: Program, solution: Solution) -> None:
        self.problem, self.program, self.solution = problem, program, solution

    def by_period(self, family: str, names: list[str] | None = None) -> np.ndarray:
        """By name and period; `names` are all of the family's, in the case's order."""
        values = self.solution.x[self.program.columns_of(family)] + 0.0
        return values if names is None else values.reshape(len(names), len(self.problem.timeline))

    def by_slot(self, family: str) -> np.ndarray:
        """By name, period and slot."""
        shape = (-1, len(self.problem.timeline), len(self.problem.slots))
        return self.solution.x[self.program.columns_of(family)].reshape(shape) + 0.0

    def table(self, key: str, names: list[str], **columns: np.ndarray) -> pd.DataFrame:
        """A long table of arrays by name and period, with the names in the column `key`."""
        table = self.problem.timeline.labels().merge(
            pd.DataFrame({key: np.array(names, object)}), how="cross"
        )
        shape = (len(names), len(self.problem.timeline))
        return table.assign(**{name: np.reshape(values, shape).T.ravel() for name, values in columns.items()})

    @property
    def load(self) -> np.ndarray:
        """MW by period and slot."""
        return self.problem.load_shape() * self.by_period("demand")[:, np.newaxis]

    @property
    def unserved(self) -> np.ndarray:
        """MW by period and slot."""
        shed = self.by_slot("unserved").sum(axis=0)
        return np.where(shed > NOISE * self.load, shed, 0)

    @property
    def overlap(self) -> np.ndarray:
        """MW by store, period and slot: the charge that the discharge of the same slot undoes."""
        system = self.problem.system
        discharge = self.by_slot("output")[[item.kind == "storage" for item in system.technologies.values()]]
        both = np.minimum(self.by_slot("charge"), discharge / self._round_trip)
        return np.where(both > NOISE * self.load.max(axis=1, keepdims=True), both, 0)

    @property
    def burnt(self) -> np.ndarray:
        """MW by period and slot that stores lose by charging and discharging at once."""
        return (self.overlap * (1 - self._round_trip)).sum(axis=0)

    @property
    def _round_trip(self) -> np.ndarray:
        efficiencies = [
            self.problem.values(name, "efficiency") for name in self.problem.system.of_kind("storage")
        ]
        return np.reshape(efficiencies, (-1, len(self.problem.timeline), 1))

    @property
    def generation(self) -> dict[str, np.ndarray]:
        names = list(self.problem.system.technologies)
        return dict(zip(names, self.by_period("generation", names), strict=True))
