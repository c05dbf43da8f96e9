"""Integer decisions in a model too large for branching: solve without them, round, and solve again.

No plan can cost less than the first solve's bound, so the gap is still proven.
"""

from collections.abc import Callable
from dataclasses import replace
from time import monotonic

import numpy as np
import pandas as pd
from scipy import sparse

from mixplan.solve.program import Program
from mixplan.solve.solver import Context, Solution, Solver, gap_of

OF_THE_GAP = 1 / 3
"""For each of the two solves. The rest is left for the rounding."""
ROUNDING_SECONDS = 60


def by_rounding(
    program: Program, context: Context, solve: Callable[[Program, Context], Solution | None]
) -> Solution | None:
    """None if the rounded fleet has no plan. `solve` is for programs without integers."""
    spec, started = context.solver, monotonic()
    continuous = program.columns.assign(integer=False)

    def solved(columns: pd.DataFrame, share_of_time: float) -> Solution | None:
        seconds = spec.time_limit and max(share_of_time * spec.time_limit - (monotonic() - started), 1)
        own = spec.model_copy(update={"gap": OF_THE_GAP * spec.gap, "time_limit": seconds})
        return solve(replace(program, columns=columns), replace(context, solver=own))

    if not ((relaxed := solved(continuous, 0.5)) and relaxed.found):
        return relaxed
    if not (nearest := _nearest_fleet(program, relaxed.x, context)).found:
        return None
    lower, upper = (side.copy() for side in program.column_bounds())
    is_integer = program.columns["integer"].to_numpy()[program.decisions]
    fixed = program.decisions[is_integer]
    lower[fixed] = upper[fixed] = nearest.x[: len(is_integer)][is_integer].round()
    bound, status = relaxed.bound, relaxed.status
    del relaxed
    if not ((found := solved(continuous.assign(lower=lower, upper=upper), 1)) and found.found):
        return None
    gap = gap_of(found.objective, min(bound, found.objective))
    return replace(found, gap=gap, status=found.status if status == "optimal" else status)


def _nearest_fleet(program: Program, x: np.ndarray, context: Context) -> Solution:
    """The decisions, and then how far each is from x, within the rules on the fleet alone."""
    decisions, rows = program.decisions, np.flatnonzero(program.is_on_fleet)
    count, wanted, each = len(decisions), x[decisions], sparse.eye_array(len(decisions))
    matrix = sparse.block_array(
        [[program.matrix[rows][:, decisions], None], [each, each], [-each, each]], format="csr"
    )
    (least, most), (lower, upper) = program.column_bounds(decisions), program.row_bounds(rows)
    is_integer, spec = program.columns["integer"].to_numpy()[decisions], context.solver
    solver = Solver(
        matrix,
        (np.r_[least, np.zeros(count)], np.r_[most, np.full(count, np.inf)]),
        (np.r_[lower, wanted, -wanted], np.r_[upper, np.full(2 * count, np.inf)]),
        replace(context, solver=spec.model_copy(update={"gap": 0.01, "time_limit": ROUNDING_SECONDS})),
        np.r_[is_integer, np.zeros(count, bool)],
    )
    solver.minimise(np.r_[np.zeros(count), ~is_integer])
    return solver.solve()
