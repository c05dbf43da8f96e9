"""The yearly Xiamen frontiers, against each of their points solved cold as one program."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

import mixplan
from benchmarks.harness import ROOT, Comparison, faster, measure
from mixplan.methods.frontier.pareto_front import ParetoFront
from mixplan.model.build import build
from mixplan.model.problem import Problem
from mixplan.solve.benders import Benders
from mixplan.solve.program import NONE, Program
from mixplan.solve.solver import Context

CASE = ROOT / "resources/xiamen/case.yaml"
OBJECTIVES = ("co2", "diversity")
STEPS = 8


def compare() -> Iterator[Comparison]:
    ours = measure(by_periods)
    theirs = measure(each_point_cold, ours.answer)
    costs = [point[0] for objective in OBJECTIVES for point in ours.answer[objective]]
    # Where the diversity frontier ends it is upright, so its cost there agrees only to about 1e-3.
    ours = replace(ours, answer=costs[:-1])
    theirs = replace(theirs, answer=theirs.answer[:-1])
    yield faster("the yearly `xiamen` frontiers", ours, "each point solved cold", theirs, 10, 1e-5)


def by_periods() -> dict[str, Any]:
    """Like the other side, on one thread and without the building of the model."""
    problem, program = _model()
    started, scores = time.process_time(), {}
    for objective in OBJECTIVES:
        solver = Benders.of(program, Context(), for_sweep=True)
        points = ParetoFront(solver, problem, [objective], solver.solve()).points(STEPS)
        scores[objective] = [point.scores.tolist() for point in sorted(points, key=lambda point: point.steps)]
    return {"seconds": time.process_time() - started, "answer": scores}


def each_point_cold(scores: dict[str, list[list[float]]]) -> dict[str, Any]:
    """It is told each point's bound, so it is spared the search for the ends and their ties."""
    problem, program = _model()
    started, costs = time.process_time(), []
    whole = np.full(len(program.columns), NONE)
    cheapest = Benders(program, Context(), whole).solve()
    for objective in OBJECTIVES:
        costs.append(cheapest.objective)
        for _, bound in scores[objective][1:]:
            solver = Benders(program, Context(), whole)
            ParetoFront(solver, problem, [objective], cheapest).goals[0].limit(bound)
            costs.append(solver.solve().objective)
    return {"seconds": time.process_time() - started, "answer": costs}


def _model() -> tuple[Problem, Program]:
    problem = mixplan.load_case(CASE)
    return problem, build(problem)
