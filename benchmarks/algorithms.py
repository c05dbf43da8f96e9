"""The way in which mixplan solves each kind of linear program, against HiGHS's algorithms on the whole of it."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from benchmarks.harness import Comparison, faster, measure, spare_downloads
from mixplan.api import prepare
from mixplan.case.scenario import Scenario
from mixplan.model.build import build
from mixplan.series.slots import full_slots
from mixplan.solve.least_cost import least_cost
from mixplan.solve.solver import Context, Solver
from mixplan.solve.spec import SolverSpec
from mixplan.workflow.config import read_studies

ALGORITHMS = {"simplex": "simplex", "interior": "interior point"}
QUARTER = 13 * 168


def compare() -> Iterator[Comparison]:
    yield from _rows("xiamen_five_yearly")
    yield from _rows("xiamen")
    spare_downloads()
    yield from _rows("china")
    yield from _rows("rts")
    yield from _rows("rts", QUARTER)


def _rows(study: str, hours: int = 0) -> Iterator[Comparison]:
    work = f"one solve of `{study}`" + (f" on {hours:,} hours" if hours else "")
    ours = measure(solve, study, hours, None)
    for algorithm, name in ALGORITHMS.items():
        row = faster(work, ours, f"the whole, by {name}", measure(solve, study, hours, algorithm), 1, 1e-7)
        yield replace(row, target="", met=None)


def solve(study: str, hours: int, algorithm: str | None) -> dict[str, Any]:
    import highspy  # noqa: F401  (so that its import is not timed)

    problem = prepare(read_studies()[study].case, Scenario(), seed=1)
    if hours:
        problem = replace(problem, slots=full_slots(problem.history.iloc[:hours]))
    program, started = build(problem), time.perf_counter()
    if algorithm:
        solution = Solver.of(program, Context(SolverSpec(algorithm=algorithm))).solve()
    else:
        solution = least_cost(program, Context())
    return {"seconds": time.perf_counter() - started, "answer": solution.objective}
