"""Zones, lines and real fleets under each method, on cases worked by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support.cases import by, solve, write_case
from support.random_cases import write

import mixplan
from mixplan.errors import InputError, MixplanError
from mixplan.methods.refine import refine_days
from mixplan.series.time_spec import Refinement
from mixplan.series.typical import group_days
from mixplan.solve.solver import Context

YEAR = 8760
ONE_DAY = {"days": 1}
PAIR = {"zones": ["a", "b"], "lines": {"tie": {"from": "a", "to": "b"}}}
DEMANDS = {"system@a.demand": 100 * YEAR, "system@b.demand": 100 * YEAR}
GAS_IN_A = {"gas": {"kind": "dispatchable", "zones": ["a"]}}


def fixed(**sizes):
    """Such as `wind_a=50`: what exists, and no more."""
    rows = {f"{key.replace('_', '@')}.existing": size for key, size in sizes.items()}
    return rows | {f"{key.partition('_')[0]}.build_limit": 0 for key in sizes}


def test_a_conflict_names_the_zone_that_is_short_and_the_line_in_the_way(tmp_path):
    rows = DEMANDS | {"gas.investment": 1e6, "tie.investment": 1e5, "tie.capacity_limit": 60}
    with pytest.raises(MixplanError) as failure:
        solve(tmp_path, GAS_IN_A, rows, **PAIR)
    said = str(failure.value)
    assert "the load in b falls short by 40 MW in 2030" in said
    assert "a way out: ease tie.capacity_limit by 40 MW in 2030" in said


@pytest.mark.parametrize(("price", "burnt"), [(0, 0), (-10, 2 * 0.1 * 100 * YEAR)])
def test_a_lossy_line_sends_both_ways_at_once_only_where_that_pays_and_says_so(
    tmp_path, caplog, price, burnt
):
    rows = (
        DEMANDS
        | fixed(wind_a=500, wind_b=500, tie=100)
        | {"tie.efficiency": 0.9, "wind.variable_cost": price}
    )
    tables = solve(tmp_path, {"wind": "variable"}, rows, **PAIR)
    assert tables["summary"]["burnt"].item() == approx(burnt)
    assert (
        "burns 175.2 GWh a year" in caplog.text and "wind.variable_cost is below 0" in caplog.text
    ) == bool(burnt)


def test_no_frontier_plan_burns_energy_in_a_line_to_raise_its_co2_peak(tmp_path):
    technologies = {"coal": "dispatchable", "clean": "dispatchable"}
    rows = fixed(coal_a=500, coal_b=500, tie=1000) | {
        "coal.co2": 1,
        "coal.variable_cost": 10,
        "tie.efficiency": 0.5,
    }
    rows |= {"clean.variable_cost": (0, 11, 100), "system.co2_peak_year": 2030}
    rows["system.demand"] = [{"year": 2030, "value": 100 * YEAR}, {"year": 2031, "value": 200 * YEAR}]
    settings = {"objectives": ["risk"], "steps": 2}
    tables = solve(tmp_path, technologies, rows, "frontier", settings, periods=[2030, 2031], end=2031, **PAIR)
    # Burning coal in 2030 would make room for it in 2031, in place of the risky plant.
    assert tables["generation"].query("year == 2030").groupby("plan")["generation"].sum().max() == approx(
        100 * YEAR
    )


def test_a_robust_plan_fears_a_low_revenue(tmp_path):
    rows = {"system.demand": 100 * YEAR, "gas.variable_cost": 30, "sales.capacity_limit": 50} | fixed(gas=200)
    rows["sales.revenue"] = (40, 45, 60)
    settings = {"co2_cuts": [0], "budget": (3000 - 50 * 15) * YEAR, "approaches": ["robust", "pessimistic"]}
    summary = solve(tmp_path, {"gas": "dispatchable", "sales": "export"}, rows, "robust", settings)["summary"]
    assert summary["cost_tolerance"].tolist() == approx([0.75, 0.75])
    assert summary["cost"].iloc[1] == approx((3000 - 50 * 10) * YEAR)


def days(*levels):
    """With `ONE_DAY`, the first is the peak day, and one typical day is the mean of the rest."""
    return np.repeat(np.array(levels, float), 24)


def test_a_shortfall_in_the_real_hours_is_put_down_to_its_zone(tmp_path, caplog):
    case = {"technologies": GAS_IN_A, "rows": fixed(gas=500, tie=110) | {"gas.variable_cost": 10}, **PAIR}
    case |= {"series": {"load@a": days(200, 130, 70), "load@b": days(100, 80, 120)}, "time": ONE_DAY}
    tables = mixplan.run(write(tmp_path, case))
    assert by(tables["zone_operation"], "unserved", "zone") == approx({"a": 0, "b": 10 * YEAR / 3})
    assert by(tables["zone_operation"], "lole", "zone") == approx({"a": 0, "b": YEAR / 3})
    assert "the most in b" in caplog.text


def test_output_that_must_run_and_that_no_real_hour_takes_is_a_breach_which_refining_mends(tmp_path):
    technologies = {"nuclear": "dispatchable", "gas": "dispatchable"}
    rows = {"nuclear.investment": 1e4, "nuclear.must_run": 0.9, "gas.variable_cost": 50} | fixed(gas=200)
    case = mixplan.load_case(
        write_case(tmp_path, technologies, rows, {"load": days(140, 72, 128)}, time=ONE_DAY)
    )
    assert by(mixplan.run(case)["breaches"], "excess", "cap") == approx({"must_run": (100 - 72) * YEAR / 3})
    calendar = group_days(case.history, case.time, seed=1)
    last = refine_days(case, case.history, calendar, Refinement(), Context())["refinement"].iloc[-1]
    assert (last["excess"], last["operated_cost"]) == approx((0, 80 * 1e4 + 50 * (60 + 48) * YEAR / 3))


def test_a_reserve_that_falls_short_in_the_real_hours_is_a_breach(tmp_path):
    rows = {"gas.investment": 1e5, "gas.min_output": 0.2, "system.upward_reserve": 0.2} | fixed(wind=100)
    series = {"load": days(100, 100, 100), "breeze": days(0.5, 0.6, 0.4)}
    technologies = {"gas": "dispatchable", "wind": {"kind": "variable", "series": "breeze"}}
    tables = solve(tmp_path, technologies, rows, series=series, time=ONE_DAY, commitment="linear")
    assert by(tables["breaches"], "excess", "cap") == approx({"upward_reserve": (120 - 70 - 40) * YEAR / 3})


def test_a_future_with_less_existing_plant_closes_only_what_is_there(tmp_path):
    technologies = {"coal": {"kind": "dispatchable", "may_retire": True}, "gas": "dispatchable"}
    rows = {"system.demand": 100 * YEAR, "coal.existing": (50, 100, 150), "coal.build_limit": 0}
    case = write_case(tmp_path, technologies, rows | {"coal.fixed_cost": 1e5, "gas.investment": 1e4})
    tables = mixplan.run(
        case, "stress", {"studies": ["plan"], "draws": 4}, studies={"plan": mixplan.run(case)}
    )
    left = (100 * tables["futures"]["quantile"] - 50).clip(lower=0)
    assert tables["draws"]["cost"].tolist() == approx((100 * 1e4 + 1e5 * left).tolist())


def test_a_stress_test_builds_each_plans_lines(tmp_path):
    rows = DEMANDS | {"gas.investment": 1e6, "tie.investment": 1e5}
    case = write_case(tmp_path, GAS_IN_A, rows, **PAIR)
    tables = mixplan.run(
        case, "stress", {"studies": ["plan"], "draws": 1}, studies={"plan": mixplan.run(case)}
    )
    assert tables["summary"][["cost", "unserved"]].iloc[0].tolist() == approx([200e6 + 100e5, 0])
    assert tables["line_agreement"][["line", "all_build"]].to_numpy().tolist() == [["tie", approx(100)]]


def zoned_portfolio(folder, rows, plan, technologies=None, **settings):
    folder.mkdir(exist_ok=True)
    pd.DataFrame(plan, columns=["technology", "zone", "generation", "capacity"]).assign(year=2030).to_csv(
        folder / "plan.csv", index=False
    )
    settings["plan"] = str(folder / "plan.csv")
    return solve(
        folder,
        technologies or {"gas": "dispatchable"},
        DEMANDS | {"tie.investment": 1e5} | rows,
        "portfolio",
        settings,
        **PAIR,
    )


EVEN = [("gas", "a", 100 * YEAR, 100), ("gas", "b", 100 * YEAR, 100), ("tie", None, None, 10)]


@pytest.mark.parametrize(("names", "risk"), [(["gas"], 8), (["gas@a", "gas@b"], 8 / 2**0.5)])
def test_one_row_is_one_risk_of_a_portfolio_in_however_many_zones(tmp_path, names, risk):
    tables = zoned_portfolio(
        tmp_path, {f"{name}.variable_cost": {"value": 40, "sd": 8} for name in names}, EVEN
    )
    assert tables["summary"]["risk"].iloc[0] == approx(risk)
    assert tables["zone_portfolios"]["risk"].iloc[:2].tolist() == approx([8, 8])


@pytest.mark.parametrize(("keep", "in_a", "missed"), [("zone", 100, {}), ("system", 115, {"b": 5 * YEAR})])
def test_a_portfolio_moves_energy_between_zones_only_if_asked_and_is_checked_on_the_lines(
    tmp_path, keep, in_a, missed
):
    rows = {"gas@a.variable_cost": 20, "gas@b.variable_cost": 40}
    tables = zoned_portfolio(tmp_path, rows, EVEN, keep_energy=keep)
    assert by(tables["generation"], "generation", "plan", "zone")["2030 point 0", "a"] == approx(in_a * YEAR)
    assert by(tables["limits"].query("limit == 'load'"), "amount", "zone") == approx(missed)


@pytest.mark.parametrize(("zone", "said"), [(None, "gas is in several zones"), ("c", "unknown zone of gas")])
def test_a_plan_must_place_each_technology(tmp_path, zone, said):
    with pytest.raises(InputError, match=f"row 2: {said}"):
        zoned_portfolio(tmp_path, {"gas.variable_cost": 20}, [("gas", zone, 5, 1)])


def test_generated_years_keep_the_links_between_sites_and_carry_water_and_prices_over(tmp_path):
    random, hours = np.random.default_rng(0), 24 * 20
    common, own = (
        pd.DataFrame(random.normal(size=(hours, count))).ewm(span=8).mean().to_numpy() for count in (1, 2)
    )
    wind = 1 / (1 + np.exp(-3 * common - 2 * own))
    series = {"wind@a": wind[:, 0], "wind@b": wind[:, 1], "river": random.uniform(5, 50, hours)}
    series |= {f"load@{zone}": random.uniform(50, 100, hours) for zone in "ab"} | {
        "spot": random.normal(40, 30, hours)
    }
    technologies = {
        "wind": {"kind": "variable", "series": "wind"},
        "sales": {"kind": "export", "price_series": "spot"},
    }
    technologies["hydro"] = {"kind": "reservoir", "series": "river", "zones": ["a"]}
    rows = fixed(hydro=250, tie=50) | {"hydro.volume": 100, "sales.capacity_limit": 5, "wind.investment": 1e6}
    case = {"technologies": technologies, "rows": rows, "series": series, **PAIR}
    tables = mixplan.run(write(tmp_path, case), "sequences", {"years": 10, "step": "1h"})
    years = tables["sequences"].pivot(index=["draw", "time"], columns="series", values="value")
    assert list(years) == ["wind@a", "wind@b"]
    assert years.corr().iloc[0, 1] == approx(np.corrcoef(wind.T)[0, 1], abs=0.05)
    assert tables["credit"]["zone"].tolist() == ["a", "b"]
