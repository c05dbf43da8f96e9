"""Compiles the Pyomo model to a labelled sparse matrix."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import pyomo.core as pyomo
from pyomo.repn.standard_repn import generate_standard_repn
from scipy import sparse

from mixplan.case.system import SYSTEM
from mixplan.model.core import Model
from mixplan.model.each_slot import BEFORE, NOW, Lag
from mixplan.solve.program import NONE, TERM_COLUMNS, Program

Label = tuple[str, str, int]
"""Family, name and period."""


@dataclass(frozen=True)
class _Rows:
    """One of Pyomo's constraints: a row for each of its `slots`, counted from 0 in its entries."""

    label: Label
    slots: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    rows: np.ndarray
    columns: np.ndarray
    coefficients: np.ndarray


def compile_model(model: Model) -> Program:
    columns, position = _columns(model)
    parts = [
        _rows(model, family, index, constraint, position)
        for family, constraints in model.constraints.items()
        if constraints.active
        for index, constraint in constraints.items()
    ]
    rows = _labels([part.label for part in parts], [part.slots for part in parts]).assign(
        lower=_joined(parts, "lower"), upper=_joined(parts, "upper")
    )
    firsts = np.cumsum([0, *(len(part.slots) for part in parts[:-1])])
    in_rows = _joined(parts, "rows") + np.repeat(firsts, [len(part.rows) for part in parts])
    entries = _joined(parts, "coefficients"), (in_rows, _joined(parts, "columns"))
    matrix = sparse.csr_array(entries, shape=(len(rows), len(columns)))
    matrix.eliminate_zeros()

    says_something = ((np.diff(matrix.indptr) > 0) | (rows["lower"] > 0) | (rows["upper"] < 0)).to_numpy()
    terms = [term | {"column": position[id(term["variable"])]} for term in model.cost_terms]
    return Program(
        columns,
        rows[says_something].reset_index(drop=True),
        matrix[says_something],
        pd.DataFrame(terms, columns=list(TERM_COLUMNS)).astype(TERM_COLUMNS),
        model.families,
        tuple(model.problem.timeline.names()),
    )


def _columns(model: Model) -> tuple[pd.DataFrame, dict[int, Any]]:
    """Every column, and by the id of each variable its position; for `NOW` and `BEFORE`, one in each slot."""
    every = np.arange(len(model.slots))
    within: dict[Any, np.ndarray] = {NOW: every, BEFORE: model.problem.slots.previous}
    labels, slots, domains, position, count = [], [], [], {}, 0
    for family, declared in model.declared.items():
        first = {}
        for index in product(*declared.index):
            label, slot = _label(family, index)
            labels.append(label)
            slots.append(every if slot is NOW else np.array([slot]))
            domains.append((declared.lower, declared.upper, declared.whole))
            first[index], count = count, count + len(slots[-1])
        for index, variable in model[family].items():
            keys = index if isinstance(index, tuple) else (index,)
            if isinstance(keys[-1], Lag) and keys[-1] not in within:
                within[keys[-1]] = _lagged(model.problem.slots.is_first, keys[-1].steps)
            position[id(variable)] = (
                first[(*keys[:-1], NOW)] + within.get(keys[-1], keys[-1]) if declared.by_slot else first[keys]
            )
    types = {"lower": float, "upper": float, "whole": bool}
    bounds = pd.DataFrame(domains, columns=list(types)).astype(types)
    bounds = bounds.loc[bounds.index.repeat([len(some) for some in slots])].reset_index(drop=True)
    return _labels(labels, slots).join(bounds), position


def _lagged(is_first: np.ndarray, steps: int) -> np.ndarray:
    firsts, day = np.flatnonzero(is_first), is_first.cumsum() - 1
    lengths = np.diff(firsts, append=len(day))
    return firsts[day] + (np.arange(len(day)) - firsts[day] - steps) % lengths[day]


def _rows(model: Model, family: str, index: Any, constraint: Any, position: dict[int, Any]) -> _Rows:
    label, slot = _label(family, index if isinstance(index, tuple) else (index,))
    lower, body, upper = constraint.to_bounded_expression()
    linear = generate_standard_repn(body, compute_values=False, quadratic=False)
    if not linear.is_linear():
        raise ValueError(f"{constraint.name} is not linear")
    ends = (-np.inf if lower is None else lower), (np.inf if upper is None else upper)
    margin = (model.problem.slots.margins or {}).get(label, 0)
    bounds = [pyomo.value(end) - pyomo.value(linear.constant) for end in (ends[0] + margin, ends[1] - margin)]
    columns = [position[id(variable)] for variable in linear.linear_vars]
    coefficients = [pyomo.value(coefficient) for coefficient in linear.linear_coefs]

    if slot is NOW:
        count = len(model.slots)
        slots = np.flatnonzero(model.only.get((family, index), np.ones(count)))
        lower, upper = _by_slot(bounds, count, float)[:, slots]
        in_rows = np.tile(np.arange(len(slots)), len(columns))
        entries = _by_slot(columns, count, int)[:, slots], _by_slot(coefficients, count, float)[:, slots]
        return _Rows(label, slots, lower, upper, in_rows, *(side.ravel() for side in entries))
    # In a single row, a variable of `NOW` stands for the sum over the slots.
    if np.ndarray in map(type, columns):
        pairs = [np.broadcast_arrays(*pair) for pair in zip(columns, coefficients, strict=True)]
        columns, coefficients = (np.hstack(side).tolist() for side in zip(*pairs, strict=True))
    lower, upper = np.array(bounds, float).reshape(2, 1)
    entries = np.array(columns, int), np.array(coefficients, float)
    return _Rows(label, np.array([slot]), lower, upper, np.zeros(len(columns), int), *entries)


def _by_slot(values: list[Any], count: int, kind: type) -> np.ndarray:
    table: np.ndarray = np.empty((len(values), count), kind)
    for row, value in zip(table, values, strict=True):
        row[:] = value
    return table


def _label(family: str, index: tuple[Any, ...]) -> tuple[Label, Any]:
    named: tuple[Any, ...] = index if isinstance(index[0], str) else (SYSTEM, *index)
    name, period, slot, *_ = (*named, NONE, NONE)
    return (family, name, period), slot


def _labels(labels: list[Label], slots: list[np.ndarray]) -> pd.DataFrame:
    types = {"family": "category", "name": "category", "period": "int32"}
    table = pd.DataFrame(labels, columns=list(types)).astype(types)
    table = table.loc[table.index.repeat([len(some) for some in slots])].reset_index(drop=True)
    return table.assign(slot=np.concatenate(slots).astype("int32"))


def _joined(parts: list[_Rows], field: str) -> np.ndarray:
    return np.concatenate([getattr(part, field) for part in parts])
