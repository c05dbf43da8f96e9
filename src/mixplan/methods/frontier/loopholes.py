"""Closes the ways in which a plan could look better than it is. The least-cost plan sets the allowance."""

import numpy as np
from scipy import sparse

from mixplan.case.areas import SYSTEM, located
from mixplan.model.problem import Problem
from mixplan.solve.program import Program
from mixplan.solve.solver import Solver


def hold_lost_load(solver: Solver, program: Program, cheapest: np.ndarray) -> None:
    """Otherwise the cleanest plan would be to serve nobody."""
    lost = program.columns_of("lost_load")
    solver.bound_columns(lost, 0, cheapest[lost])


def discount_storage_at_the_peak(
    solver: Solver, program: Program, problem: Problem, cheapest: np.ndarray
) -> None:
    """Where CO2 may not rise, burning energy in storage would raise one period's to make room in the next.

    So the rule is stated again, with any further charging taken off the earlier period at its dirtiest rate.
    """
    rows, system = program.rows_of("co2_peak_year"), problem.system
    stores = system.of_kind("storage")
    if not (len(rows) and stores):
        return
    delivered = {name: problem.values(name, "efficiency") for name in system.of_kind("import")}
    dirtiest = np.max(
        [problem.values(name, "co2") / delivered.get(name, 1) for name in system.sources], axis=0
    )
    earlier = program.rows["period"].to_numpy()[rows] - 1
    stored = np.zeros((len(rows), len(program.columns)))
    for name in stores:
        safety = problem.values(located(SYSTEM, system.assets[name].zone), "supply_safety")
        round_trip = problem.values(name, "efficiency") * safety
        discharge = program.columns_of("generation", name=name)
        stored[np.arange(len(rows)), discharge[earlier]] = (dirtiest / round_trip)[earlier]
    solver.add_rows(program.matrix[rows] + sparse.csr_array(stored), upper=stored @ cheapest)
