"""One solve for the least cost, in the way that suits the program's size and shape."""

from dataclasses import replace

from mixplan.solve.backend import SolverError
from mixplan.solve.benders import Benders
from mixplan.solve.fleet_cuts import FleetCuts
from mixplan.solve.interior.warm_start import WarmStart
from mixplan.solve.program import Program
from mixplan.solve.solver import EXACT, Context, Solution
from mixplan.solve.spec import SolverSpec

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
    slots, count = program.columns["slot"].max() + 1, len(program.columns)
    can_be_split = slots > (SHORT if count < SMALL else 1)
    is_large = slots >= LONG or (can_be_split and count >= max(MANY, WIDE * len(program.periods)))
    return is_large and not program.columns["integer"].any()


def least_cost(program: Program, context: Context, warm: WarmStart | None = None) -> Solution:
    cuts = cuts_on_the_fleet(program, context)
    return (cuts and cuts.cheapest()) or without_fleet_cuts(program, context, warm)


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
    return solution
