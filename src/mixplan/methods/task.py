"""What a search is given, and the steps that several methods share."""

from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from mixplan.methods.overlap import without_overlap
from mixplan.methods.settings import WHOLE, MethodSettings
from mixplan.model.plan import Plan
from mixplan.model.problem import Problem
from mixplan.model.results import plan_tables
from mixplan.solve.diagnosis import diagnose
from mixplan.solve.program import Program
from mixplan.solve.solver import Context, Solution
from mixplan.tables import Tables, labelled

Settings = TypeVar("Settings", bound=MethodSettings)
Programs = dict[str, Program]
MAIN = "main"


@dataclass(frozen=True)
class Task(Generic[Settings]):
    problem: Problem
    programs: Programs
    settings: Settings
    context: Context
    part: str = WHOLE
    studies: dict[str, Tables] = field(default_factory=dict)
    """The results of the settings' `other_studies`, for the same scenario."""
    operate: bool | None = None
    """Whether to use every real hour; by default if the case is not too large."""


def physical_plan(
    plan: Plan, context: Context, name: str, prices: np.ndarray | None = None, **summary: object
) -> Tables:
    """A plan's tables, in which no store or line runs both ways at once unless that pays."""
    solution, cause = without_overlap(plan, context, prices)
    return plan_tables(plan.problem, plan.program, solution, name, prices, burnt_because=cause, **summary)


def explained_plan(
    problem: Problem,
    program: Program,
    solution: Solution,
    context: Context,
    name: str,
    prices: np.ndarray | None = None,
    **summary: object,
) -> Tables:
    """A plan's tables or, if there is no plan, its row in the summary and the `conflicts` that say why."""
    tables = physical_plan(Plan(problem, program, solution), context, name, prices, **summary)
    if not solution.found:
        limited = problem.parameters.owners("supply_limit")
        findings = diagnose(program, solution, context, {fuel: problem.fuel_unit(fuel) for fuel in limited})
        tables["conflicts"] = labelled(findings, plan=name)
    return tables
