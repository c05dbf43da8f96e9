"""How the least cost moves with any number in the constraints, from one solve's values and duals.

By the envelope theorem it moves by the sum, over the binding rows, of the dual times the change in the
row at the solution. So the model's own rules are evaluated again with a number nudged, and nothing is
compiled or solved. A new block is covered without a word here.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import pyomo.core as pyomo
from pyomo.core.expr import EqualityExpression

from mixplan.case.parameters import Key
from mixplan.case.system import SYSTEM, split_key
from mixplan.lineage.workings import by_year
from mixplan.model.blocks import BLOCKS, Block
from mixplan.model.core import SKIP, Expression, Model, Rule
from mixplan.model.each_slot import BEFORE, EACH_SLOT, NOW, BySlot, Only
from mixplan.model.problem import Problem
from mixplan.solve.program import NONE
from mixplan.usage import watching

TOLERANCE = 1e-5
"""Of the cost, by which the rows with duals may together be off their bounds."""


class OtherModelError(Exception):
    """The plan was found on a model that its parameters alone do not give."""


class _Rules(Model):
    """A model that keeps its constraints as rules, and of its costs only their discount weights."""

    def __init__(self, problem: Problem, variables: dict[str, Any]) -> None:
        super().__init__(problem)
        self.variables = variables
        self.rules: dict[str, Rule] = {}
        self.weights: dict[tuple[str, str, int], float] = {}

    def variable(self, family: str, *index: Sequence[Any], **domain: Any) -> Any:
        """Variables by slot need only give their values, so they are arrays."""
        if family in self.variables:
            return self.variables[family]
        if index[-1] is not EACH_SLOT:
            return super().variable(family, *index)
        members = product(*index[:-1], (NOW, BEFORE))
        return self.variables.setdefault(
            family, {keys: BySlot(np.zeros(len(self.slots))) for keys in members}
        )

    def over_the_year(self, variable: Expression) -> Expression:
        return float(self.problem.slots.weight @ variable.values)

    def constraint(self, *index: Sequence[Any], **meaning: Any) -> Callable[[Rule], None]:
        return lambda rule: self.rules.update({rule.__name__: rule})

    def _add_terms(
        self,
        kind: str,
        name: str,
        parameter: str,
        period: int,
        variable: Any,
        payments: list[tuple[int, float]],
    ) -> None:
        self.weights[name, parameter, period] = sum(weight for _, weight in payments)


class Envelope:
    def __init__(self, problem: Problem, workings: pd.DataFrame) -> None:
        """`workings` are those of one plan with duals."""
        self._problem = problem
        self._variables: dict[str, Any] = {}
        self._duals = list(workings[workings["what"] == "dual"].itertuples())
        self._costs = _costs_by_year(workings, problem)
        self._reads: dict[Block, set[Key]] = {}
        self._base: dict[Block, _Rules] = {}
        for block in BLOCKS:
            with watching() as usage:
                self._base[block] = self._apply(block, problem)
            self._reads[block] = set(map(split_key, usage.parameters))
        try:
            self._set_values(workings[workings["what"] == "value"])
            self._slack = self._base_slack()
        except (KeyError, IndexError):
            raise OtherModelError from None

    def reads(self, key: Key) -> bool:
        return any(key in keys for keys in self._reads.values())

    def change(self, key: Key, nudge: np.ndarray) -> float:
        """The change in the cost through the constraints and annuities, for a small `nudge` in each year."""
        problem, total = self._problem, 0.0
        nudged = problem.with_values({key: problem.parameters.tracks[key].value + nudge})
        is_moved = nudge[problem.timeline.years - problem.timeline.first_year] != 0
        for block in (block for block, keys in self._reads.items() if key in keys):
            model = self._apply(block, nudged)
            for (name, parameter, period), weight in model.weights.items():
                if before := self._base[block].weights[name, parameter, period]:
                    total += self._costs.get((name, parameter, period), 0) * (weight / before - 1)
            for rows in (rows for rows in self._duals if rows.family in model.rules):
                chosen = np.flatnonzero(self._may_move(rows, key[0], is_moved))
                moves = _slack(model.rules[rows.family], rows, chosen) - self._slack[rows.Index][chosen]
                total += float(np.nansum(moves))
        return total

    def _may_move(self, rows: Any, name: str, is_moved: np.ndarray) -> np.ndarray:
        """Rows by slot are many, but each holds only its own period's numbers, and no other technology's."""
        is_anothers = rows.name != name and {rows.name, name} <= self._problem.system.technologies.keys()
        return (rows.slot == NONE) | (is_moved[rows.period] & (not is_anothers))

    def _apply(self, block: Block, problem: Problem) -> _Rules:
        model = _Rules(problem, self._variables)
        block(model)
        return model

    def _set_values(self, values: pd.DataFrame) -> None:
        for family in self._variables.values():
            for variable in [] if isinstance(family, dict) else family.values():
                variable.set_value(0.0, skip_validation=True)
        for columns in values.itertuples():
            family = self._variables[columns.family]
            for index, members in _members(columns, np.arange(len(columns.amount))):
                if index[-1] is not NOW:
                    family[index].set_value(columns.amount[members].item(), skip_validation=True)
                    continue
                family[index].values[columns.slot[members]] = columns.amount[members]
                family[(*index[:-1], BEFORE)].values = family[index].values[self._problem.slots.previous]

    def _base_slack(self) -> dict[int, np.ndarray]:
        """A row with a dual is at its bound. If these are not, they are not the rows that were solved."""
        rules = {family: rule for model in self._base.values() for family, rule in model.rules.items()}
        slack = {
            rows.Index: _slack(rules[rows.family], rows, np.arange(len(rows.amount)))
            for rows in self._duals
            if len(rows.amount)
        }
        missed = sum(
            np.abs(slack[rows.Index] + np.abs(rows.amount) * self._margins(rows)).sum()
            for rows in self._duals
            if len(rows.amount)
        )
        if not missed <= TOLERANCE * sum(map(abs, self._costs.values())):
            raise OtherModelError
        return {rows.Index: slack.get(rows.Index, np.empty(0)) for rows in self._duals}

    def _margins(self, rows: Any) -> np.ndarray:
        margins = self._problem.slots.margins or {}
        return np.array([margins.get((rows.family, rows.name, period), 0) for period in rows.period.tolist()])


def _costs_by_year(workings: pd.DataFrame, problem: Problem) -> dict[tuple[str, str, int], float]:
    """By name, parameter and period."""
    periods = problem.timeline.years - problem.timeline.first_year
    costs = by_year(workings, "cost", problem).items()
    return {(*key, period): amounts[year] for key, amounts in costs for period, year in enumerate(periods)}


def _members(labels: Any, chosen: np.ndarray) -> Iterator[tuple[tuple[Any, ...], np.ndarray]]:
    """The model's index for each period among the chosen, and which of them it stands for."""
    for period in np.unique(labels.period[chosen]).tolist():
        members = chosen[labels.period[chosen] == period]
        keys = (period, NOW)[: (period != NONE) + int(labels.slot[members[0]] != NONE)]
        yield keys if labels.name == SYSTEM and keys else (labels.name, *keys), members


def _slack(rule: Rule, rows: Any, chosen: np.ndarray) -> np.ndarray:
    """What it would cost to bring each row back to its bound. NaN for one that the rule leaves out."""
    slack = np.full(len(rows.amount), np.nan)
    for index, members in _members(rows, chosen):
        slack[members] = _priced(rule(*index), rows.slot[members], rows.amount[members])
    return slack[chosen]


def _priced(relation: Expression, slots: np.ndarray, duals: np.ndarray) -> np.ndarray | float:
    if relation is SKIP:
        return np.nan
    if isinstance(relation, Only):
        return np.where(relation.where[slots], _priced(relation.relation, slots, duals), np.nan)
    left, right = map(pyomo.value, relation.args)
    excess = (left - right)[slots] if np.ndim(left - right) else left - right
    # Pyomo holds every inequality as left <= right, whichever way the dual's sign was taken.
    return (-duals if isinstance(relation, EqualityExpression) else abs(duals)) * excess
