"""The search over time, against one solve of the whole program."""

import logging
import os
import signal
from dataclasses import replace

import numpy as np
import pytest
from support import random_cases
from support.audit import audit
from support.cases import by, solve
from support.generated_grids import loaded_grid
from support.generated_systems import generated_problem
from support.proofs import assert_proved, bound_proved_by
from support.public import REPOSITORY

import mixplan
from mixplan.model.build import build
from mixplan.solve import least_cost
from mixplan.solve.interior import checkpoint, course, cutting, parking, search
from mixplan.solve.interior.parking import Parking
from mixplan.solve.interior.path import CentralPath
from mixplan.solve.interior.presolve import Presolved
from mixplan.solve.interior.search import interior_search
from mixplan.solve.interior.segments import split
from mixplan.solve.interior.warm_start import WarmStart
from mixplan.solve.least_cost import LONG
from mixplan.solve.solver import EXACT, Context, Solver
from mixplan.solve.spec import SolverSpec

TIES = [{}, {"system.co2_peak_year": 2030}, {"coal_plant.co2": 0, "grid.co2": 0, "system.co2_cap": 0}]


def optimum(program):
    return Solver.of(program, Context()).solve().objective


@pytest.mark.parametrize("seed", range(9))
def test_it_ends_at_the_least_cost_with_duals_that_prove_it(tmp_path, seed):
    program = build(generated_problem(tmp_path, seed, hours=48, **TIES[seed % 3]))
    found = interior_search(program, Context(), EXACT)
    assert found.objective == pytest.approx(optimum(program), rel=1e-7)
    assert_proved(program, found)


@pytest.mark.parametrize(("seed", "work"), [(0, 0), (1, 0), (2, np.inf), (3, np.inf)])
def test_levels_carried_through_a_calendar_give_the_least_cost_whether_it_is_cut_or_not(
    tmp_path, monkeypatch, seed, work
):
    monkeypatch.setattr(cutting, "WORK_FOR_A_COLUMN", work)
    program = build(loaded_grid(tmp_path, seed, days=20, time={"mode": "typical", "days": 4}))
    assert (len(cutting.cut_in_time(Presolved(program, program.cost())).crossing) > 0) == (work > 0)
    assert interior_search(program, Context(), EXACT).objective == pytest.approx(optimum(program), rel=1e-7)


def test_the_border_does_not_grow_with_the_typical_days(tmp_path, monkeypatch):
    def links(days):
        program = build(
            loaded_grid(tmp_path / str(days), 0, days=365, time={"mode": "typical", "days": days})
        )
        return len(split(Presolved(program, program.cost()), Parking(None))[0].link_periods)

    monkeypatch.setattr(cutting, "LEAST_SEGMENTS", 1)
    assert links(24) == links(6)


def test_a_cap_of_no_co2_is_met_although_it_leaves_no_room(tmp_path):
    program = build(loaded_grid(tmp_path, 0, **{"system.co2_cap": 0}))
    found = interior_search(program, Context(SolverSpec(gap=0.05)), 0.05)
    assert found.objective == pytest.approx(optimum(program), rel=0.05)
    assert found.x[program.columns_of("total_co2")] == pytest.approx(0, abs=1)


@pytest.mark.parametrize("seed", [1, 5])
def test_load_that_may_be_moved_either_way_still_gets_a_bound(tmp_path, seed):
    program = build(mixplan.load_case(random_cases.write(tmp_path, random_cases.flexible(seed))))
    program = replace(program, columns=program.columns.assign(integer=False))
    assert np.isinf(program.column_bounds()).all(axis=0).any()
    found = interior_search(program, Context(SolverSpec(gap=0.01)), 0.01)
    assert found.objective * (1 - found.gap) <= optimum(program) <= found.objective * (1 + 1e-7)


def test_it_serves_an_economy():
    program = build(mixplan.load_case(REPOSITORY / "resources/economy/case.yaml"))
    assert interior_search(program, Context(), EXACT).objective == pytest.approx(optimum(program), rel=1e-7)


@pytest.fixture
def as_if_large(monkeypatch):
    for name in ("LONG", "SMALL", "HUGE"):
        monkeypatch.setattr(least_cost, name, 0)
    monkeypatch.setattr(least_cost, "Benders", None)
    monkeypatch.setattr(parking, "PARKED_FROM", 0)


@pytest.mark.parametrize(
    "seed", [*range(2), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 10))]
)
def test_the_optimum_lies_between_bound_and_cost_and_the_dispatch_keeps_every_rule(
    tmp_path, as_if_large, seed
):
    case = mixplan.load_case(random_cases.write(tmp_path, written := random_cases.grid(seed)))
    tables, least = mixplan.run(case, solver={"gap": 0.02}, operate=False, threads=2), optimum(build(case))
    plan = tables["summary"].iloc[0]
    assert plan["bound"] < least < plan["cost"]
    assert plan["gap"] == pytest.approx(1 - plan["bound"] / plan["cost"])
    assert (plan["status"], plan["gap"] <= 0.02) == ("optimal", True)
    assert audit(written, tables, case.slots.profiles, case.slots.calendar) == []


@pytest.mark.parametrize("seed", range(4))
def test_the_duals_prove_the_bound_on_the_program_as_it_was_given(tmp_path, seed):
    program = build(loaded_grid(tmp_path, seed))
    found = interior_search(program, Context(SolverSpec(gap=0.01)), 0.01)
    assert bound_proved_by(program, found.duals) >= found.objective * (1 - found.gap) * (1 - 1e-8)


@pytest.mark.parametrize("gap", [0.002, 0.5])
def test_a_cap_has_about_its_exact_price_within_a_small_gap_and_none_within_a_wide_one(
    tmp_path, request, gap
):
    case = loaded_grid(tmp_path, 0)
    free = mixplan.run(case, operate=False)["indicators"]["co2"].min()
    case = case.with_values({("system", "co2_cap"): 0.5 * free})
    exact = mixplan.run(case, operate=False)["indicators"]["co2_price"]
    request.getfixturevalue("as_if_large")
    prices = mixplan.run(case, solver={"gap": gap}, operate=False)["indicators"]["co2_price"]
    assert exact.min() > 0
    assert list(prices) == pytest.approx(list(exact) if gap < 0.05 else [np.nan] * 2, rel=0.15, nan_ok=True)


def test_out_of_time_it_gives_its_best_plan_with_a_true_gap(tmp_path, monkeypatch):
    program, clock, look = build(loaded_grid(tmp_path, 0)), [0.0], CentralPath.look

    def slow_look(path):
        clock[0] += 1
        return look(path)

    monkeypatch.setattr(CentralPath, "look", slow_look)
    for module in (search, course):
        monkeypatch.setattr(module, "monotonic", lambda: clock[0])
    found = interior_search(program, Context(SolverSpec(time_limit=23)), EXACT)
    assert (found.status, clock[0] <= 23) == ("time_limit", True)
    assert found.objective * (1 - found.gap) < optimum(program) < found.objective
    assert not interior_search(program, Context(SolverSpec(time_limit=1)), EXACT).found


def after_rounds(monkeypatch, count, event):
    advance, rounds = CentralPath.advance, []

    def counted(path, *arguments, **keys):
        rounds.append(None)
        if len(rounds) == count:
            event()
        advance(path, *arguments, **keys)

    monkeypatch.setattr(CentralPath, "advance", counted)
    return rounds


def test_a_search_that_was_stopped_goes_on_from_its_last_round(tmp_path, monkeypatch, caplog):
    def stop():
        raise KeyboardInterrupt

    program, context = build(loaded_grid(tmp_path, 0)), Context(checkpoints=tmp_path / "kept")
    unbroken = interior_search(program, Context(), 1e-4)
    monkeypatch.setattr(checkpoint.Checkpoint, "is_due", True)
    after_rounds(monkeypatch, 9, stop)
    with pytest.raises(KeyboardInterrupt):
        interior_search(program, context, 1e-4)
    with caplog.at_level(logging.INFO):
        assert interior_search(build(loaded_grid(tmp_path / "other", 3)), context, 1e-4).found
        assert "going on" not in caplog.text
        resumed = interior_search(program, context, 1e-4)
    assert "going on from round 8" in caplog.text
    assert resumed.objective == pytest.approx(unbroken.objective, rel=1e-12)
    assert not list(context.checkpoints.iterdir())


def under_a_budget(case, share):
    program = build(case)
    free = Solver.of(program, Context()).solve().x[program.columns_of("total_co2")].item()
    return build(case.with_values({("system", "co2_budget"): share * free}))


def test_a_search_that_starts_from_its_neighbour_proves_its_own_optimum_in_fewer_rounds(
    tmp_path, monkeypatch
):
    case, context, warm = loaded_grid(tmp_path, 0), Context(SolverSpec(gap=1e-3)), WarmStart()
    interior_search(under_a_budget(case, 0.8), context, 1e-3, warm=warm)
    program, rounds = under_a_budget(case, 0.7), after_rounds(monkeypatch, 0, None)
    found, warm_rounds = interior_search(program, context, 1e-3, warm=warm), len(rounds)
    interior_search(program, context, 1e-3)
    assert found.objective * (1 - found.gap) <= optimum(program) <= found.objective
    assert warm_rounds < 0.7 * (len(rounds) - warm_rounds)


def test_a_warm_start_that_does_not_fit_or_leads_nowhere_gives_way_to_a_cold_one(tmp_path):
    program, warm = build(loaded_grid(tmp_path, 0)), WarmStart()
    interior_search(build(loaded_grid(tmp_path / "other", 3)), Context(), EXACT, warm=warm)
    assert interior_search(program, Context(), EXACT, warm=warm).objective == pytest.approx(optimum(program))
    warm.points = [point._replace(z=point.z * np.nan) for point in warm.points]
    assert interior_search(program, Context(), EXACT, warm=warm).objective == pytest.approx(optimum(program))


def test_a_program_that_was_parked_is_whole_again_after_an_error(tmp_path, as_if_large, monkeypatch):
    def stop():
        raise KeyboardInterrupt

    program = build(loaded_grid(tmp_path, 0))
    least = optimum(program)
    after_rounds(monkeypatch, 2, stop)
    with pytest.raises(KeyboardInterrupt):
        interior_search(program, Context(), EXACT)
    assert optimum(program) == least


def test_a_cluster_that_loses_a_worker_finds_the_same_plan(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("mixplan.solve.interior.cutting.LEAST_SEGMENTS", 1)
    program = build(loaded_grid(tmp_path, 0))
    alone = interior_search(program, Context(SolverSpec(gap=0.01)), 0.01)
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        processes, held = client.run(os.getpid), []

        def kill():
            address, keys = max(client.has_what().items(), key=lambda item: len(item[1]))
            held.extend(keys)
            os.kill(processes[address], signal.SIGKILL)

        rounds = after_rounds(monkeypatch, 4, kill)
        spread = interior_search(
            program, Context(SolverSpec(gap=0.01, workers=cluster.scheduler_address)), 0.01
        )
    assert held and len(rounds) > 4
    assert (spread.objective, spread.gap) == pytest.approx((alone.objective, alone.gap), rel=1e-6)


def test_gurobi_operates_the_days_to_the_same_cost(tmp_path, monkeypatch):
    pytest.importorskip("gurobipy")
    monkeypatch.setattr("mixplan.solve.interior.polish.LEAST_COLUMNS", 0)
    program = build(generated_problem(tmp_path, 2))
    found = interior_search(program, Context(SolverSpec(name="gurobi")), EXACT)
    assert found.objective == pytest.approx(optimum(program), rel=1e-7)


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


def test_a_large_frontier_lies_on_the_one_found_by_cuts(tmp_path, monkeypatch):
    case, settings = loaded_grid(tmp_path, 0), {"objectives": ["co2"], "steps": 2}
    exact = mixplan.run(case, "frontier", settings)["summary"]
    monkeypatch.setattr(least_cost, "LONG", 0)
    monkeypatch.setattr("mixplan.methods.frontier.large_front.LARGE", 0)
    monkeypatch.setattr("mixplan.methods.frontier.method.Benders", None)
    large = mixplan.run(case, "frontier", settings)["summary"]
    assert list(large["co2"]) == pytest.approx(list(exact["co2"]), abs=0.01 * exact["co2"].max())
    for point in large.itertuples():
        capped = case.with_values({("system", "co2_budget"): point.co2})
        assert point.cost >= optimum(build(capped)) * (1 - 1e-7)
    assert list(large["cost"][:2]) == pytest.approx(list(exact["cost"][:2]), rel=1e-3)
