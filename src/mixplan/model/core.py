"""The model that blocks add to: variables, constraints, costs and terms of shared sums, all on named axes.

Rules are only kept here. They are called once every block has been added, so their order does not matter.
"""

from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, replace
from math import inf, prod
from typing import Any

import numpy as np
import pyomo.core as pyomo
from pyomo.core.expr import EqualityExpression
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression

from mixplan.case.areas import SYSTEM, located
from mixplan.case.vocabulary import define
from mixplan.model.axes import SLOT, Axis, AxisError, BySlot, Slot, checked
from mixplan.model.problem import Problem
from mixplan.solve.program import Family, Role

Expression = Any
"""Pyomo's variables, sums and relations, which have no static types."""
Rule = Callable[..., Expression]
SKIP = pyomo.Constraint.Skip
ALL_SLOTS = "all slots"


def weighted_sum(terms: Iterable[tuple[float, Expression]]) -> Expression:
    """Σ coefficient × variable. Over hundreds of terms, far quicker than `sum`."""
    return LinearExpression([MonomialTermExpression(term) for term in terms if term[0]])


class Variable:
    """A family of columns with the same bounds, indexed by a member of each of its axes."""

    def __init__(self, model: "Model", name: str, axes: tuple[Axis, ...], family: Family) -> None:
        self.name, self.axes, self.family, self._model = name, axes, family, model
        self.lower, self.upper, self.integer = 0.0, inf, False
        self.shape = tuple(len(model.problem.slots) if axis is SLOT else len(axis) for axis in axes)
        self.first = sum(prod(earlier.shape) for earlier in model.variables.values())
        self._elements: dict[Any, Expression] = {}
        self._pyomo = pyomo.Var(pyomo.Any, dense=False, name=name)
        self._pyomo.construct()

    def __getitem__(self, keys: Any) -> Expression:
        if (element := self._elements.get(keys)) is None:
            index = keys if isinstance(keys, tuple) else (keys,)
            element = self._elements[keys] = self._pyomo[len(self._elements)]
            self._model.columns[id(element)] = self.columns(index), ALL_SLOTS in index[-1:]
        return element

    def over_the_year(self, *keys: Any, weights: np.ndarray | None = None) -> Expression:
        """The sum over the slots, by default each by the hours of the year that it stands for."""
        return (
            BySlot(self._model.problem.slots.weight if weights is None else weights) * self[*keys, ALL_SLOTS]
        )

    def columns(self, keys: tuple[Any, ...]) -> Any:
        """One position or, for a slot, one in each. On the axis `day`, a slot stands for its day."""
        at: Any = 0
        if len(keys) != len(self.axes):
            raise AxisError(f"{self.name} has the axes ({', '.join(self.family.axes)}), and was given {keys}")
        for axis, size, key in zip(self.axes, self.shape, keys, strict=True):
            if axis is SLOT and (isinstance(key, Slot) or key is ALL_SLOTS):
                at = at * size + self._model.problem.slots.lagged(getattr(key, "lag", 0))
            elif axis.name == "day" and isinstance(key, Slot):
                at = at * size + self._model.problem.slots.day_number
            elif key in axis.positions:
                at = at * size + axis.positions[key]
            else:
                raise AxisError(f"{key!r} is not on the axis {axis.name} of {self.name}")
        return self.first + at


@dataclass(frozen=True)
class Constraint:
    axes: tuple[Axis, ...]
    family: Family
    rule: Rule


@dataclass(frozen=True)
class Cost:
    kind: str
    parameter: str
    amounts: Variable
    is_capital: bool
    sign: int
    but: Container[str]


class Terms(list[Rule]):
    """A sum to which any block may add a term, by decorating its rule with this."""

    def __call__(self, rule: Rule) -> None:
        self.append(rule)

    def total(self, *keys: Any) -> Expression:
        return sum(rule(*keys) for rule in self)


class Model:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.zones, self.fuels = (
            Axis("zone", problem.system.zones_of()),
            self._in_zones("fuel", problem.system.fuels),
        )
        self.lines = Axis("line", problem.system.lines)
        self.periods = Axis("period", range(len(problem.timeline)))
        self.days = Axis("day", dict.fromkeys(problem.slots.day[problem.slots.is_first]))
        self.variables: dict[str, Variable] = {}
        self.constraints: dict[str, Constraint] = {}
        self.costs: list[Cost] = []
        self.injection = Terms()
        """MW into the balance, by zone, period and slot."""
        self.trade = Terms()
        """The part of that which lines bring, less what they take away."""
        self.firm_capacity = Terms()
        """MW that count towards the reserve margin, by area and period."""
        self.columns: dict[int, tuple[Any, bool]] = {}
        """By the id of each Pyomo variable, its columns, and whether it stands for their sum."""

    def __getitem__(self, family: str) -> Variable:
        return self.variables[family]

    def assets(self, *kinds: str) -> Axis:
        """Those of these kinds, or all."""
        system = self.problem.system
        return self._in_zones("asset", system.of_kind(*kinds) if kinds else system.assets)

    def carriers(self) -> Axis:
        return self._in_zones("asset", self.problem.system.carriers)

    def everywhere(self, axis: str, names: Iterable[str]) -> Axis:
        """Each of these in each zone."""
        return self._in_zones(axis, [located(name, zone) for name in names for zone in self.zones])

    def owners(self, axis: str) -> Axis:
        """A block's own axis: the names with rows of the parameters that belong to it, in the zones of those rows."""
        system, tracks = self.problem.system, self.problem.parameters.tracks
        rows = {system.split(name) for name, parameter in tracks if axis in define(parameter).owners}
        return self._in_zones(
            axis, sorted({located(name, zone) for name, area in rows for zone in system.zones_of(area)})
        )

    def _in_zones(self, axis: str, names: Iterable[str]) -> Axis:
        return Axis(axis, names, lambda name: self.problem.system.split(name)[1])

    def areas(self, parameter: str) -> tuple[Axis, dict[str, list[float]]]:
        """The areas that have a rule of this kind, and its values by area and period."""
        areas = Axis("area", self.problem.areas_with(parameter))
        return areas, self.by_area(areas, parameter)

    def by_area(self, areas: Iterable[str], parameter: str) -> dict[str, list[float]]:
        """A parameter of the system, by area and period."""
        return {area: self.problem.values(located(SYSTEM, area), parameter).tolist() for area in areas}

    def scopes(
        self, parameter: str, members: Axis
    ) -> tuple[Axis, dict[str, list[str]], dict[str, list[float]]]:
        """The names that have this limit, such as `fossil@coast`; the members that each holds; and its values."""
        held = self.problem.scopes(parameter, members)
        return Axis("scope", held), held, self.values(held, parameter)

    def having(self, parameter: str, axis: Axis) -> Axis:
        return axis.where(lambda name: self.problem.given(name, parameter))

    def values(self, names: Iterable[str], parameter: str) -> dict[str, list[float]]:
        """A parameter by name and period, as plain floats, with which Pyomo is quickest."""
        return {name: self.problem.values(name, parameter).tolist() for name in names}

    def system_values(self, parameter: str) -> list[float]:
        return self.problem.values(SYSTEM, parameter).tolist()

    def variable(
        self,
        name: str,
        *axes: Axis,
        unit: str,
        role: Role | None = None,
        lower: float = 0.0,
        upper: float = inf,
        integer: bool = False,
        **meaning: Any,
    ) -> Variable:
        """By default `operation` if it differs within a year, and otherwise a `total`. See `Family` for the rest."""
        names = checked(name, axes)
        role = role or ("operation" if {"slot", "day"} & set(names) else "total")
        if role == "decision" and not meaning.get("derived"):
            meaning.setdefault("reported", f"{name}.{name}")  # That is how other studies find it.
        variable = Variable(self, name, axes, Family(names, role, unit, **meaning))
        variable.lower, variable.upper, variable.integer = lower, upper, integer
        return _added(self.variables, name, variable)

    def constraint(
        self, *axes: Axis, unit: str, role: Role = "definition", prefix: str = "", **meaning: Any
    ) -> Callable[[Rule], None]:
        """Decorates a rule, whose name becomes that of the family. See `Family` for the rest."""

        def add(rule: Rule) -> None:
            name = prefix + rule.__name__
            usual: dict[str, Any] = {
                "says": name.replace("_", " "),
                "given": (name,) if role == "limit" else (),
            }
            meant = usual | meaning
            meant["given"] = tuple(meant["given"])
            family = Family(checked(name, axes), role, unit, **meant)
            _added(self.constraints, name, Constraint(axes, family, rule))

        return add

    def limit(self, *axes: Axis, **meaning: Any) -> Callable[[Rule], None]:
        """A constraint that the user sets, through the parameter of the rule's name unless others are `given`."""
        return self.constraint(*axes, role="limit", **meaning)

    def extend(self, family: str, term: Rule) -> None:
        """Adds a term, with the same index, to the lesser side of a constraint or the left of an equation."""
        constraint = self.constraints[family]

        def rule(*keys: Any) -> Expression:
            if (relation := constraint.rule(*keys)) is SKIP:
                return SKIP
            left, right = relation.args[0] + term(*keys), relation.args[1]
            return left == right if isinstance(relation, EqualityExpression) else left <= right

        self.constraints[family] = replace(constraint, rule=rule)

    def cost(
        self,
        kind: str,
        parameter: str,
        amounts: Variable,
        is_capital: bool = False,
        is_income: bool = False,
        but: Container[str] = (),
    ) -> None:
        """The parameter's price for each unit, yearly or, if it `is_capital`, overnight or as annuities.

        `but` names the members that pay it on another variable.
        """
        if amounts.family.role == "operation" or "period" not in amounts.family.axes or len(amounts.axes) > 2:
            raise AxisError(
                f"a cost goes on a decision or total by period and one more axis, not on {amounts.name}"
            )
        self.costs.append(Cost(kind, parameter, amounts, is_capital, -1 if is_income else 1, but))


def _added(families: dict[str, Any], name: str, item: Any) -> Any:
    if name in families:
        raise AxisError(f"there is a family {name} already")
    return families.setdefault(name, item)
