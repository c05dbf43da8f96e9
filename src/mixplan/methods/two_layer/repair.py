"""Turns a day that failed, or a broken limit, into rules: a least weighted sum of the capacity in service."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mixplan.methods.two_layer.day_model import SIZES, DayModel, Form
from mixplan.methods.two_layer.days import HOURLY, QUARTERLY
from mixplan.methods.two_layer.operate import day_solver, solved
from mixplan.methods.two_layer.trial import NOISE, Trial
from mixplan.solve.scaling import TYPICAL_VALUE
from mixplan.solve.solver import Solver

LARGEST_STORE = 2
"""Times the day's highest load: the most power that a probe lets a store add."""


@dataclass(frozen=True)
class Rule:
    weights: np.ndarray
    """What a unit of each size does for the day, beside the one that matters most. Below 0 where it harms."""
    least: float

    @classmethod
    def beyond(cls, fleet: np.ndarray, gains: np.ndarray, missing: float) -> "Rule":
        largest = np.abs(gains).max()
        weights = np.where(np.abs(gains) > NOISE * largest, gains / largest, 0)
        return cls(weights, float(weights @ fleet + missing / largest))

    def is_like(self, other: "Rule") -> bool:
        return np.allclose(np.r_[self.weights, self.least], np.r_[other.weights, other.least])

    def in_words(self, names: list[str]) -> str:
        terms = [
            f"{'+' if weight > 0 else '−'} {name if f'{abs(weight):.3g}' == '1' else f'{abs(weight):.3g} {name}'}"
            for name, weight in zip(names, self.weights, strict=True)
            if weight
        ]
        return (
            f"{' '.join(terms).removeprefix('+ ')} ≥ {self.least:,.{0 if abs(self.least) >= 1000 else 2}f} MW"
        )


def rules_for(trial: Trial, failed: str, buildable: np.ndarray) -> list[Rule]:
    """Empty if no capacity would help. They aim at no shortfall at all, not at the edge of the tolerance."""
    form = trial.model.form(*((HOURLY,) if failed == HOURLY else (HOURLY, QUARTERLY)))
    if not solved(day_solver(trial, form, dict.fromkeys(form.layouts, trial.tolerance), integer=False)).found:
        return _from_duals(trial, form)
    return _from_probes(trial, form, buildable)


def rules_for_excess(
    fleets: np.ndarray, uses: np.ndarray, gains: np.ndarray, buildable: np.ndarray, excess: float
) -> dict[int, Rule]:
    """By month. Each that building can help saves a part of the excess in step with its least use.

    One rule on the year's sum would be met by a single month, with more than that month could ever save.
    """
    helps = ((gains > NOISE * np.abs(gains).max(initial=0)) & buildable).any(axis=1) & (uses != 0)
    return {
        int(month): Rule.beyond(
            fleets[month], gains[month], excess * abs(uses[month]) / np.abs(uses[helps]).sum()
        )
        for month in np.flatnonzero(helps)
    }


def _from_duals(trial: Trial, form: Form) -> list[Rule]:
    """With divisible units the worst shortfall is convex in the fleet, so its tangent bars no fleet without one.

    One is for the sum over all areas. That could be met in any of them, so each that is short has its own too.
    """
    places, counted, zones = trial.model.places, trial.model.counted_places, trial.model.problem.system.zones
    rules, short = _tangent(trial, form, counted)
    for area in dict.fromkeys(places[at][1] for at in short) if len(zones) > 1 else ():
        own, _ = _tangent(trial, form, [at for at in counted if places[at][1] == area])
        rules += [rule for rule in own if not any(map(rule.is_like, rules))]
    return rules


def minimise_worst(solver: Solver, model: DayModel, shortfalls: np.ndarray, counted: list[int]) -> None:
    """The largest sum, in any step, of a kind of shortfall in these places. The columns are by place and step."""
    worst = solver.add_columns(np.median(solver.sizes[shortfalls]) * TYPICAL_VALUE)
    identity = sparse.eye_array(len(solver.sizes), format="csr")
    for kind in dict.fromkeys(model.places[at][0] for at in counted):
        parts = [identity[shortfalls[at]] for at in counted if model.places[at][0] == kind]
        solver.add_rows(sum(parts, -identity[np.repeat(worst, shortfalls.shape[1])]), upper=0)
    solver.minimise(identity[worst].toarray()[0])


def _tangent(trial: Trial, form: Form, counted: list[int]) -> tuple[list[Rule], list[int]]:
    """To the worst shortfall in these places; and which of them are short."""
    solver = day_solver(trial, form, dict.fromkeys(form.layouts, np.inf), integer=False)
    shortfalls = np.hstack([layout.shortfalls for layout in form.layouts.values()])
    minimise_worst(solver, trial.model, shortfalls, counted)
    solution, noise = solved(solver), 1e-3 * NOISE * trial.peak()
    assert solution.duals is not None
    gains = -solution.duals[form.first.rows("given_fleet")]
    if solution.objective <= noise or np.abs(gains).max(initial=0) <= NOISE:
        return [], []
    short = np.array(counted)[solution.x[shortfalls[counted]].max(axis=1) > noise].tolist()
    return [Rule.beyond(trial.fleet, gains, solution.objective)], short


def _from_probes(trial: Trial, form: Form, buildable: np.ndarray) -> list[Rule]:
    """Duals cannot see whole units, or a store's one direction. So each technology is tried alone."""
    count = len(trial.fleet)
    for share in (0, trial.tolerance / 2, trial.tolerance):
        alone = np.full(count, np.inf)
        for index in np.flatnonzero(buildable):
            if (extra := _least_extra(trial, form, np.arange(count) == index, share)) is not None:
                alone[index] = extra[index]
        if np.isfinite(alone).any():
            return [Rule.beyond(trial.fleet, 1 / np.maximum(alone, NOISE), 1)]
        if (together := _least_extra(trial, form, buildable, share)) is not None:
            needed = np.flatnonzero(together > NOISE * together.max())
            return [Rule(np.eye(count)[index], trial.fleet[index] + together[index]) for index in needed]
    return []


def _least_extra(trial: Trial, form: Form, growing: np.ndarray, share: float) -> np.ndarray | None:
    capacity = form.first.columns(*SIZES)
    any_store = trial.fleet.max() + LARGEST_STORE * trial.peak()
    for store_power in (None, any_store):
        solver = day_solver(trial, form, dict.fromkeys(form.layouts, share), store_power=store_power)
        solver.bound_rows(form.first.rows("given_fleet")[growing], trial.fleet[growing], np.inf)
        solver.minimise(np.isin(np.arange(len(solver.sizes)), capacity[growing]).astype(float))
        if not (solution := solved(solver)).found:
            return None
        if not len(trial.two_way(solution.x, list(form.layouts.values()))):
            break
    return solution.x[capacity] - trial.fleet
