import numpy as np
from scipy import sparse

from mixplan.methods.frontier.backcast import backcast, read_observed
from mixplan.methods.frontier.choice import closeness, pareto_optimal
from mixplan.methods.frontier.large_front import is_large, large_points
from mixplan.methods.frontier.measures import cost_shocks
from mixplan.methods.frontier.pareto_front import ParetoFront, Point, plan_name
from mixplan.methods.frontier.settings import AND, Settings
from mixplan.methods.task import MAIN, Programs, Task, explained_plan, physical_plan
from mixplan.model.build import build
from mixplan.model.plan import Plan
from mixplan.model.problem import Problem
from mixplan.solve.benders import Benders
from mixplan.solve.least_cost import least_cost
from mixplan.tables import Tables, merge_tables, with_units


def formulate(problem: Problem, settings: Settings) -> Programs:
    from mixplan.methods.frontier.diversions import add_diversions  # Only this step needs Pyomo.

    return {MAIN: build(problem, add_diversions)}


def check(problem: Problem, settings: Settings) -> None:
    if settings.observed:
        read_observed(settings.observed, problem.system)


def search(task: Task[Settings]) -> Tables:
    problem, program, objectives = task.problem, task.programs[MAIN], task.part.split(AND)
    observed = read_observed(task.settings.observed, problem.system) if task.settings.observed else None
    solver = (
        None if is_large(problem, program, objectives) else Benders.of(program, task.context, for_sweep=True)
    )
    cheapest, steps = solver.solve() if solver else least_cost(program, task.context), task.settings.steps
    if cheapest.found and solver:
        tables = _tables(task, ParetoFront(solver, problem, objectives, cheapest).points(steps))
    elif cheapest.found:
        tables = _tables(task, large_points(program, task.context, cheapest, steps))
    else:
        name = plan_name(objectives, (0,) * len(objectives))
        own = {"objective": task.part, "point": 0, "chosen": False, "closeness": np.nan, "risk": np.nan}
        tables = explained_plan(problem, program, cheapest, task.context, name, None, **own)
    with_units(tables["summary"], closeness="index", risk=problem.system.currency, co2_target="t")
    if observed is not None and "generation" in tables:
        tables |= backcast(observed, tables, problem.system)
    return tables


def combine(tables: Tables, settings: Settings) -> Tables:
    """A surface weighs more goals than a frontier, so its choice is the one to show."""
    summary = tables["summary"]
    chosen = summary[summary["chosen"]].sort_values(
        "objective", key=lambda names: ~names.str.contains(AND, regex=False), kind="stable"
    )
    summary["headline"] = summary.index.isin(chosen.index[:1])
    return tables


def _tables(task: Task[Settings], points: list[Point]) -> Tables:
    problem, program, objectives = task.problem, task.programs[MAIN], task.part.split(AND)
    shocks, ratings = cost_shocks(problem.system, program), _ratings(task, points)
    chosen = max(sorted(ratings), key=lambda steps: round(ratings[steps], 6), default=None)
    shown = [point for point in points if point.steps in ratings or not point.solution.found]
    return merge_tables(
        physical_plan(
            Plan(problem, program, point.solution),
            task.context,
            plan_name(objectives, point.steps),
            objective=task.part,
            point=int(np.ravel_multi_index(point.steps, (task.settings.steps + 1,) * len(objectives))),
            chosen=point.steps == chosen,
            closeness=ratings.get(point.steps, np.nan),
            risk=_risk(shocks, point),
            co2_target=_co2_target(objectives, point),
        )
        for point in sorted(shown, key=lambda point: point.steps)
    )


def _ratings(task: Task[Settings], points: list[Point]) -> dict[tuple[int, ...], float]:
    """The closeness to the ideal of each point that no other beats or repeats."""
    found = [point for point in points if point.solution.found]
    if not found:
        return {}
    scores = np.array([point.scores for point in found])
    kept = np.flatnonzero(pareto_optimal(scores))
    ratings = closeness(scores[kept], task.settings.weights_of(task.part))
    return {found[index].steps: float(rating) for index, rating in zip(kept, ratings, strict=True)}


def _co2_target(objectives: list[str], point: Point) -> float:
    if "co2" not in objectives or not point.solution.found or not point.steps[objectives.index("co2")]:
        return np.nan
    return float(point.scores[1 + objectives.index("co2")])


def _risk(shocks: sparse.csr_array, point: Point) -> float:
    x = point.solution.x
    return float(np.linalg.norm(shocks @ x[: shocks.shape[1]])) if point.solution.found else np.nan
