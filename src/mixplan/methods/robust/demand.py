"""Moves demand within its range. In the model, only the bounds of some yearly rows then change."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mixplan.case.parameters import Key
from mixplan.model.build import build
from mixplan.model.problem import Problem
from mixplan.series.slots import annual_slots
from mixplan.solve.program import NONE, Program

DEMANDS = ("demand", "peak", "demand_index")
LABEL = ["family", "name", "period"]


def ranged_demands(problem: Problem) -> list[Key]:
    return sorted(key for key in problem.parameters.ranged() if key[1] in DEMANDS)


def at_tolerance(problem: Problem, tolerance: float) -> Problem:
    return problem.with_values(
        {key: problem.parameters.tracks[key].at(tolerance) for key in ranged_demands(problem)}
    )


def sampled(problem: Problem, random: np.random.Generator) -> Problem:
    """Each demand anywhere in its range, year by year. The peak goes with the system's demand."""
    shares = {name: random.random(len(problem.system.years)) for name, _ in ranged_demands(problem)}
    tracks = problem.parameters.tracks
    return problem.with_values({key: tracks[key].at(shares[key[0]]) for key in ranged_demands(problem)})


def rows_for_each(problems: list[Problem], problem: Problem, program: Program) -> list[pd.DataFrame]:
    """For many `problems` that differ from the program's own in demand alone.

    A row's bound is linear in the demands of its period, so one build for each demand gives them all.
    """
    keys, rows = ranged_demands(problem), program.rows
    if len(keys) >= len(problems):
        return [rows_for(other, program) for other in problems]
    periods, moves = rows["period"].to_numpy(), np.zeros((len(problems), len(rows)))
    for key in keys:
        track = problem.parameters.tracks[key]
        is_low = track.value - track.low < track.high - track.value
        moved = problem.with_values({key: np.where(is_low, track.high, track.low)})
        span = moved.values(*key) - problem.values(*key)
        shares = [(other.values(*key) - problem.values(*key)) / np.where(span, span, 1) for other in problems]
        moves += np.array(shares)[:, periods] * (_bound(rows_for(moved, program)) - _bound(rows))
    return [rows.assign(lower=rows["lower"] + move, upper=rows["upper"] + move) for move in moves]


def _bound(rows: pd.DataFrame) -> np.ndarray:
    """A row has one, or is an equation."""
    return np.nan_to_num(np.where(np.isfinite(rows["lower"]), rows["lower"], rows["upper"]), posinf=0)


def rows_for(problem: Problem, program: Program) -> pd.DataFrame:
    """The program's rows, with the bounds that they have for this problem's demand.

    They are read off a model of one slot.
    """
    if not ranged_demands(problem):
        return program.rows
    small = build(replace(problem, slots=annual_slots(problem.history))).rows
    yearly = program.rows[program.rows["slot"] == NONE].astype({"family": str, "name": str})
    moved = yearly[LABEL].merge(
        small[small["slot"] == NONE].astype({"family": str, "name": str}), "left", on=LABEL
    )
    rows = program.rows.copy()
    rows.loc[yearly.index, ["lower", "upper"]] = moved.set_index(yearly.index)[["lower", "upper"]].fillna(
        yearly
    )
    return rows
