"""Closes the ways in which a plan could look better than it is. The least-cost plan sets the allowance."""

import numpy as np
from scipy import sparse

from mixplan.case.areas import SYSTEM, located
from mixplan.model.problem import Problem
from mixplan.solve.program import Program
from mixplan.solve.solver import Solver


def shortfalls(program: Program) -> list[sparse.csr_array]:
    """For load and for reserve, the rows that sum what falls short in each period. Which zone sheds is often a tie."""
    shape, period = (len(program.periods), len(program.columns)), program.columns["period"].to_numpy()
    families = map(program.columns_of, ("lost_load", "penalised"))
    return [
        sparse.csr_array((np.ones(len(lost)), (period[lost], lost)), shape) for lost in families if len(lost)
    ]


def hold_lost_load(solver: Solver, program: Program, cheapest: np.ndarray) -> None:
    """Otherwise the cleanest plan would be to serve nobody, and to hold no reserve."""
    for sums in shortfalls(program):
        most, entries = sums @ cheapest, sums.tocoo()
        solver.bound_columns(entries.col, 0, most[entries.row])
        if sums.nnz > len(most) and most.any():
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
