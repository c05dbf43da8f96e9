from mixplan.errors import InputError
from mixplan.methods.cheapest import cheapest_tables
from mixplan.methods.least_cost.settings import Settings
from mixplan.methods.least_cost.weather_years import WeatherYears
from mixplan.methods.overlap import without_overlap
from mixplan.methods.task import MAIN, Programs, Task, explained_plan
from mixplan.model.build import build
from mixplan.model.plan import Plan
from mixplan.model.problem import Problem
from mixplan.model.results import plan_tables
from mixplan.solve.least_cost import least_cost
from mixplan.tables import Tables, labelled, with_units

PLAN = "least_cost"


def formulate(problem: Problem, settings: Settings) -> Programs:
    if problem.time.mode == "years" and problem.system.has_economy:
        raise InputError(
            "an economy sets one demand for all weather, so it cannot have `time: {mode: years}`"
        )
    return {MAIN: build(problem)}


def search(task: Task[Settings]) -> Tables:
    problem, program, context = task.problem, task.programs[MAIN], task.context
    if problem.time.mode != "years":
        return cheapest_tables(problem, program, context, PLAN)
    years = WeatherYears(problem, program, task.settings)
    if not (solution := least_cost(years.program, context)).found:
        return explained_plan(problem, years.program, solution, context, PLAN)
    solution, cause = without_overlap(Plan(problem, years.program, solution), context)
    table = years.table(solution)
    tables = plan_tables(
        problem,
        program,
        years.mean(solution),
        PLAN,
        worst_cost=years.worst_cost(table["cost"].to_numpy()),
        objective=solution.objective,
        bound=solution.bound,
        burnt_because=cause,
    )
    with_units(tables["summary"], **dict.fromkeys(("worst_cost", "objective"), problem.system.currency))
    return tables | {"weather_years": labelled(table, plan=PLAN)}
