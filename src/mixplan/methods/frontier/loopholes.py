"""Closes the ways in which a plan could look better than it is. The least-cost plan sets the allowance."""

import numpy as np
from scipy import sparse

from mixplan.case.areas import SYSTEM, located
from mixplan.model.problem import Problem
from mixplan.solve.program import Program
from mixplan.solve.solver import Solver


def hold_lost_load(solver: Solver, program: Program, cheapest: np.ndarray) -> None:
    """Otherwise the cleanest plan would be to serve nobody, and to hold no reserve."""
    for lost in map(program.columns_of, ("lost_load", "penalised")):
        periods = program.columns["period"].to_numpy()[lost]
        most = np.bincount(periods, cheapest[lost], len(program.periods))
        solver.bound_columns(lost, 0, most[periods])
        # Which zone sheds is often a tie, so it is their sum that is held.
        if len(lost) > len(most) and most.any():
            sums = sparse.csr_array((np.ones(len(lost)), (periods, lost)), (len(most), len(program.columns)))
            solver.add_rows(sums[most > 0], upper=most[most > 0])


def discount_diversions_at_the_peak(
    solver: Solver, program: Program, problem: Problem, cheapest: np.ndarray
) -> None:
    """Where CO2 may not rise, wasting energy would raise one period's to make room in the next.

    So the rule is stated again, with all that is further charged, sold or lost in lines taken off the earlier
    period at its dirtiest rate.
    """
    rows, system = program.rows_of("co2_peak_year"), problem.system
    if not (len(rows) and system.sources):
        return

    def co2_delivered(name: str) -> np.ndarray:
        safety = problem.values(located(SYSTEM, system.assets[name].zone), "supply_safety")
        efficiency = problem.values(name, "efficiency") if system.assets[name].kind == "import" else 1
        return problem.values(name, "co2") / efficiency / safety

    dirtiest = np.max([co2_delivered(name) for name in system.sources], axis=0)
    earlier = program.rows["period"].to_numpy()[rows] - 1
    where = np.arange(len(rows)), program.columns_of("diverted")[earlier]
    diverted = sparse.csr_array((dirtiest[earlier], where), (len(rows), len(program.columns)))
    solver.add_rows(program.matrix[rows] + diverted, upper=diverted @ cheapest)
