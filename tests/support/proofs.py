"""Checks a solution against its program, with no help from the solver."""

import numpy as np
import pytest


def assert_proved(program, solution, fixed=()):
    """Within every bound, and with duals that give a bound on the cost which is that very cost."""
    x, duals, cost = solution.x, solution.duals, program.cost()
    (lower, upper), activity = program.row_bounds(), program.matrix @ x
    allowed = 1e-6 * (abs(program.matrix) @ np.abs(x) + 10)
    assert ((activity >= lower - allowed) & (activity <= upper + allowed)).all()

    reduced, sizes = cost - program.matrix.T @ duals, np.abs(cost) + abs(program.matrix.T) @ np.abs(duals)
    is_chosen = ~np.isin(np.arange(len(x)), fixed)
    at_least_0, noise = program.columns["lower"].to_numpy() == 0, 1e-6 * (sizes + 1e-3)
    assert ((reduced >= -noise) & (at_least_0 | (reduced <= noise)))[is_chosen].all()
    priced = np.abs(duals) > 1e-9
    bound = duals[priced] @ np.where(duals > 0, lower, upper)[priced] + reduced[~is_chosen] @ x[~is_chosen]
    assert bound == pytest.approx(cost @ x, rel=1e-6)


def bound_proved_by(program, duals):
    """The Lagrangian at these duals: no point within the program's rows and bounds can cost less."""
    cost = program.cost()
    reduced, sizes = cost - duals @ program.matrix, np.abs(cost) + np.abs(duals) @ abs(program.matrix)
    reduced[np.abs(reduced) <= 1e-9 * (sizes + 1e-3)] = 0
    terms = ((duals, *program.row_bounds()), (reduced, *program.column_bounds()))
    return sum(prices @ np.select([prices > 0, prices < 0], [lower, upper]) for prices, lower, upper in terms)
