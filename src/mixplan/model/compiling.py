"""Compiles the model to a labelled sparse matrix."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import pyomo.core as pyomo
from pyomo.core.expr import EqualityExpression
from pyomo.core.expr.numvalue import is_potentially_variable
from pyomo.repn.standard_repn import generate_standard_repn
from scipy import sparse

from mixplan.case.areas import SYSTEM, located
from mixplan.case.parameters import FIELDS
from mixplan.memory import return_free_memory
from mixplan.model.axes import SLOT, Axis, AxisError, Only
from mixplan.model.core import SKIP, Model
from mixplan.solve.program import NONE, TERM_COLUMNS, Program

Label = dict[str, Any]
"""`family`, `name`, and a member of each axis but the slot."""


@dataclass(frozen=True)
class Rows:
    """What one call of a rule gives: a row for each of its `slots`. The entries are by term and row."""

    slots: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    columns: np.ndarray
    coefficients: np.ndarray


def compile_model(model: Model) -> Program:
    called = [
        (label, part)
        for family, constraint in model.constraints.items()
        for keys, label in members(family, constraint.axes)
        if (part := rows_of(model, keys, label))
    ]
    labels, parts = map(list, zip(*called, strict=True))
    slots, bounds = (
        [part.slots for part in parts],
        {side: _joined(parts, side) for side in ("lower", "upper")},
    )
    del called
    columns = columns_of(model)
    matrix = _stacked(parts, len(columns))
    del parts
    return_free_memory()
    rows = _labels(model, labels, slots).assign(**bounds)
    del bounds
    if (is_absent := _of_other_periods(model, columns)).any():
        columns.loc[is_absent, ["lower", "upper"]] = 0.0
        matrix.data[is_absent[matrix.indices]] = 0
    matrix.eliminate_zeros()
    says_something = ((np.diff(matrix.indptr) > 0) | (rows["lower"] > 0) | (rows["upper"] < 0)).to_numpy()
    if not (says_something := says_something & ~_of_other_periods(model, rows)).all():
        rows, matrix = rows[says_something].reset_index(drop=True), matrix[says_something]
    return Program(
        columns,
        rows,
        matrix,
        cost_terms(model),
        {name: variable.family for name, variable in model.variables.items()},
        {name: constraint.family for name, constraint in model.constraints.items()},
        tuple(model.problem.timeline.names()),
    )


def _stacked(parts: list[Rows], width: int) -> sparse.csr_array:
    """Filled in place, since a national model has room for only one copy."""
    terms = [len(part.columns) for part in parts]
    lengths = np.repeat(np.array([0, *terms], np.int32), [1, *(len(part.slots) for part in parts)])
    starts, at = lengths.cumsum(dtype=np.int32), 0
    columns, coefficients = np.empty(starts[-1], np.int32), np.empty(starts[-1])
    for part in parts:
        for whole, own in ((columns, part.columns), (coefficients, part.coefficients)):
            whole[at : at + own.size] = own.T.ravel()
        at += part.columns.size
    matrix = sparse.csr_array((coefficients, columns, starts), (len(starts) - 1, width))
    matrix.sum_duplicates()
    return matrix


def _of_other_periods(model: Model, labels: pd.DataFrame) -> np.ndarray:
    """The rows or columns whose slot or day is not one of their period's."""
    slots, in_period = model.problem.slots, model.problem.in_period
    if in_period.all():
        return np.zeros(len(labels), bool)
    period, slot = labels["period"].to_numpy(), labels["slot"].to_numpy()
    if "day" in labels:
        day = pd.Index(list(model.days)).get_indexer(labels["day"])
        slot = np.where(day < 0, slot, np.flatnonzero(slots.is_first)[day])
    return (period != NONE) & (slot != NONE) & ~in_period[period, slot]


def members(family: str, axes: tuple[Axis, ...]) -> Iterator[tuple[tuple[Any, ...], Label]]:
    """Each index with its label. The `name` is what messages call it: its members on all axes but those of time."""
    for keys in product(*axes):
        on = {axis.name: key for axis, key in zip(axes, keys, strict=True) if axis is not SLOT}
        period = on.pop("period", NONE)
        name = ", ".join(str(key) for axis, key in on.items() if axis not in ("zone", "area")) or SYSTEM
        area = on.get("zone", on.get("area", SYSTEM))
        yield keys, {"family": family, "name": located(name, area), "period": period, **on}


def columns_of(model: Model) -> pd.DataFrame:
    every, labels, slots = np.arange(len(model.problem.slots)), [], []
    for name, variable in model.variables.items():
        for _, label in members(name, variable.axes):
            labels.append(
                label | {"lower": variable.lower, "upper": variable.upper, "integer": variable.integer}
            )
            slots.append(every if SLOT in variable.axes else np.array([NONE]))
    return _labels(model, labels, slots, lower=float, upper=float, integer=bool)


def cost_terms(model: Model) -> pd.DataFrame:
    """The one place where costs are discounted. A capital cost is at the price of the period of building.

    A term's `name` is that of the rows which give its price, so one row is one uncertainty, in however many zones.
    """
    problem, timeline, terms = model.problem, model.problem.timeline, []
    for cost in model.costs:
        prices: dict[str, list[np.ndarray]] = {}
        for keys, label in members(cost.kind, cost.amounts.axes):
            name, p = label["name"], label["period"]
            if name in cost.but or not problem.given(name, cost.parameter):
                continue
            if name not in prices:
                prices[name] = [problem.values(name, cost.parameter, which) for which in FIELDS]
            if cost.is_capital and problem.system.investment == "annuity":
                annuities = problem.annuities(name, p)
                payments = [(paid, weight) for paid, weight in enumerate(annuities) if weight]
            else:
                payments = [
                    (p, cost.sign * (timeline.overnight_weights if cost.is_capital else timeline.weights)[p])
                ]
            owner = problem.parameters.owner(name, cost.parameter)
            term, price = (cost.amounts.columns(keys), cost.kind, owner, cost.parameter, p), prices[name]
            terms += [(*term, *payment, *(field[p] for field in price)) for payment in payments]
    return pd.DataFrame(terms, columns=list(TERM_COLUMNS)).astype(TERM_COLUMNS)


def rows_of(model: Model, keys: tuple[Any, ...], label: Label) -> Rows | None:
    """None where the rule skips this index."""
    family, count = label["family"], len(model.problem.slots)
    constraint = model.constraints[family]
    found = constraint.rule(*keys)
    relation, where = found if isinstance(found, Only) else (found, np.ones(count))
    if relation is SKIP:
        return None
    lower, body, upper = _bounded(relation)
    linear = generate_standard_repn(body, compute_values=False, quadratic=False)
    if not linear.is_linear():
        raise ValueError(f"{family}{list(keys)} is not linear")
    margin = (model.problem.slots.margins or {}).get((family, label["name"], label["period"]), 0)
    bounds = [pyomo.value(end) - pyomo.value(linear.constant) for end in (lower + margin, upper - margin)]
    places = [model.columns[id(variable)] for variable in linear.linear_vars]
    columns, coefficients = [at for at, _ in places], list(map(pyomo.value, linear.linear_coefs))

    if SLOT in constraint.axes:
        if any(is_sum for _, is_sum in places):
            raise AxisError(f"{family} has the axis slot, and a sum over the slots too")
        slots = np.flatnonzero(where)
        lower, upper = _by_slot(bounds, count, float)[:, slots]
        entries = _by_slot(columns, count, np.int32)[:, slots], _by_slot(coefficients, count, float)[:, slots]
        return Rows(slots, lower, upper, *entries)
    if np.ndarray in map(type, (*columns, *coefficients, *bounds)):
        pairs = [np.broadcast_arrays(*pair) for pair in zip(columns, coefficients, strict=True)]
        if any(map(np.ndim, bounds)) or any(
            at.ndim > is_sum for (at, _), (_, is_sum) in zip(pairs, places, strict=True)
        ):
            raise AxisError(f"{family} has no axis slot, so it may hold slots only through `over_the_year`")
        columns, coefficients = (np.hstack(side).tolist() for side in zip(*pairs, strict=True))
    lower, upper = np.array(bounds, float).reshape(2, 1)
    entries = np.array(columns, np.int32).reshape(-1, 1), np.array(coefficients, float).reshape(-1, 1)
    return Rows(np.array([NONE]), lower, upper, *entries)


def _bounded(relation: Any) -> tuple[Any, Any, Any]:
    """Pyomo has an equation, or left ≤ right. A side without variables becomes the bound."""
    (left, right), is_equation = relation.args, isinstance(relation, EqualityExpression)
    if not is_potentially_variable(right):
        return right if is_equation else -np.inf, left, right
    if not is_potentially_variable(left):
        return left, right, left if is_equation else np.inf
    return 0 if is_equation else -np.inf, left - right, 0


def _by_slot(values: list[Any], count: int, kind: type) -> np.ndarray:
    table: np.ndarray = np.empty((len(values), count), kind)
    for row, value in zip(table, values, strict=True):
        row[:] = value
    return table


def _labels(model: Model, labels: list[Label], slots: list[np.ndarray], **further: type) -> pd.DataFrame:
    """A column for each of the model's axes, empty where a family lacks it."""
    families = [item.family for items in (model.variables, model.constraints) for item in items.values()]
    axes = [axis for family in families for axis in family.axes if axis not in ("period", "slot")]
    types = dict.fromkeys(("family", "name", *axes), "category") | {"period": "int32"} | further
    table = pd.DataFrame({key: [label.get(key) for label in labels] for key in types}, dtype=object).astype(
        types
    )
    table = table.take(np.repeat(table.index, [len(some) for some in slots])).reset_index(drop=True)
    table.insert(len(types) - len(further), "slot", np.concatenate(slots).astype("int32"))
    return table


def _joined(parts: list[Rows], field: str) -> np.ndarray:
    return np.concatenate([getattr(part, field) for part in parts])
