"""How a search is doing, round by round, and when it should stop."""

from time import monotonic
from typing import NamedTuple

import numpy as np

from mixplan.solve.interior.standing import Standing
from mixplan.solve.solver import EXACT, TOLERANCE, gap_of

MOST_ROUNDS = 300
STALLED_AFTER = 25
"""Rounds in which neither the gap nor the miss has halved."""
DIVERGED = 1e6
"""Times the least distance from the optimum so far. That is what a program without a plan does."""
SPENT = 1e-3
"""Of the wanted gap. A search so close to its end that has not proven that gap never will."""
FURTHER = 0.25
"""Of the rounds that the configured gap took, which may be spent on going beyond it."""
ROUNDS_TO_OPERATE = 12
"""Operating a plan day by day takes about as long as so many."""


class Goal(NamedTuple):
    wanted: float
    enough: float
    """The configured gap, which will do where the wanted one is slow to come."""
    deadline: float


class Course:
    def __init__(self, goal: Goal, first: int = 0, patience: int = MOST_ROUNDS) -> None:
        """It must have had a plan by the round `patience`."""
        self.goal, self.round, self._first, self._patience = goal, first - 1, first, patience
        self.cost, self.bound, self.distance = np.nan, -np.inf, np.inf
        """The `distance` is Σ room × z as a share of the cost."""
        self.is_plan = self.had_plan = self.has_diverged = self.is_late = False
        self._started, self._least, self._halved, self._last_round = (
            monotonic(),
            np.full(2, np.inf),
            first,
            np.inf,
        )

    def note(self, standing: Standing, settled_cost: float) -> None:
        self.round += 1
        left = np.array([standing.products, standing.miss])
        self.has_diverged = not (np.isfinite(left).all() and standing.products <= DIVERGED * self._least[0])
        self.is_plan = standing.miss < TOLERANCE / 10 and not self.has_diverged
        if self.has_diverged:
            return
        self.cost, self.bound = standing.cost + settled_cost, max(self.bound, standing.bound + settled_cost)
        self.distance, self.had_plan = (
            standing.products / (abs(self.cost) or 1),
            self.had_plan or self.is_plan,
        )
        if (is_lower := left < self._least / 2).any():
            self._least, self._halved = np.where(is_lower, left, self._least), self.round
        if self._proves(self.goal.enough):
            self._last_round = min(self._last_round, self.round * (1 + FURTHER) + 10)
        seconds = (monotonic() - self._started) / (self.round - self._first + 1)
        self.is_late = self.goal.deadline - monotonic() < ROUNDS_TO_OPERATE * seconds * self.had_plan

    @property
    def is_over(self) -> bool:
        is_spent = self.distance < SPENT * (self.goal.wanted if self._has_gap else EXACT)
        has_stalled = self.round - self._halved > STALLED_AFTER
        is_out_of_rounds = self.round >= (MOST_ROUNDS if self.had_plan else self._patience)
        return self.has_diverged or self.is_late or is_spent or has_stalled or is_out_of_rounds

    @property
    def is_worth_operating(self) -> bool:
        return self._proves(self.goal.wanted) or (self.is_plan and self.round >= self._last_round)

    @property
    def _has_gap(self) -> bool:
        return bool(self.is_plan and self.bound > -np.inf)

    def _proves(self, gap: float) -> bool:
        return self.is_plan and gap_of(self.cost, self.bound) <= gap

    def __str__(self) -> str:
        figures = [f"cost {self.cost:.6g}" if self.is_plan else "no plan yet"]
        figures += [f"bound {self.bound:.6g}" if self.bound > -np.inf else "no bound yet"]
        figures += [f"gap {gap_of(self.cost, self.bound):.2%}"] * self._has_gap
        return f"round {self.round}: {', '.join(figures)}"
