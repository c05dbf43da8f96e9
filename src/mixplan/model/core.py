"""A Pyomo model that blocks add to, with the bookkeeping that the stored matrix needs.

Variables and constraints are indexed by a name, a period and a slot, in that order, as far as each
applies. Blocks register cost terms instead of writing an objective, and they are discounted here.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
import pyomo.core as pyomo
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression

from mixplan.case.parameters import FIELDS
from mixplan.case.system import SYSTEM
from mixplan.model.each_slot import EACH_SLOT, BySlot, Only
from mixplan.model.problem import Problem
from mixplan.solve.program import Family, Role

Expression = Any
"""Pyomo's variables, sums and relations, which have no static types."""
Rule = Callable[..., Expression]
SKIP = pyomo.Constraint.Skip


def weighted_sum(terms: Iterable[tuple[float, Expression]]) -> Expression:
    """Σ coefficient × variable. Over hundreds of terms, far quicker than `sum`."""
    return LinearExpression([MonomialTermExpression(term) for term in terms if term[0]])


@dataclass(frozen=True)
class Declared:
    """A family of variables, whose members share their bounds."""

    index: tuple[Sequence[Any], ...]
    lower: float
    upper: float
    whole: bool

    @property
    def by_slot(self) -> bool:
        return self.index[-1] is EACH_SLOT


class Model:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.periods = range(len(problem.timeline))
        self.slots = range(len(problem.slots))
        self.pyomo = pyomo.ConcreteModel()
        self.variables: dict[str, Any] = {}
        self.declared: dict[str, Declared] = {}
        self.constraints: dict[str, Any] = {}
        self.only: dict[tuple[str, tuple[Any, ...]], np.ndarray] = {}
        """By family and index, the slots of a constraint that does not hold in all."""
        self.families: dict[str, Family] = {}
        self.cost_terms: list[dict[str, Any]] = []

    def __getitem__(self, family: str) -> Any:
        return self.variables[family]

    def __contains__(self, family: str) -> bool:
        return family in self.variables

    def system_values(self, parameter: str) -> list[float]:
        return self.problem.values(SYSTEM, parameter).tolist()

    def values(self, names: Iterable[str], parameter: str) -> dict[str, list[float]]:
        """A parameter by name and period, as plain floats, with which Pyomo is quickest."""
        return {name: self.problem.values(name, parameter).tolist() for name in names}

    def having(self, parameter: str, names: Iterable[str]) -> list[str]:
        return [name for name in names if self.problem.given(name, parameter)]

    def variable(
        self,
        family: str,
        *index: Sequence[Any],
        free: bool = False,
        whole: bool = False,
        most: float | None = None,
    ) -> Any:
        """Variables that are at least 0, unless they are `free`.

        Those over `EACH_SLOT` have a column in every slot. They take `NOW`, `BEFORE` or the number of a slot.
        """
        declared = Declared(index, -inf if free else 0, inf if most is None else most, whole)
        variable = pyomo.Var(
            *([pyomo.Any] if declared.by_slot else map(list, index)),
            domain=pyomo.Integers if whole else pyomo.Reals,
            bounds=(declared.lower, declared.upper),
            dense=not declared.by_slot,
        )
        self.pyomo.add_component(f"{family}_variable", variable)
        self.variables[family], self.declared[family] = variable, declared
        return variable

    def over_the_year(self, variable: Expression) -> Expression:
        """The sum of a variable of `NOW` over the slots, by their weights."""
        return BySlot(self.problem.slots.weight) * variable

    def constraint(
        self,
        *index: Sequence[Any],
        unit: str,
        says: str = "",
        role: Role = "definition",
        given: Sequence[str] = (),
        soft: bool = False,
    ) -> Callable[[Rule], None]:
        """Decorates a rule, whose name becomes that of the family. See `Family` for the rest."""

        def add(rule: Rule) -> None:
            family = rule.__name__

            def relation(_: Any, *keys: Any) -> Expression:
                if isinstance(found := rule(*keys), Only):
                    found, self.only[family, keys] = found
                return found

            constraint = pyomo.Constraint(*map(list, index), rule=relation)
            self.pyomo.add_component(family, constraint)
            self.constraints[family] = constraint
            parameters = (family,) if role == "limit" and not given else tuple(given)
            self.families[family] = Family(role, unit, says or family.replace("_", " "), parameters, soft)

        return add

    def limit(
        self, *index: Sequence[Any], unit: str, says: str, given: Sequence[str] = (), soft: bool = False
    ) -> Callable[[Rule], None]:
        """A constraint that the user sets, through the parameter of the rule's name unless others are `given`."""
        return self.constraint(*index, unit=unit, says=says, role="limit", given=given, soft=soft)

    def charge(self, kind: str, parameter: str, amounts: Any) -> None:
        """A yearly cost: the parameter's price for each unit of a variable by name and period, or by period."""
        weights = self.problem.timeline.weights
        for name, period, variable in self._priced(parameter, amounts):
            self._add_terms(kind, name, parameter, period, variable, [(period, weights[period])])

    def charge_for_building(self, kind: str, parameter: str, amounts: Any) -> None:
        """A cost of building, paid overnight or as annuities, at the price of the period of building."""
        timeline = self.problem.timeline
        for name, period, variable in self._priced(parameter, amounts):
            if self.problem.system.investment == "overnight":
                payments = [(period, timeline.overnight_weights[period])]
            else:
                annuities = timeline.annuities(period, self.problem.values(name, "lifetime")[period])
                payments = [(paid, weight) for paid, weight in enumerate(annuities) if weight]
            self._add_terms(kind, name, parameter, period, variable, payments)

    def _priced(self, parameter: str, amounts: Any) -> Iterator[tuple[str, int, Any]]:
        for index, variable in amounts.items():
            name, period = index if isinstance(index, tuple) else (SYSTEM, index)
            if self.problem.given(name, parameter):
                yield name, period, variable

    def _add_terms(
        self,
        kind: str,
        name: str,
        parameter: str,
        period: int,
        variable: Any,
        payments: list[tuple[int, float]],
    ) -> None:
        term = {"variable": variable, "kind": kind, "name": name, "parameter": parameter, "period": period}
        term |= {which: self.problem.values(name, parameter, which)[period] for which in FIELDS}
        self.cost_terms += [term | {"paid": paid, "weight": weight} for paid, weight in payments]
