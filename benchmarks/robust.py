"""The cost tolerance and the stochastic plan on China, against the paper's algorithm on the literal model."""

import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.harness import ROOT, Comparison, faster, measure, public

CUT, SAMPLES, PRECISION = 0.2, 20, 1e-4


def compare() -> Iterator[Comparison]:
    public("data/io")
    small = str(public("cases/china-2017/resources/case/case.yaml"))
    with tempfile.TemporaryDirectory() as scratch:
        large = str(_literal().write_case_of_149_sectors(Path(scratch)))
        for sectors, case, times in ((42, small, 30), (149, large, 100)):
            limits = measure(set_limits, case).answer
            ours, theirs = (measure(work, case, *limits) for work in (exact_search, bisection))
            against = "literal model, bisection, cold solves"
            yield faster(
                f"θ on China, {sectors} sectors", ours, against, theirs, times, PRECISION / ours.answer
            )
    budget, cap = measure(set_limits, small).answer
    ours, theirs = (measure(stochastic, small, budget, cap, literal) for literal in (False, True))
    yield faster(f"stochastic plan on China, {SAMPLES} samples", ours, "literal model", theirs, 30, 1e-6)


def set_limits(case: str) -> dict[str, Any]:
    from mixplan.model.build import build

    problem = _problem(case)
    search = _search(problem, build(problem), None)
    co2 = search.least_cost().x[search.program.columns_of("total_co2")].item()
    return {"answer": [0.95 * search.least_cost(search.costs.prices(1)).objective, (1 - CUT) * co2]}


def exact_search(case: str, budget: float, cap: float) -> dict[str, Any]:
    """Both sides are timed from their built model to θ, as in the rule `solve`."""
    from mixplan.model.build import build

    problem = _problem(case)
    program, started = build(problem), time.perf_counter()
    tolerance, _ = _search(problem, program, cap).widest(budget)
    return {"answer": tolerance, "seconds": time.perf_counter() - started}


def bisection(case: str, budget: float, cap: float) -> dict[str, Any]:
    problem = _problem(case)
    program, started, low, high = _literal().build_literal(problem), time.perf_counter(), 0.0, 1.0
    while high - low > PRECISION:
        middle = (low + high) / 2
        is_within = _search(problem, program, cap).least_worst_case(middle).objective <= budget
        low, high = (middle, high) if is_within else (low, middle)
    return {"answer": low, "seconds": time.perf_counter() - started}


def stochastic(case: str, budget: float, cap: float, literal: bool) -> dict[str, Any]:
    from mixplan.methods.robust import demand
    from mixplan.methods.robust.stochastic import StochasticProgram, draw_samples
    from mixplan.solve.solver import Context

    problem = _problem(case)
    if literal:
        demand.build = _literal().build_literal
    started = time.perf_counter()
    search = _search(problem, demand.with_slopes(demand.build(problem), problem), cap)
    samples = draw_samples(problem, search.costs, SAMPLES, seed=1)
    solution = StochasticProgram(search.program, search.costs, samples, budget).solve(Context())
    return {"answer": solution.objective, "seconds": time.perf_counter() - started}


def _problem(case: str) -> Any:
    import highspy  # noqa: F401  (so that neither side is timed for its imports)

    import mixplan
    import mixplan.methods.robust.method
    import mixplan.model.compiling
    from mixplan.methods.robust.demand import at_tolerance

    return at_tolerance(mixplan.load_case(case), 0.5)


def _search(problem: Any, program: Any, cap: float | None) -> Any:
    from mixplan.methods.robust.tolerance import ToleranceSearch
    from mixplan.methods.robust.uncertainty import CostSet
    from mixplan.solve.solver import Context

    search = ToleranceSearch(CostSet.of(program, problem.timeline, "share"), Context())
    if cap:
        search.cap_co2(cap, "the cut")
    return search


def _literal() -> Any:
    sys.path.insert(0, str(ROOT / "tests"))
    from support import literal_economy

    return literal_economy
