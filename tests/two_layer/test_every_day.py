"""What `passed` promises of each day, each midnight and the stated peak. Docstrings have the working."""

import numpy as np
import pytest
from two_layer.small_grids import PEAKER, PLANTS, built, existing, of, planned, verdicts

ONE = {"base": "dispatchable"}
STORE = {"battery": "storage"}


def passes(tables):
    return verdicts(tables)["two_layer"]


def test_a_blackout_on_a_day_that_was_not_chosen_is_built_for(tmp_path):
    """The second day needs 40 MW above the base for 8 h, and the battery holds 50 MWh: 40 - 50 / 8."""
    usual, spike, plateau = [90] * 24, [90] * 18 + [145] + [90] * 5, [90] * 12 + [140] * 8 + [90] * 4
    rows = existing("base", 100) | existing("battery", 50, duration=1) | PEAKER
    load = np.r_[usual, plateau, usual, spike, usual]
    tables = planned(tmp_path, PLANTS | STORE, rows, load, {"blocks": 1}, time={"days": 1})
    assert verdicts(tables) == {"two_layer": True, "traditional": False}
    assert built(tables) == {"peaker": 33.75}
    assert of(tables, "days")["date"].nunique() == 5
    assert tables["summary"]["unserved"].tolist() == pytest.approx([0, (320 - 50) * 365 / 5])


def test_the_screen_settles_a_day_only_on_a_schedule_that_holds(tmp_path):
    """On the second day the units that the peak needs would have to rest for less than they must."""
    rows = existing("base", 200, unit_size=100, min_output=0.6, min_down=6, variable_cost=10)
    rows |= existing("peaker", 100, variable_cost=100)
    load = np.repeat([200.0, 200, 70, 200], [96, 48, 4, 44])
    tables = planned(tmp_path, PLANTS, rows, load)
    assert passes(tables)
    assert of(tables, "days")["screened"][0]
    assert of(tables, "commitment")["online"].sum() == 2 * 48 - 6


@pytest.mark.parametrize("second", [[175] * 16, [160] + [190] * 14 + [160]], ids=["at once", "a step later"])
def test_a_starting_unit_borrows_no_ramp_from_one_at_full_output(tmp_path, second):
    """At 100 MW one unit runs, at its top. The other starts at 60 MW, and has 75 a quarter hour later."""
    rows = existing("base", 200, unit_size=100, min_output=0.6, ramp=0.6)
    assert not passes(planned(tmp_path, ONE, rows, np.r_[[100] * 40, second, [100] * 40]))


def test_a_starting_unit_has_its_own_ramp(tmp_path):
    rows = existing("base", 200, unit_size=100, min_output=0.6, ramp=0.6)
    rise = [145, 150, 160, 175]
    assert passes(planned(tmp_path, ONE, rows, np.r_[[100] * 40, rise, [175] * 8, rise[::-1], [100] * 40]))


def test_upward_reserve_counts_no_wind_above_the_variable_limit(tmp_path):
    """Wind may give 50 MW and the base has 50, where 120 are asked."""
    rows = existing("base", 50) | existing("wind", 200, availability=1) | PEAKER
    rows |= {"system.variable_limit": 0.5, "system.upward_reserve": 0.2}
    assert built(planned(tmp_path, PLANTS | {"wind": "variable"}, rows, np.full(24, 100.0))) == {"peaker": 20}


@pytest.mark.parametrize("start", ["2021-01-07", "2021-01-31"])
def test_a_leap_at_midnight_is_built_for(tmp_path, start):
    """The load leaps by 80 MW, and the base moves 100 × 0.1 / 4 in a quarter hour."""
    rows = existing("base", 100, ramp=0.1) | PEAKER
    tables = planned(tmp_path, PLANTS, rows, np.repeat([20.0, 100.0], 96), start=start)
    assert verdicts(tables) == {"two_layer": True, "traditional": False}
    assert built(tables) == {"peaker": 77.5}
    assert of(tables, "rounds")["day"][0].startswith("midnight before")


@pytest.mark.parametrize(("ramp", "can"), [(0.1, False), (0.9, True)])
def test_hourly_series_are_checked_across_midnight_too(tmp_path, ramp, can):
    tables = planned(tmp_path, ONE, existing("base", 100, ramp=ramp), np.repeat([20.0, 100.0], 24))
    assert passes(tables) == can


def test_a_unit_that_stays_on_for_days_may_stop_at_midnight(tmp_path):
    rows = existing("base", 200, unit_size=100, min_output=0.8, min_up=72, min_down=48)
    assert passes(planned(tmp_path, ONE, rows, np.repeat([190.0, 90.0], 96)))


def test_the_stated_peak_is_built_for_and_adds_no_energy(tmp_path):
    load = np.repeat([80.0, 100, 80], [18, 2, 4])
    tables = planned(tmp_path, PLANTS, existing("base", 120) | PEAKER | {"system.peak": 150}, load)
    assert verdicts(tables) == {"two_layer": True, "traditional": False}
    assert built(tables) == {"peaker": 30}
    assert of(tables, "generation")["generation"].sum() / 12 == pytest.approx(load.sum() * 365)


def test_a_stated_peak_below_the_load_is_warned_of(tmp_path, caplog):
    planned(tmp_path, ONE, existing("base", 120) | {"system.peak": 90}, np.full(24, 100.0))
    assert "above the stated `peak` of 90 MW" in caplog.text


@pytest.mark.parametrize(("capacity", "can"), [(601, False), (850, True)])
def test_capacity_left_over_is_one_odd_unit(tmp_path, capacity, can):
    """A unit of 600 MW gives 300 at least, so a load of 200 MW is the odd unit's alone."""
    rows = existing("base", capacity, unit_size=600, min_output=0.5)
    tables = planned(tmp_path, ONE, rows, np.full(24, 200.0))
    assert passes(tables) == can
    assert not can or set(of(tables, "commitment")["committed"].round(6)) == {250}


@pytest.mark.parametrize(("battery", "can"), [(40, False), (60, True)])
def test_a_surplus_is_not_burnt_in_a_store(tmp_path, battery, can):
    """The unit gives 60 MW at least to a load of 50. Only a battery that can stand in for it gets rid of that."""
    rows = existing("base", 100, unit_size=100, min_output=0.6, variable_cost=30)
    rows |= existing("battery", battery, duration=4, efficiency=0.5)
    assert passes(planned(tmp_path, ONE | STORE, rows, np.full(24, 50.0), gap=0.02)) == can


def test_a_store_does_not_burn_subsidised_energy(tmp_path):
    rows = existing("wind", 200, availability=1, variable_cost=-10)
    rows |= existing("battery", 50, duration=2, efficiency=0.5)
    tables = planned(tmp_path, {"wind": "variable"} | STORE, rows, np.full(24, 100.0))
    for name in ("dispatch", "quarter_hours"):
        assert tables[name][["output", "charge"]].min(axis=1).max() < 1e-6


@pytest.mark.parametrize("farms", [["solar"], ["solar", "roofs"]])
def test_computed_credit_falls_as_more_is_built(tmp_path, farms):
    """The night's load is 10 MW below noon's, so all solar is worth that and a unit of 2 MW at most.

    Of the 60 MW that the margin lacks, the base must give 48.
    """
    noon = np.tile(np.repeat([0, 1, 0], [10, 4, 10]), 3)
    rows = {"base.existing": 100, "base.investment": 80_000, "base.unit_size": 2, "base.outage_rate": 0.05}
    rows |= {f"{name}.investment": 4000 for name in farms} | {
        "base.variable_cost": 20,
        "system.reserve_margin": 0.6,
    }
    plants = ONE | {name: {"kind": "variable", "series": "sun"} for name in farms}
    tables = planned(tmp_path, plants, rows, 90 + 10 * noon, weather={"sun": noon})
    assert built(tables)["base"] >= 48
    first = of(tables, "capacity").merge(of(tables, "monthly_credit")).query("month == 1")
    assert 160 - 1e-6 <= first["capacity"] @ first["credit"] <= 162
