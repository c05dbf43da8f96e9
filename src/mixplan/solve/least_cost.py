"""One solve for the least cost, in the way that suits the program's size and shape."""

import logging
from dataclasses import replace

import numpy as np

from mixplan.solve.backend import SolverError
from mixplan.solve.benders import Benders
from mixplan.solve.fleet_cuts import FleetCuts
from mixplan.solve.interior.warm_start import WarmStart
from mixplan.solve.program import Program
from mixplan.solve.rounding import by_rounding
from mixplan.solve.solver import EXACT, Context, Solution, Solver
from mixplan.solve.spec import SolverSpec

log = logging.getLogger(__name__)

LONG = 2000
"""Slots in a period, from which it is quicker to split a program over time."""
MANY, WIDE = 30_000, 12_000
"""Columns in all and in a period, from which the same holds."""
SMALL, HUGE = 200_000, 2_000_000
"""Columns. A small program is solved exactly whatever the gap, and a huge one is never solved in one piece."""
SHORT = 24
"""Slots, up to which a small program is quicker in one piece, however wide."""
NEARLY_EXACT = 1e-7


def is_for_interior_search(program: Program) -> bool:
    return _is_large(program) and not program.columns["integer"].any()


def _is_large(program: Program) -> bool:
    slots, count = program.columns["slot"].max() + 1, len(program.columns)
    can_be_split = slots > (SHORT if count < SMALL else 1)
    return slots >= LONG or (can_be_split and count >= max(MANY, WIDE * len(program.periods)))


def least_cost(program: Program, context: Context, warm: WarmStart | None = None) -> Solution:
    if _is_for_rounding(program):
        return _with_integers(program, context)
    cuts = cuts_on_the_fleet(program, context)
    return (cuts and cuts.cheapest()) or without_fleet_cuts(program, context, warm)


def _is_for_rounding(program: Program) -> bool:
    integers = np.flatnonzero(program.columns["integer"])
    are_decisions = len(integers) > 0 and bool(np.isin(integers, program.decisions).all())
    return are_decisions and len(program.columns) >= SMALL and _is_large(program)


def _with_integers(program: Program, context: Context) -> Solution:
    """By rounding if that proves the gap, and else by branching, unless the model is too large for that."""
    rounded = by_rounding(program, context, split_over_time)
    if rounded and (rounded.gap <= context.solver.gap or rounded.status == "time_limit"):
        return rounded
    if len(program.columns) < HUGE:
        whole = Solver.of(program, context).solve()
        if (
            rounded
            and rounded.found
            and whole.status == "time_limit"
            and not whole.objective < rounded.objective
        ):
            return replace(rounded, status="time_limit")
        return whole
    if not rounded:
        raise SolverError(
            "the fleet has no plan once it is rounded to its integers, and the model is too large to try others; "
            "give a lost_load_cost, or plan on typical days"
        )
    log.warning(
        f"rounded to its integers, the plan is proven only within {rounded.gap:.2%} of the least cost, which is "
        "more than solver.gap. The model is too large to try other roundings"
    )
    return rounded


def cuts_on_the_fleet(program: Program, context: Context, for_many: bool = False) -> FleetCuts | None:
    return FleetCuts.of(program, context, for_many) if program.columns["slot"].max() + 1 < LONG else None


def without_fleet_cuts(program: Program, context: Context, warm: WarmStart | None = None) -> Solution:
    found = split_over_time(program, context, warm) if is_for_interior_search(program) else None
    return found or Benders.of(program, context).solve()


def split_over_time(program: Program, context: Context, warm: WarmStart | None = None) -> Solution | None:
    """None if a solver should try the whole program, which also tells whether it has no plan."""
    from mixplan.solve.interior.search import interior_search  # A small model is spared the import of Numba.

    count, gap = len(program.columns), context.solver.gap
    is_exact = count < SMALL or (count < HUGE and gap <= SolverSpec().gap)
    if count < SMALL:
        context = replace(context, solver=context.solver.model_copy(update={"gap": NEARLY_EXACT}))
    solution = interior_search(program, context, EXACT if is_exact else max(gap, EXACT), warm=warm)
    if not (solution and solution.status != "infeasible") and count >= HUGE:
        raise SolverError(
            "the search over time found no plan, and the model is too large to say why. Most often none exists: "
            "`time: {mode: annual}` or a few typical days will name the limits that are in the way"
        )
    if not solution and count >= SMALL:
        log.info(
            "the search over time got no further, so the model is solved in one piece, which may take long"
        )
    return solution
