"""Solving by periods gives what solving the whole program gives."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from support.generated_systems import generated_problem

from mixplan.model.build import build
from mixplan.solve import benders
from mixplan.solve.benders import Benders, subproblems_by_period
from mixplan.solve.solver import Context, Solver
from mixplan.solve.spec import SolverSpec


def split(program, **context):
    return Benders(program, Context(**context), subproblems_by_period(program))


def assert_optimal(program, solution):
    """By the conditions of optimality on the whole program, with no solver."""
    matrix, x, duals, cost = program.matrix, solution.x, solution.duals, program.cost()
    rows, columns, activity = program.rows, program.columns, matrix @ x
    allowed = 1e-6 * (abs(matrix) @ np.abs(x)) + 1e-9 * np.abs(x[program.columns_of("output")]).max() * 8760
    assert (activity >= rows["lower"] - allowed).all() and (activity <= rows["upper"] + allowed).all()
    assert (x >= columns["lower"]).all()
    reduced, worth = cost - matrix.T @ duals, np.abs(cost) + abs(matrix).T @ np.abs(duals)
    assert (reduced >= -1e-6 * worth - 1e-6).all()
    assert (np.abs(reduced) <= 1e-6 * worth + 1e-6)[np.isinf(columns["lower"])].all()
    sides = np.where(duals > 0, rows["lower"], rows["upper"])
    assert np.abs(duals[np.isinf(sides)]).max(initial=0) < 1e-6
    assert duals @ np.where(np.isinf(sides), 0, sides) == pytest.approx(cost @ x, rel=1e-6)


@settings(max_examples=8)
@given(seed=st.integers(0, 10**6))
def test_the_solution_and_its_duals_are_optimal(tmp_path_factory, seed):
    program = build(generated_problem(tmp_path_factory.mktemp("case"), seed))
    solution = split(program).solve()
    assert solution.objective == pytest.approx(Solver.of(program, Context()).solve().objective, rel=1e-6)
    assert_optimal(program, solution)


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
def test_cuts_outlive_changes_of_cost_bounds_and_rows(tmp_path, solver):
    if solver == "gurobi":
        pytest.importorskip("gurobipy")
    program = build(generated_problem(tmp_path, 1))
    co2, wind = program.columns_of("total_co2"), program.columns_of("capacity", name="wind")
    reused = split(program, solver=SolverSpec(name=solver))
    first = reused.solve().x

    def at_most_wind(solver):
        spare = solver.add_columns([first[wind[-1]] + 1])
        row = solver.add_rows(sparse.csr_array(([1.0, 1.0], ([0, 0], [wind[-1], spare[0]]))), 0, 0)
        solver.bound_rows(row, first[wind[-1]] / 2, first[wind[-1]] / 2)

    changes = [
        lambda solver: solver.bound_columns(co2, -np.inf, 0.9 * first[co2]),
        lambda solver: solver.minimise(program.cost(program.costs["high"])),
        lambda solver: solver.bound_columns(co2, -np.inf, np.inf),
        at_most_wind,
    ]
    for count, change in enumerate(changes, 1):
        change(reused)
        fresh = Solver.of(program, Context())
        for earlier in changes[:count]:
            earlier(fresh)
        found, expected = reused.solve(), fresh.solve()
        assert found.objective == pytest.approx(expected.objective, rel=1e-6)
        assert (len(found.x), len(found.duals)) == (len(expected.x), len(expected.duals))


def test_threads_do_not_change_the_result(tmp_path):
    program = build(generated_problem(tmp_path, 2, periods=range(2030, 2037)))
    alone, together = (split(program, threads=threads).solve() for threads in (1, 3))
    assert np.array_equal(alone.x, together.x) and np.array_equal(alone.duals, together.duals)


def test_a_shortfall_that_only_the_slots_show_is_infeasible(tmp_path):
    limits = {f"{name}.build_limit": 0 for name in ("coal_plant", "gas_plant", "wind", "battery")}
    problem = generated_problem(tmp_path, 3, **limits)
    problem = problem.without(("system", "lost_load_cost"), ("system", "reserve_margin"))
    assert split(build(problem)).solve().status == "infeasible"


def test_a_subsidy_is_bounded_by_the_slots_or_not_at_all(tmp_path):
    program = build(generated_problem(tmp_path, 4, **{"gas_plant.variable_cost": -200}))
    assert_optimal(program, split(program).solve())
    paid_to_build = program.costs["value"].mask(program.costs["name"] == "coal_plant", -1e6)
    assert (
        split(replace(program, costs=program.costs.assign(value=paid_to_build))).solve().status == "unbounded"
    )


def test_subproblems_that_do_not_settle_join_the_master(tmp_path, monkeypatch):
    monkeypatch.setattr(benders, "MOST_ROUNDS", 3)
    program = build(generated_problem(tmp_path, 5))
    solver = split(program)
    assert_optimal(program, solver.solve())
    assert len(solver.master.sizes) > len(solver.kept)


def test_whole_units_in_the_master(tmp_path):
    problem = generated_problem(tmp_path, 6)
    program = build(problem.with_values({("gas_plant", "unit_size"): problem.largest_load() / 5}))
    exact = SolverSpec(gap=1e-9)
    expected = Solver.of(program, Context(exact)).solve().objective
    assert split(program, solver=exact).solve().objective == pytest.approx(expected, rel=1e-6)


def test_the_time_limit_covers_all_rounds(tmp_path, monkeypatch):
    clock = iter(range(0, 10**6, 40))
    monkeypatch.setattr(benders, "monotonic", lambda: next(clock))
    solution = split(build(generated_problem(tmp_path, 7)), solver=SolverSpec(time_limit=60)).solve()
    assert (solution.status, solution.found) == ("time_limit", False)


def test_a_split_or_a_change_that_breaks_the_structure_is_refused(tmp_path):
    program = build(generated_problem(tmp_path, 8))
    with pytest.raises(ValueError, match="joins two subproblems"):
        Benders(program, Context(), program.columns["slot"].to_numpy())
    with pytest.raises(ValueError, match="only the master's"):
        split(program).bound_columns(program.columns_of("output"), 0, 1)
