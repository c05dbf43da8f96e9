"""Plant lists, retirement, retrofits, targets and rates, each worked by hand."""

import numpy as np
import pytest
from support.cases import by, solve, write_case

import mixplan
from mixplan.errors import MixplanError

YEAR = 8760
FLAT = {"system.demand": 100 * YEAR}
TWO_YEARS = {"periods": [2030, 2031], "end": 2031}


def capacity(tables, column="capacity"):
    return by(tables["capacity"], column, "technology", "year")


def dated(*values):
    return [{"year": 2030 + offset, "value": value} for offset, value in enumerate(values)]


def test_a_plant_counts_by_the_share_of_each_period_that_it_lives(tmp_path):
    (tmp_path / "plants.csv").write_text(
        "plant,technology,commissioned,capacity,retired\n"
        "old,gas,2002,100,\nclosing,gas,2020,50,2037\nplanned,gas,2034,200,\n"
    )
    rows = FLAT | {"gas.lifetime": 30, "gas.existing": 40, "gas.investment": 1e6, "gas.variable_cost": 1}
    tables = solve(
        tmp_path, {"gas": "dispatchable"}, rows, plants="plants.csv", periods=[2030, 2035], end=2039
    )
    assert capacity(tables) == pytest.approx({("gas", 2030): 40 + 40 + 50 + 40, ("gas", 2035): 40 + 20 + 200})
    assert by(tables["costs"], "cost", "kind")["investment"] == 0


def test_what_is_closed_pays_no_fixed_cost_and_stays_closed(tmp_path):
    rows = {"coal.existing": 300, "coal.fixed_cost": 1000, "coal.build_limit": 0, "coal.variable_cost": 0}
    rows["system.demand"] = dated(100 * YEAR, 200 * YEAR, 50 * YEAR)
    technologies = {"coal": {"kind": "dispatchable", "may_retire": True}}
    tables = solve(tmp_path, technologies, rows, periods=[2030, 2031, 2032], end=2032)
    assert list(capacity(tables, "retired").values()) == pytest.approx([100, 100, 250])
    assert tables["summary"]["cost"][0] == pytest.approx(1000 * (200 + 200 + 50))


@pytest.mark.parametrize("may_retire", [False, True])
def test_a_retrofit_is_made_out_of_its_parent(tmp_path, may_retire):
    technologies = {
        "coal": {"kind": "dispatchable", "may_retire": may_retire},
        "capture": {"kind": "dispatchable", "retrofit_of": "coal"},
    }
    rows = FLAT | {"coal.existing": 200, "coal.build_limit": 0, "coal.fixed_cost": 1000, "coal.co2": 1}
    rows |= {"capture.investment": 1e5, "capture.retrofit_yield": 0.8, "system.co2_cap": 20 * YEAR}
    tables = solve(tmp_path, technologies, rows)
    assert capacity(tables) == pytest.approx(
        {("capture", 2030): 80, ("coal", 2030): 20 if may_retire else 100}
    )


def test_a_retrofit_without_its_parent_cannot_be_built(tmp_path):
    technologies = {"coal": "dispatchable", "capture": {"kind": "dispatchable", "retrofit_of": "coal"}}
    rows = FLAT | {"coal.existing": 200, "capture.investment": 1e5, "system.lost_load_cost": 1000}
    tables = mixplan.run(mixplan.load_case(write_case(tmp_path, technologies, rows), exclude=["coal"]))
    assert capacity(tables) == {("capture", 2030): 0}


def test_a_target_for_a_group_is_met_by_its_cheapest_member_at_a_price(tmp_path):
    technologies = {name: {"kind": "dispatchable", "group": "green"} for name in ("wood", "heat")}
    rows = FLAT | {"wood.investment": 2e5, "heat.investment": 3e5, "green.min_capacity": 150}
    tables = solve(tmp_path, technologies, rows)
    assert capacity(tables) == pytest.approx({("wood", 2030): 150, ("heat", 2030): 0})
    rule = tables["shadow_prices"].set_index("parameter").loc["min_capacity"]
    assert (rule["name"], rule["limit"], rule["value"], rule["price"]) == (
        "green",
        150,
        150,
        pytest.approx(-2e5),
    )


def test_must_run_holds_as_far_as_the_plant_is_available(tmp_path):
    technologies = {"heat": {"kind": "dispatchable", "series": "steam"}, "cheap": "dispatchable"}
    rows = {"heat.existing": 100, "heat.must_run": 0.4, "heat.variable_cost": 50, "cheap.variable_cost": 1}
    tables = solve(tmp_path, technologies, rows, series={"load": [100, 100], "steam": [1, 0.25]})
    assert list(tables["dispatch"].query("technology == 'heat'")["output"]) == pytest.approx([40, 25])


def test_the_twin_with_the_lower_interest_rate_wins_in_every_period(tmp_path):
    rows = {"system.demand": dated(100 * YEAR, 200 * YEAR)}
    for name, rate in (("low", 0.05), ("high", 0.1)):
        rows |= {f"{name}.investment": 1e6, f"{name}.lifetime": 20, f"{name}.interest_rate": rate}
    keys = TWO_YEARS | {"discount_rate": 0.05, "investment": "annuity"}
    tables = solve(tmp_path, dict.fromkeys(("high", "low"), "dispatchable"), rows, **keys)
    assert by(tables["capacity"], "new", "technology") == pytest.approx({"high": 0, "low": 200})


def test_an_annuity_at_its_own_rate_is_discounted_at_the_cases(tmp_path):
    rows = FLAT | {"gas.investment": 1e6, "gas.lifetime": 2, "gas.interest_rate": 0.1}
    tables = solve(tmp_path, {"gas": "dispatchable"}, rows, discount_rate=0.05, investment="annuity")
    assert tables["summary"]["cost"][0] == pytest.approx(1e8 * 0.121 / 0.21 / 1.05)


@pytest.mark.parametrize(("values", "mean_load"), [("first", 100), ("mean", 120)])
def test_a_period_takes_its_first_year_or_its_mean(tmp_path, caplog, values, mean_load):
    rows = {"system.demand": dated(*np.linspace(100, 140, 5) * YEAR), "gas.variable_cost": 1}
    tables = solve(tmp_path, {"gas": "dispatchable"}, rows, end=2034, period_values=values)
    assert tables["summary"]["cost"][0] == pytest.approx(5 * mean_load * YEAR)
    assert "period_values" not in caplog.text


def test_first_years_that_mislead_are_named(tmp_path, caplog):
    rows = {"system.demand": dated(*np.linspace(100, 140, 5) * YEAR), "gas.variable_cost": 1}
    solve(tmp_path, {"gas": "dispatchable"}, rows, end=2034)
    assert "system.demand 17% too low; set `period_values: mean`" in caplog.text


@pytest.mark.parametrize(("share", "has_plan"), [(0.51, True), (0.52, False), (0.6, False)])
def test_energy_burnt_in_a_battery_is_no_renewable_share(tmp_path, share, has_plan):
    technologies = {
        "wind": {"kind": "variable", "series": "wind"},
        "gas": "dispatchable",
        "battery": "storage",
    }
    rows = {"wind.existing": 200, "gas.existing": 100, "battery.existing": 50, "battery.duration": 1}
    rows |= {f"{name}.build_limit": 0 for name in technologies}
    rows |= {"battery.efficiency": 0.5, "gas.variable_cost": 10, "system.renewable_share": share}
    case = write_case(tmp_path, technologies, rows, series={"load": [100] * 24, "wind": [1] * 12 + [0] * 12})
    if has_plan:
        gas = by(mixplan.run(case)["generation"], "generation", "technology")["gas"]
        assert gas == pytest.approx(365 * (1200 - 50 * 0.5**0.5))
    else:
        with pytest.raises(MixplanError, match=r"falls short(.|\n)*system.renewable_share = "):
            mixplan.run(case)


def test_a_budget_has_a_price_in_each_year_that_rises_with_the_rate(tmp_path):
    rows = FLAT | {"coal.co2": 1, "coal.variable_cost": 10, "clean.variable_cost": 30, "clean.co2": 0}
    rows["system.co2_budget"] = 50 * YEAR
    tables = solve(
        tmp_path, dict.fromkeys(("coal", "clean"), "dispatchable"), rows, discount_rate=0.1, **TWO_YEARS
    )
    assert by(tables["shadow_prices"], "price", "year") == pytest.approx({2030: 20, 2031: 22})


def test_a_control_cleans_only_what_it_serves(tmp_path):
    rows = FLAT | {
        "coal.existing": 60,
        "coal.build_limit": 0,
        "coal.variable_cost": 1,
        "oil.variable_cost": 50,
    }
    rows |= {"coal.so2": 0.01, "oil.so2": 0.005, "wet.removal": 0.9, "wet.treatment_cost": 1}
    rows |= {"dry.removal": 0.5, "dry.treatment_cost": 5}
    keys = {"pollutants": {"so2": ["wet", "dry"]}, "controls": {"wet": {"serves": ["coal"]}}}
    tables = solve(tmp_path, dict.fromkeys(("coal", "oil"), "dispatchable"), rows, **keys)
    assert by(tables["treatment"], "treated", "control") == pytest.approx(
        {"wet": 0.6 * YEAR, "dry": 0.2 * YEAR}
    )
    assert by(tables["emissions"], "amount", "name") == pytest.approx(
        {"coal": 0.06 * YEAR, "oil": 0.1 * YEAR}
    )


def test_two_limits_that_contradict_each_other_are_both_named(tmp_path):
    rows = FLAT | {"gas.variable_cost": 9, "wind.availability": 0.3, "wind.capacity_limit": 100}
    with pytest.raises(MixplanError) as error:
        solve(tmp_path, {"gas": "dispatchable", "wind": "variable"}, rows | {"system.renewable_share": 0.5})
    assert all(
        words in str(error.value) for words in ("renewable_share = 0.5", "capacity_limit = 100", "way out")
    )


def test_an_investment_without_a_lifetime_is_named(tmp_path, caplog):
    solve(
        tmp_path,
        {"gas": "dispatchable"},
        FLAT | {"gas.investment": 1e6},
        investment="annuity",
        discount_rate=0.05,
    )
    assert "gas has no lifetime" in caplog.text
