"""How the least cost moves with any number in the constraints, from one solve's values and duals.

By the envelope theorem it moves by the sum, over the binding rows, of the dual times the change in the
row at the solution. So the model's own rules are called again with a number nudged, and nothing is
solved. A new block is covered without a word here.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pyomo.common.gc_manager import PauseGC

from mixplan.case.parameters import Key
from mixplan.case.system import SYSTEM, System
from mixplan.model.blocks import declare
from mixplan.model.compiling import Label, columns_of, cost_terms, members, rows_of
from mixplan.model.core import Model
from mixplan.model.problem import Problem
from mixplan.model.workings import by_year
from mixplan.usage import watching

TOLERANCE = 1e-5
"""Of the cost, by which the rows with duals may together be off their bounds."""
PLACE = ["family", "name", "period", "slot"]


class OtherModelError(Exception):
    """The plan was found on a model that its parameters alone do not give."""


@dataclass(frozen=True)
class _Binding:
    """One call of a rule, with the duals of its rows."""

    keys: tuple[Any, ...]
    label: Label
    duals: pd.Series
    zones: frozenset[str]


class Envelope:
    def __init__(self, problem: Problem, workings: pd.DataFrame) -> None:
        """`workings` are those of one plan with duals."""
        self._problem, self._costs = problem, by_year(workings, "cost", problem)
        duals = dict(list(_unpacked(workings, "dual").groupby(PLACE[:-1])))
        with watching() as self._in_rows:
            model = declare(problem)
            columns = columns_of(model).astype({"family": object, "name": object})
            values = _unpacked(workings, "value")
            self._x = columns.merge(values, "left", on=PLACE)["amount"].fillna(0).to_numpy()
            self._binding = [
                _Binding(
                    keys, label, duals.pop(place).set_index("slot")["amount"], _zones(problem.system, label)
                )
                for family, constraint in model.constraints.items()
                for keys, label in members(family, constraint.axes)
                if (place := (family, label["name"], label["period"])) in duals
            ]
            self._worth = [self._worth_of_slack(model, call) for call in self._binding]
        with watching() as self._in_costs:
            self._weights = self._discount_weights(model)
        self.has_integers = bool(columns["integer"].any())
        # A row with a dual is at its bound. If these are not, they are not the rows that were solved.
        size = sum(np.abs(amounts).sum() for amounts in self._costs.values())
        if (
            duals
            or np.count_nonzero(self._x) < len(values)
            or not sum(np.abs(worth).sum() for worth in self._worth) <= TOLERANCE * size
        ):
            raise OtherModelError

    def reads(self, key: Key) -> bool:
        return ".".join(key) in self._in_rows.parameters or self._discounts_by(key)

    def change(self, key: Key, nudge: np.ndarray) -> float:
        """The change in the cost through the constraints and annuities, for a small `nudge` in each year."""
        problem, system = self._problem, self._problem.system
        # A number moves no row that lies wholly outside its area.
        line = system.lines.get(key[0])
        zones = {line.from_, line.to} if line else set(system.zones_of(system.split(key[0])[1]))
        with PauseGC():
            model = declare(problem.with_values({key: problem.parameters.tracks[key].value + nudge}))
            total = sum(
                float(np.nansum(self._worth_of_slack(model, call) - worth))
                for call, worth in zip(self._binding, self._worth, strict=True)
                if not zones.isdisjoint(call.zones)
            )
        if self._discounts_by(key):
            for (name, parameter, period), rise in (
                (self._discount_weights(model) / self._weights - 1).dropna().items()
            ):
                total += rise * self._costs[name, parameter][problem.timeline.starts[period]]
        return total

    def _discounts_by(self, key: Key) -> bool:
        return ".".join(key) in self._in_costs.parameters and key not in self._costs

    def _discount_weights(self, model: Model) -> pd.Series:
        """Times what is built, since one price may hold in zones that differ in lifetime or interest."""
        terms = cost_terms(model)
        terms["weight"] *= self._x[terms["column"]]
        return terms.groupby(["name", "parameter", "period"], observed=True)["weight"].sum()

    def _worth_of_slack(self, model: Model, call: _Binding) -> np.ndarray:
        """What it would cost to bring each row back to its bound. NaN for one that its rule leaves out."""
        slack = np.full(len(model.problem.slots), np.nan)
        if rows := rows_of(model, call.keys, call.label):
            activity = (rows.coefficients * self._x[rows.columns]).sum(axis=0)
            slack[rows.slots] = np.where(np.isfinite(rows.upper), rows.upper, rows.lower) - activity
        return call.duals.to_numpy() * slack[call.duals.index.to_numpy()]


def _zones(system: System, label: Label) -> frozenset[str]:
    """Those in which a row lies, by its members on each axis."""
    members = [key for axis, key in label.items() if axis not in ("family", "name") and isinstance(key, str)]
    areas = {label.get("zone", SYSTEM), label.get("area", SYSTEM), *(system.split(key)[1] for key in members)}
    areas |= {end for key in members if (line := system.lines.get(key)) for end in (line.from_, line.to)}
    return frozenset(system.zones_of(*(areas & set(system.areas)) - {SYSTEM}))


def _unpacked(workings: pd.DataFrame, what: str) -> pd.DataFrame:
    rows = workings[workings["what"] == what]
    counts = rows["amount"].map(len)
    table = {key: np.repeat(rows[key].to_numpy(object), counts) for key in ("family", "name")}
    return pd.DataFrame(
        table | {key: np.concatenate(rows[key].tolist()) for key in ("period", "slot", "amount")}
    )
