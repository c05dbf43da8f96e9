"""The cost-CO2 frontier of a grid too large for cuts on its totals: each point is a search over time.

Each search starts from halfway along the one before, which halves its rounds.
"""

import logging

import numpy as np
from scipy import sparse

from mixplan.methods.frontier.choice import SAME
from mixplan.methods.frontier.loopholes import shortfalls
from mixplan.methods.frontier.measures import co2_vector
from mixplan.methods.frontier.pareto_front import Point, plan_name
from mixplan.model.problem import Problem
from mixplan.solve.interior.warm_start import WarmStart
from mixplan.solve.least_cost import is_for_interior_search, least_cost
from mixplan.solve.program import Family, Program
from mixplan.solve.solver import Context, Solution

log = logging.getLogger(__name__)

LARGE = 100_000
"""Columns in a period."""
CO2_OVER_COST = 100
"""To find the clean end, the cheapest plan's CO2 is priced at so many times its cost."""


def is_large(problem: Problem, program: Program, objectives: list[str]) -> bool:
    is_wide = bool(problem.system.zones) and len(program.columns) >= LARGE * len(program.periods)
    return is_wide and objectives == ["co2"] and is_for_interior_search(program)


def large_points(program: Program, context: Context, cheapest: Solution, count: int) -> list[Point]:
    co2, cost = co2_vector(program), program.cost()
    target = Family((), "limit", "")

    def point(step: int, solution: Solution) -> Point:
        return Point((step,), solution, np.array([cost, co2]) @ solution.x if solution.found else np.empty(0))

    for sums in shortfalls(program):
        program = program.with_rows("held", target, sums, sums @ cheapest.x)
    start = co2 @ cheapest.x
    price = CO2_OVER_COST * abs(cheapest.objective) / (abs(start) or 1)
    cleanest = least_cost(program.priced_at(cost + price * co2), context)
    if not cleanest.found:
        return [point(0, cheapest), point(count, cleanest)]
    if start - (end := co2 @ cleanest.x) <= SAME * abs(start):
        log.warning("the least-cost plan is also the best for co2, so there is nothing to trade")
        return [point(0, cheapest)]
    points, warm = [point(0, cheapest)], WarmStart()
    for step, most in enumerate(np.linspace(start, end + SAME * (start - end), count + 1)[1:].tolist(), 1):
        log.info(f"at the point {plan_name(['co2'], (step,))}")
        solution = least_cost(
            program.with_rows("target", target, sparse.csr_array([co2]), most), context, warm
        )
        points.append(point(step, solution))
    return points
