from mixplan.methods.least_cost.settings import Settings
from mixplan.methods.task import MAIN, Programs, Task, explained_plan
from mixplan.model.build import build
from mixplan.model.problem import Problem
from mixplan.solve.least_cost import least_cost
from mixplan.tables import Tables


def formulate(problem: Problem, settings: Settings) -> Programs:
    return {MAIN: build(problem)}


def search(task: Task[Settings]) -> Tables:
    program = task.programs[MAIN]
    solution = least_cost(program, task.context)
    return explained_plan(task.problem, program, solution, task.context, "least_cost")
