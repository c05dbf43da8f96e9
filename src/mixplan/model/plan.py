"""A solution, read by the names of the model's variables."""

import numpy as np
import pandas as pd

from mixplan.model.long_table import by_name_and_period
from mixplan.model.problem import Problem
from mixplan.solve.program import Program
from mixplan.solve.solver import Solution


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
        return by_name_and_period(self.problem.timeline, key, names, **columns)

    @property
    def load(self) -> np.ndarray:
        """MW by period and slot."""
        return self.problem.load_shape() * self.by_period("demand")[:, np.newaxis]

    @property
    def generation(self) -> dict[str, np.ndarray]:
        names = list(self.problem.system.technologies)
        return dict(zip(names, self.by_period("generation", names), strict=True))
