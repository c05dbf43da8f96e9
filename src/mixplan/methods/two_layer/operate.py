"""Commits the units of a day that is in doubt, and says whether it can be run.

The verdict never rests on a penalty or on the solver's gap: a day fails only once the solver has shown
that no schedule is within the tolerance.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from mixplan.methods.two_layer.day_model import GIVEN, Form
from mixplan.methods.two_layer.days import HOURLY, QUARTERLY
from mixplan.methods.two_layer.trial import Schedule, Trial, Verdict
from mixplan.solve.backend import SolverError
from mixplan.solve.solver import Solution, Solver

Leeway = dict[str, float]
"""For each check, the tolerance that its shortfalls are kept to."""


def operate(trial: Trial) -> Verdict:
    tolerance = trial.tolerance
    hourly, passed = _first_feasible(trial, [{HOURLY: share} for share in trial.leeways])
    form = trial.model.form(QUARTERLY)
    for share in (0, tolerance) if passed else (np.inf,):
        if quarterly := _schedules(trial, form, {QUARTERLY: share}, hourly[HOURLY].by_quarter_hour()):
            return Verdict(hourly | quarterly, None if passed else HOURLY)
    # The hourly commitment cannot see inside the hour. No plant is built for what running more units would mend.
    steps = ((0, 0), (tolerance, tolerance), (tolerance, np.inf))
    both, passed = _first_feasible(trial, [{HOURLY: coarse, QUARTERLY: fine} for coarse, fine in steps])
    return Verdict(both, None if passed else QUARTERLY)


def day_solver(
    trial: Trial,
    form: Form,
    leeway: Leeway,
    integer: bool = True,
    store_power: float | None = None,
    gap: float | None = None,
) -> Solver:
    """A new one each time, so that no answer depends on which was found before it.

    With `store_power`, the most that any store or line could have, each chooses one direction in each step.
    """
    program, first = form.program, form.first
    lower, upper, row_lower, row_upper = (
        side.copy() for side in (*program.column_bounds(), *program.row_bounds())
    )
    given = first.rows(*GIVEN)
    row_lower[given] = row_upper[given] = trial.given
    for check, layout in form.layouts.items():
        upper[layout.shortfalls] = trial.allowance(check, leeway[check])
    sizes, is_integer = np.ones(len(lower)), np.zeros(len(lower), bool)
    if integer and len(odd := first.columns("odd_online")):
        lower[first.columns("odd_size")] = upper[first.columns("odd_size")] = trial.odd_sizes
        shares = np.repeat(trial.odd_sizes / trial.unit_sizes, len(trial.model.problem.slots))
        sizes[odd], upper[odd] = np.where(shares > 0, shares, 1), shares > 0
        is_integer[first.columns("online", "odd_online")] = True
    matrix = sparse.csr_array(program.matrix @ sparse.diags_array(sizes))
    if store_power is not None:
        # charge ≤ power × charging, and discharge ≤ power × (1 − charging)
        flows = np.concatenate([trial.model.opposite_flows(each) for each in form.layouts.values()], axis=2)
        count, chosen = flows[0].size, sparse.eye_array(len(lower), format="csr")
        power = store_power * sparse.eye_array(count)
        blocks = [[matrix, None], [chosen[flows[0].ravel()], -power], [chosen[flows[1].ravel()], power]]
        matrix = sparse.csr_array(sparse.block_array(blocks))
        lower, upper = np.r_[lower, np.zeros(count)], np.r_[upper, np.ones(count)]
        row_lower = np.r_[row_lower, np.full(2 * count, -np.inf)]
        row_upper = np.r_[row_upper, np.repeat([0, store_power], count)]
        is_integer = np.r_[is_integer, np.ones(count, bool)]
    gap = trial.context.solver.gap if gap is None else gap
    spec = trial.context.solver.model_copy(update={"gap": gap})
    return Solver(
        matrix, (lower, upper), (row_lower, row_upper), replace(trial.context, solver=spec), is_integer
    )


def solved(solver: Solver) -> Solution:
    """Running out of time proves nothing, so it must not count as a day that fails."""
    solution = solver.solve()
    if solution.status == "time_limit" and not solution.found:
        raise SolverError("a day's commitment was not found within the time limit; raise solver.time_limit")
    return solution


def _first_feasible(trial: Trial, attempts: list[Leeway]) -> tuple[dict[str, Schedule], bool]:
    """The schedules, and whether they came before the last attempt, which always succeeds."""
    form = trial.model.form(*attempts[0])
    for leeway in attempts:
        if schedules := _schedules(trial, form, leeway, {}):
            return schedules, leeway is not attempts[-1]
    raise SolverError(
        "a day cannot be operated even with load shed; look for an extreme number in the inputs"
    )


def _schedules(trial: Trial, form: Form, leeway: Leeway, fixed: dict[str, np.ndarray]) -> dict[str, Schedule]:
    """Empty if there are none. What runs both ways keeps its net direction or, failing that, chooses."""
    gap = trial.gap(max(leeway.values()))
    solver = _priced(trial, form, day_solver(trial, form, leeway, gap=gap), fixed)
    solution = solved(solver)
    if solution.found and len(shut := trial.two_way(solution.x, list(form.layouts.values()))):
        solver.bound_columns(shut, 0, 0)
        both_ways, solution = solution, solved(solver)
        if solution.found:
            dearer = max(solution.objective - both_ways.objective, 0) / (abs(solution.objective) or 1)
            solution = replace(solution, gap=both_ways.gap + dearer)
        else:
            choosing = day_solver(trial, form, leeway, store_power=trial.fleet.max(), gap=gap)
            solution = solved(_priced(trial, form, choosing, fixed))
    if not solution.found:
        return {}
    return {check: Schedule.read(layout, solution) for check, layout in form.layouts.items()}


def _priced(trial: Trial, form: Form, solver: Solver, fixed: dict[str, np.ndarray]) -> Solver:
    for family, values in fixed.items():
        solver.bound_columns(form.first.columns(family), values, values)
    added = [trial.steering.add_to(solver, layout.totals) for layout in form.layouts.values()]
    cost = np.zeros(len(solver.sizes))
    cost[: len(form.program.columns)] = np.concatenate([trial.cost(each) for each in form.layouts.values()])
    for beyond, rows in added:
        cost[beyond] = trial.steering.penalties
        solver.bound_rows(rows, -np.inf, trial.allotment)
    solver.minimise(cost)
    return solver
