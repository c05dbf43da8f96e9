import numpy as np
import pytest
from support.cases import write_case
from support.small_systems import ONE_TYPICAL_DAY, buildable, built, existing, reported, system_of

import mixplan
from mixplan.methods.refine import refine_days
from mixplan.series.time_spec import Refinement
from mixplan.series.typical import group_days
from mixplan.solve.solver import Context

TECHNOLOGIES = {"wind": {"kind": "variable", "series": "wind"}, "gas": "dispatchable"}
ROWS = {"wind.investment": 1e5, "gas.investment": 1e5, "gas.variable_cost": 80}


def refined(folder, spec):
    """Twenty windy days with a calm one among them, which one typical day averages away."""
    wind = np.repeat(np.where(np.arange(20) == 7, 0.0, 0.5), 24)
    series = {"load": np.r_[101.0, np.full(479, 100.0)], "wind": wind}
    whole = mixplan.run(write_case(folder, TECHNOLOGIES, ROWS, series))
    case = mixplan.load_case(
        write_case(folder, TECHNOLOGIES, ROWS, series, time={"mode": "typical", "days": 1})
    )
    calendar = group_days(case.history, case.time, seed=1)
    return refine_days(case, case.history, calendar, spec, Context()), whole["summary"]["cost"].item()


def test_the_day_of_shortfall_is_added_and_the_plan_then_equals_the_whole_years(tmp_path):
    tables, whole_cost = refined(tmp_path, Refinement(days=1))
    rounds = tables["refinement"]
    assert rounds["unserved"].tolist() == pytest.approx([0.05, 0], abs=1e-3)
    assert rounds["operated_cost"].iloc[-1] == pytest.approx(whole_cost)
    assert set(tables["slots"]["day"]) == {"day 1", "peak day", "2021-01-11"}


def test_running_out_of_rounds_is_said(tmp_path, caplog):
    refined(tmp_path, Refinement(rounds=1))
    assert "of the load is still unserved" in caplog.text


def windy_season():
    random, hours, wind = np.random.default_rng(1), np.arange(24 * 40), [0.0]
    for _ in hours[1:]:
        wind.append(0.97 * wind[-1] + random.normal(0, 0.25))
    load = 100 + 20 * np.sin(hours * np.pi / 12) + random.normal(0, 3, len(hours))
    return {"load": load, "breeze": 1 / (1 + np.exp(0.6 - 1.3 * np.array(wind)))}


@pytest.mark.parametrize(
    "limit",
    [
        {"system": {"co2_cap": 1e5}},
        {"system": {"co2_cap": 6e4, "lost_load_cost": 5000}},
        {"system": {"co2_budget": 8e4}},
        {"methane": {"price": 25, "supply_limit": 4e5}},
    ],
    ids=str,
)
def test_a_shortfall_under_a_yearly_limit_is_closed_near_the_whole_years_cost(tmp_path, caplog, limit):
    names = {
        "gas": buildable(5e4, fuel="methane", fuel_use=2, co2=0.4),
        "methane": {"price": 25},
        "wind": buildable(1.2e5, "variable", series="breeze"),
        "battery": buildable(6e4, "storage", duration=4, efficiency=0.85),
        "nuclear": buildable(9e5, variable_cost=10),
    } | limit
    least = mixplan.run(system_of(tmp_path, windy_season(), **names))["summary"]["cost"].item()
    case = mixplan.load_case(system_of(tmp_path, windy_season(), {"time": {"days": 3}}, **names))
    before = mixplan.run(case)
    assert len(before["breaches"]) or before["summary"]["operated_unserved"].item() > 1000
    after = mixplan.run(case, refine=True)
    assert after["breaches"].empty and after["summary"]["operated_unserved"].item() < 2e-5 * 876_000
    assert least <= after["summary"]["operated_cost"].item() < 1.06 * least


def capped_case(folder, cap, nuclear_cost=10):
    """The calm day, a quarter of the year, needs 100 MW of gas. Its mean with two windy days needs a fifth less."""
    days = {"load": [[101] * 24] + [[100] * 24] * 3, "breeze": [[1] * 24] * 3 + [[0] * 24]}
    wind, gas = existing(110, "variable", series="breeze"), existing(100, variable_cost=50, co2=1)
    nuclear = buildable(9e5, variable_cost=nuclear_cost)
    return system_of(
        folder, days, {"time": ONE_TYPICAL_DAY}, wind=wind, gas=gas, nuclear=nuclear, system={"co2_cap": cap}
    )


@pytest.mark.parametrize("nuclear_cost", [10, 60])
def test_a_margin_goes_once_the_days_are_exact(tmp_path, nuclear_cost):
    """The cap allows 77 MW of gas on the calm day, so 23 MW of nuclear are right."""
    tables = mixplan.run(capped_case(tmp_path, 77 * 2190, nuclear_cost), refine=True)
    assert built(tables, "nuclear") == pytest.approx(23) and tables["breaches"].empty


def test_a_breach_at_other_values_than_the_refined_ones_is_explained(tmp_path, caplog):
    """The calm day emits 219 kt, within the central cap. The level's cap is 200 kt."""
    case = capped_case(tmp_path, cap=(1e5, 3e5, 3e5))
    tables, text = reported(case, "fuzzy", {"levels": [0.5], "reliabilities": ["maximum"]}, refine=True)
    assert tables["breaches"]["excess"].item() == pytest.approx(19_000)
    for said in (text, caplog.text):
        assert "`refine` mends the days only for the least-cost plan at central values" in said


def test_a_shortfall_within_the_hour_is_put_down_to_hourly_days(tmp_path, caplog):
    """The hour's mean is 95 MW, and its last quarter lacks 45."""
    keys = {"step": "15min", "time": ONE_TYPICAL_DAY}
    case = system_of(tmp_path, {"load": [80, 80, 80, 140] * 48}, keys, gas=buildable(5e4, variable_cost=50))
    tables, text = reported(case, refine=True)
    assert tables["summary"]["operated_unserved"].item() == pytest.approx(45 * 2190)
    cause = "typical days are hourly, and hide the series' 15-minute steps"
    assert cause in text and f"still unserved; {cause}" in caplog.text
