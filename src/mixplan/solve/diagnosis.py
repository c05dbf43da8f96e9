"""Why a model has no solution, in the user's words.

Needs are allowed to fall short, and the shortfall is made as small as it can be. The limits whose
duals are then not zero are the ones in the way. This asks only for linear solves, so it is the same
on either solver.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mixplan.solve.backend import SolverError
from mixplan.solve.elastic import with_slack
from mixplan.solve.findings import Finding, describe
from mixplan.solve.program import Program
from mixplan.solve.solver import Context, Solution, Solver, sizes_of

NOTICEABLE = 1e-7
MOST_REMEDIES = 6
LARGEST_WITH_REMEDIES = 50_000
"""Columns. Each remedy is one more solve."""


@dataclass(frozen=True)
class _Relaxed:
    solver: Solver
    solution: Solution
    given_way: pd.DataFrame
    """The rows that had to, each with its `amount`."""


def diagnose(
    program: Program, solution: Solution, context: Context, fuel_units: dict[str, str]
) -> pd.DataFrame:
    if solution.status == "infeasible":
        findings = list(_conflict(_easiest_to_explain(program, context), context, fuel_units))
    elif solution.status == "unbounded":
        findings = list(_endless_gain(program, context))
    else:
        findings = [Finding("cause", "no plan was found within the time limit; raise solver.time_limit")]
    return pd.DataFrame(findings or [Finding("cause", "it misses by no more than the solver's tolerance")])


def _easiest_to_explain(program: Program, context: Context) -> Program:
    """A least shortfall with integers can take minutes to prove, and seldom are they at fault."""
    divisible = replace(program, columns=program.columns.assign(integer=False))
    is_integer = program.columns["integer"].any()
    return divisible if is_integer and not Solver.of(divisible, context).solve().found else program


def _conflict(program: Program, context: Context, fuel_units: dict[str, str]) -> Iterator[Finding]:
    needs, limits = (
        [name for name, family in program.constraints.items() if family.role == role]
        for role in ("need", "limit")
    )
    for yielding in (needs, needs + limits):
        if relaxed := _relax(program, yielding, context):
            break
    else:
        yield Finding("cause", "no easing of the case's limits was found that would give a plan")
        return
    blocking = _blocking(
        program, relaxed.solver, relaxed.solution, np.r_[program.rows_of(*needs), relaxed.given_way.index]
    )
    yield from describe(program, relaxed.given_way, "shortfall", fuel_units)
    yield from describe(program, blocking, "limit", fuel_units)
    if len(program.columns) <= LARGEST_WITH_REMEDIES:
        for family in [name for name in blocking["family"].unique() if name in limits][:MOST_REMEDIES]:
            if eased := _relax(program, [family], context):
                yield from describe(program, eased.given_way, "remedy", fuel_units)


def _relax(program: Program, families: list[str], context: Context) -> _Relaxed | None:
    """Lets these rows give way as little as they can, each counted in the size of its own terms."""
    rows = program.rows_of(*families)
    solver, own = Solver.of(with_slack(program, rows), context), len(program.columns)
    solver.minimise(np.r_[np.zeros(own), 1 / solver.sizes[own:]])
    try:
        solution = solver.solve()
    except SolverError:
        return None  # The study's own answer stands; only this part of its explanation is missing.
    if not solution.found:
        return None
    relative = solution.x[own:] / solver.sizes[own:]
    given_way = program.rows.iloc[rows].assign(amount=solution.x[own:])
    return _Relaxed(solver, solution, given_way[relative > NOTICEABLE * relative.max(initial=0)])


def _blocking(program: Program, solver: Solver, solution: Solution, yielding: np.ndarray) -> pd.DataFrame:
    """The rows that, were they looser, would lessen the shortfall."""
    rows = program.rows.assign(amount=np.where(np.isfinite(program.rows["upper"]), program.rows["upper"], 0))
    if solution.duals is None:
        return rows.iloc[:0]
    pull = np.abs(solution.duals) * (abs(solver.matrix) @ solver.sizes)
    role = rows["family"].map({name: family.role for name, family in program.constraints.items()})
    is_given = rows["family"].isin([name for name, family in program.constraints.items() if family.given])
    is_stated = ~rows.index.isin(yielding) & ((role == "limit") | (is_given & (rows["amount"] != 0)))
    # Integers are fixed for the duals, which hides the limits on building that keep them there.
    lumpy = program.columns["name"].isin(program.columns["name"][program.columns["integer"]]).to_numpy()
    holds_units = (abs(program.matrix) @ lumpy > 0) & program.is_on_fleet
    return rows[is_stated & ((pull > NOTICEABLE * pull.max()) | holds_units)]


def _endless_gain(program: Program, context: Context) -> Iterator[Finding]:
    """Finds a direction in which the plan can move for ever while its cost falls."""
    columns, rows = program.columns, program.rows
    sizes = sizes_of(program)
    column_bounds = (
        np.where(np.isfinite(columns["lower"]), 0, -sizes),
        np.where(np.isfinite(columns["upper"]), 0, sizes),
    )
    row_bounds = (
        np.where(np.isfinite(rows["lower"]), 0, -np.inf),
        np.where(np.isfinite(rows["upper"]), 0, np.inf),
    )
    solver = Solver(program.matrix, column_bounds, row_bounds, context, sizes=sizes)
    solver.minimise(program.cost())
    direction = solver.solve().x
    is_named = (program.has_role("decision") | columns["asset"].notna()) & ~program.has_role("operation")
    moving = columns[(np.abs(direction) > NOTICEABLE * sizes) & is_named]
    for name in moving["name"].unique():
        text = f"the cost falls without end as {name} grows; give it a limit, or check its costs for a wrong sign"
        yield Finding("cause", text, name, "variable_cost investment co2")
