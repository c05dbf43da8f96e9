from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog
from support.cases import solve, write_case
from support.generated import cases

import mixplan
from mixplan.model.build import build
from mixplan.solve.backend import Outcome, SolverError
from mixplan.solve.operation import Operation
from mixplan.solve.program import Program
from mixplan.solve.solver import Context, Solver
from mixplan.solve.spec import SolverSpec
from mixplan.tables import read_tables, write_tables

ROWS = {
    "system.demand": 876_000,
    "a.investment": 1e6,
    "b.investment": 2e6,
    "a.variable_cost": 300,
    "c.variable_cost": 900,
}
TECHNOLOGIES = {"a": "dispatchable", "b": "dispatchable", "c": "import"}


@pytest.fixture(params=["highs", "gurobi"])
def context(request):
    pytest.importorskip({"highs": "highspy", "gurobi": "gurobipy"}[request.param])
    return Context(SolverSpec(name=request.param, gap=1e-9))


def program_of(folder, technologies=TECHNOLOGIES, rows=ROWS, **keys):
    return build(mixplan.load_case(write_case(folder, technologies, rows, **keys)))


def test_holding_one_build_and_then_another_equals_a_fresh_solver(tmp_path, context):
    program = program_of(tmp_path, rows=ROWS | {"b.unit_size": 30})
    reused = Solver.of(program, context)
    costs = [reused.solve().objective]
    for name, amount in (("b", 30), ("a", 70)):
        column, fresh = program.columns_of("new", name=name), Solver.of(program, context)
        for solver in (reused, fresh):
            solver.bound_columns(column, amount, amount)
        costs.append(reused.solve().objective)
        assert costs[-1] == pytest.approx(fresh.solve().objective)
        reused.bound_columns(column, 0, np.inf)
    assert len(set(costs)) == 3
    assert reused.solve().objective == pytest.approx(costs[0])


def test_a_cut_can_be_added_moved_and_lifted(tmp_path, context):
    program = program_of(tmp_path)
    solver, column = Solver.of(program, context), program.columns_of("new", name="b")
    row = solver.add_rows(sparse.csr_array(([1.0], ([0], column))), upper=40)
    solution = solver.solve()
    assert solution.duals[row] == pytest.approx(2e6 - (1e6 + 300 * 8760))
    solver.bound_rows(row, -np.inf, 10)
    assert solver.solve().x[column] == pytest.approx(10)
    solver.bound_rows(row, -np.inf, np.inf)
    assert solver.solve().x[column] == pytest.approx(100)


@given(cases(), st.sampled_from([1e-3, 1, 1e6]))
def test_any_size_of_system_gives_scipys_optimum_to_scale(tmp_path, case, size):
    program = build(mixplan.load_case(write_case(tmp_path, **case)))
    rows, equal = program.rows, (program.rows["lower"] == program.rows["upper"]).to_numpy()
    sign = np.where(np.isfinite(rows["upper"]), 1, -1)
    reference = linprog(
        program.cost(),
        (sparse.diags_array(sign, dtype=float) @ program.matrix)[~equal],
        np.where(sign > 0, rows["upper"], -rows["lower"])[~equal],
        program.matrix[equal],
        rows["upper"][equal],
        program.columns[["lower", "upper"]].to_numpy(),
    )
    scaled = replace(program, rows=rows.assign(lower=rows["lower"] * size, upper=rows["upper"] * size))
    assert Solver.of(scaled, Context()).solve().objective == pytest.approx(reference.fun * size, rel=1e-7)


@given(cases(), st.integers(1, 2))
def test_operating_a_held_plan_by_periods_equals_the_whole_model(tmp_path, case, threads):
    program = build(mixplan.load_case(write_case(tmp_path, **case)))
    solver, held = Solver.of(program, Context()), program.decisions
    solver.minimise(program.cost(program.costs["high"]))
    decisions = solver.solve().x[held]
    solver.minimise(program.cost())
    solver.bound_columns(held, decisions * (1 - 1e-9), decisions * (1 + 1e-9))
    operated = Operation(program, Context(threads=threads)).solve(decisions)
    assert operated.objective == pytest.approx(solver.solve().objective, rel=1e-6)
    activity, size = program.matrix @ operated.x, abs(program.matrix) @ abs(operated.x) + 1
    assert np.all(activity <= program.rows["upper"] + 1e-6 * size)
    assert np.all(activity >= program.rows["lower"] - 1e-6 * size)


def test_an_answer_that_fails_in_the_models_own_units_is_never_reported(tmp_path, monkeypatch):
    solver = Solver.of(program_of(tmp_path), Context())
    monkeypatch.setattr(solver._backend, "run", lambda **_: Outcome("optimal", np.zeros(len(solver.sizes))))
    with pytest.raises(SolverError, match="no answer that holds"):
        solver.solve()


def test_a_stored_model_solves_to_the_same_cost(tmp_path):
    program = program_of(tmp_path)
    write_tables(program.to_tables(), tmp_path / "stored")
    stored = Program.from_tables(read_tables(tmp_path / "stored"))
    assert Solver.of(stored, Context()).solve().objective == pytest.approx(2e8)
    assert repr([stored.variables, stored.constraints]) == repr([program.variables, program.constraints])


def test_gurobis_size_limit_is_explained(tmp_path):
    gurobipy = pytest.importorskip("gurobipy")
    try:
        model = gurobipy.Model(env=gurobipy.Env(params={"OutputFlag": 0}))
        model.addVars(2001)
        model.optimize()
        pytest.skip("this Gurobi has a licence")
    except gurobipy.GurobiError:
        pass
    with pytest.raises(SolverError, match=r"without a licence solves up to 2,000.*highs"):
        solve(tmp_path, TECHNOLOGIES, ROWS, solver="gurobi", series={"load": np.arange(1, 900)})


def test_a_time_limit_keeps_the_best_plan_with_its_gap():
    """A market-split problem: any point is a plan, and proving one best takes hours."""
    weights = np.random.default_rng(1).integers(0, 100, (6, 50)).astype(float)
    matrix = sparse.csr_array(np.hstack([weights, np.eye(6), -np.eye(6)]))
    half, integer = weights.sum(axis=1) // 2, np.arange(62) < 50
    bounds = (np.zeros(62), np.where(integer, 1, np.inf))
    solver = Solver(matrix, bounds, (half, half), Context(SolverSpec(time_limit=1)), integer)
    solver.minimise((~integer).astype(float))
    solution = solver.solve()
    assert (solution.status, solution.found) == ("time_limit", True)
    assert 0 < solution.gap <= 1
    assert matrix @ solution.x == pytest.approx(half)
