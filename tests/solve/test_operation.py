"""Operating a fixed fleet, against one solve of the whole program."""

import numpy as np
import pytest
from support.generated_grids import loaded_grid
from support.generated_systems import generated_problem
from support.proofs import assert_proved

import mixplan
from mixplan.model.build import build
from mixplan.solve.operation import Operation
from mixplan.solve.solver import Context, Solver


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


@pytest.mark.parametrize("seed", [1, 4])
def test_a_large_fleet_is_operated_over_time_to_the_same_figures(tmp_path, monkeypatch, seed):
    case = loaded_grid(tmp_path, seed, days=4, time={"days": 2})
    whole = mixplan.run(case)["summary"].iloc[0]
    monkeypatch.setattr("mixplan.solve.operation.LARGE", 0)
    split = mixplan.run(case)["summary"].iloc[0]
    assert split["operated"] == "every hour"
    assert split["operated_cost"] == pytest.approx(whole["operated_cost"], rel=1e-4)
