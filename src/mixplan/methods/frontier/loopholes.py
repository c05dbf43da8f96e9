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


def discount_losses_at_the_peak(
    solver: Solver, program: Program, problem: Problem, cheapest: np.ndarray
) -> None:
    """Where CO2 may not rise, burning energy in stores or lines would raise one period's to make room in the next.

    So the rule is stated again, with any further charging or loss taken off the earlier period at its dirtiest rate.
    """
    rows, system = program.rows_of("co2_peak_year"), problem.system
    stores, in_lines = system.of_kind("storage"), program.columns_of("line_losses")
    if not (len(rows) and (stores or len(in_lines))):
        return
    delivered = {name: problem.values(name, "efficiency") for name in system.of_kind("import")}
    dirtiest = np.max(
        [problem.values(name, "co2") / delivered.get(name, 1) for name in system.sources], axis=0
    )
    earlier = program.rows["period"].to_numpy()[rows] - 1
    stored = np.zeros((len(rows), len(program.columns)))
    safety = {zone: problem.values(located(SYSTEM, zone), "supply_safety") for zone in system.zones_of()}
    if len(in_lines):
        stored[np.arange(len(rows)), in_lines[earlier]] = (dirtiest / np.min([*safety.values()], axis=0))[
            earlier
        ]
    for name in stores:
        round_trip = problem.values(name, "efficiency") * safety[system.assets[name].zone]
        discharge = program.columns_of("generation", name=name)
        stored[np.arange(len(rows)), discharge[earlier]] = (dirtiest / round_trip)[earlier]
    solver.add_rows(program.matrix[rows] + sparse.csr_array(stored), upper=stored @ cheapest)
