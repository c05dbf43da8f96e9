"""Operating a fixed fleet, and trying fleets, each against one solve of the whole program."""

import numpy as np
import pytest
from support.cases import by, solve
from support.generated_systems import generated_problem
from support.public import REPOSITORY

import mixplan
from mixplan.model.build import build
from mixplan.solve.fleet_search import FleetSearch
from mixplan.solve.least_cost import LONG
from mixplan.solve.operation import Operation
from mixplan.solve.solver import Context, Solver
from mixplan.solve.spec import SolverSpec

TIES = [{}, {"system.co2_peak_year": 2030}, {"coal_plant.co2": 0, "grid.co2": 0, "system.co2_cap": 0}]


def assert_proved(program, solution, fixed=()):
    """Within every bound, and with duals that give a bound on the cost which is that very cost."""
    x, duals, cost = solution.x, solution.duals, program.cost()
    (lower, upper), activity = program.row_bounds(), program.matrix @ x
    allowed = 1e-6 * (abs(program.matrix) @ np.abs(x) + 1)
    assert ((activity >= lower - allowed) & (activity <= upper + allowed)).all()

    reduced, sizes = cost - program.matrix.T @ duals, np.abs(cost) + abs(program.matrix.T) @ np.abs(duals)
    is_chosen = ~np.isin(np.arange(len(x)), fixed)
    at_least_0, noise = program.columns["lower"].to_numpy() == 0, 1e-6 * (sizes + 1e-3)
    assert ((reduced >= -noise) & (at_least_0 | (reduced <= noise)))[is_chosen].all()
    priced = np.abs(duals) > 1e-9
    bound = duals[priced] @ np.where(duals > 0, lower, upper)[priced] + reduced[~is_chosen] @ x[~is_chosen]
    assert bound == pytest.approx(cost @ x, rel=1e-6)


@pytest.mark.parametrize("seed", range(18))
def test_trying_fleets_ends_at_the_least_cost_with_duals_that_prove_it(tmp_path, seed):
    program = build(generated_problem(tmp_path, seed, hours=48, **TIES[seed % 3]))
    whole, searched = Solver.of(program, Context()).solve(), FleetSearch(program, Context()).solve()
    assert searched.objective == pytest.approx(whole.objective, rel=1e-7)
    assert_proved(program, searched)


def test_trying_fleets_serves_an_economy():
    program = build(mixplan.load_case(REPOSITORY / "resources/economy/case.yaml"))
    searched = FleetSearch(program, Context()).solve()
    assert searched.objective == pytest.approx(Solver.of(program, Context()).solve().objective, rel=1e-7)
    assert_proved(program, searched)


@pytest.mark.parametrize("seed", range(8))
def test_each_fleet_is_operated_as_a_fresh_solver_would(tmp_path, seed):
    changes = {"system.lost_load_cost": 900, "system.reserve_margin": []}
    program = build(generated_problem(tmp_path, seed, **changes))
    fixed, operation = program.decisions, Operation(program, Context())
    for prices in ("value", "low", "high", "value"):
        planner = Solver.of(program, Context())
        planner.minimise(program.cost(program.costs[prices]))
        fleet, fresh = planner.solve().x[fixed], Solver.of(program, Context())
        fresh.bound_columns(fixed, fleet, fleet)
        operated = operation.solve(fleet)
        assert operated.objective == pytest.approx(fresh.solve().objective, rel=1e-7)
        assert_proved(program, operated, fixed)


def test_a_fleet_below_its_reserve_cannot_be_operated(tmp_path):
    program = build(
        generated_problem(tmp_path, 1, **{"system.lost_load_cost": 900, "system.reserve_margin": 0.1})
    )
    nothing = np.zeros(len(program.decisions))
    assert Operation(program, Context()).solve(nothing).status == "infeasible"


def test_a_search_out_of_time_is_not_called_optimal(tmp_path):
    program = build(
        generated_problem(tmp_path, 1, **{"system.lost_load_cost": 900, "system.reserve_margin": []})
    )
    search = FleetSearch(program, Context())
    search._time_limit = 0
    stopped = search.solve()
    assert stopped.status == "time_limit"
    assert stopped.objective > Solver.of(program, Context()).solve().objective


def test_gurobi_tries_fleets_to_the_same_cost(tmp_path):
    pytest.importorskip("gurobipy")
    program = build(generated_problem(tmp_path, 2))
    costs = [
        FleetSearch(program, Context(SolverSpec(name=name))).solve().objective for name in ("highs", "gurobi")
    ]
    assert costs[0] == pytest.approx(costs[1], rel=1e-7)


def long_case(folder, **rows):
    """100 MW, but 160 in one hour of every 25, which is about 350 hours of the year."""
    load = np.where(np.arange(LONG + 16) % 25, 100, 160)
    rows |= {
        "base.investment": 1000,
        "base.variable_cost": 1,
        "peak.investment": 100,
        "peak.variable_cost": 2,
    }
    keys = {"series": {"load": load}, "periods": [2030, 2031], "end": 2031}
    return solve(folder, {"base": "dispatchable", "peak": "dispatchable"}, rows, **keys)


def test_a_long_series_gets_the_plan_of_the_screening_curve(tmp_path):
    # Base costs 900 more to build and 1 less to run, so it pays from 450 hours in each of the two years.
    tables = long_case(tmp_path)
    assert by(tables["capacity"], "new", "technology") == pytest.approx({"base": 100, "peak": 60})
    prices = tables["prices"]
    assert (prices["price"] * prices["load"]) @ prices["weight"] == pytest.approx(
        tables["summary"]["cost"].item()
    )


def test_a_long_series_that_cannot_be_met_is_explained(tmp_path):
    with pytest.raises(mixplan.MixplanError, match="20 MW"):
        long_case(tmp_path, **{"base.capacity_limit": 100, "peak.capacity_limit": 40})
