import numpy as np
import pytest
from support.cases import write_case
from two_layer.small_grids import PEAKER, PLANTS, built, checked, of, planned, verdicts

import mixplan

WIND = {"wind": {"kind": "variable", "series": "wind"}}
AMPLE = {"base.existing": 500, "base.build_limit": 0, "base.variable_cost": 10}
RANDOM = np.random.default_rng(3)


def quarter_loads(tables):
    return of(tables, "shortfalls").query("check == '15min'")["load"].to_numpy()


@pytest.mark.parametrize("weather", ["measured", "generated"])
def test_a_15_minute_load_reaches_the_check_as_it_is(tmp_path, weather):
    load, wind = RANDOM.uniform(100, 200, 96 * 4), RANDOM.uniform(0, 1, 96 * 4)
    rows = AMPLE | {"wind.existing": 10, "wind.build_limit": 0}
    time = {"mode": "full", "weather": weather, "years": 1}
    tables = planned(tmp_path, {"base": "dispatchable"} | WIND, rows, load, weather={"wind": wind}, time=time)
    assert quarter_loads(tables) == pytest.approx(load)
    assert of(tables, "prices")["load"].to_numpy() == pytest.approx(load.reshape(-1, 4).mean(axis=1))
    available = of(tables, "quarter_hours").query("technology == 'wind'")["available"].to_numpy()
    assert np.allclose(available, 10 * wind) == (weather == "measured")


@pytest.mark.parametrize(
    ("step", "load", "around_noon"),
    [
        ("h", np.repeat([100.0, 180], 12), [110, 130, 150, 170]),
        ("30min", np.repeat([100.0, 180], 24), [100, 100, 180, 180]),
        ("30min", 100 + 4.0 * np.arange(48), [191, 193, 195, 197]),
        ("10min", np.repeat([100.0, 160], [73, 71]), [100, 100, 120, 160]),
        ("5min", np.repeat([100.0, 160], [145, 143]), [100, 100, 140, 160]),
    ],
)
def test_other_steps_become_quarter_hours(tmp_path, caplog, step, load, around_noon):
    tables = planned(tmp_path, {"base": "dispatchable"}, AMPLE, load, step=step)
    assert quarter_loads(tables)[46:50] == pytest.approx(around_noon)
    assert ("straight lines" in caplog.text) == (step in ("h", "30min"))
    assert ("their means" in caplog.text) == (step in ("10min", "5min"))


def test_part_days_at_the_ends_are_left_out_and_named(tmp_path, caplog):
    tables = planned(
        tmp_path, {"base": "dispatchable"}, AMPLE, np.arange(100.0, 140), start="2021-01-04 18:00"
    )
    assert of(tables, "prices")["load"].tolist() == pytest.approx(np.arange(106, 130))
    assert "16 h of the series, on 2021-01-04, 2021-01-06, are left out" in caplog.text
    assert "reaches 100% of the peak" in caplog.text


def test_wind_and_a_battery_alone_are_made_to_last_the_calm(tmp_path):
    rows = {"wind.investment": 1e6, "battery.investment": 2e5, "battery.duration": 6}
    wind = np.tile(np.repeat([1.0, 0.0], 24), 2)
    tables = planned(
        tmp_path,
        WIND | {"battery": "storage"},
        rows,
        np.full(96, 100.0),
        {"blocks": 1},
        weather={"wind": wind},
    )
    assert verdicts(tables) == {"two_layer": True, "traditional": False}
    assert built(tables) == {"wind": 200, "battery": 100}


def test_an_import_holds_reserve_up_to_its_limit(tmp_path):
    rows = {
        "grid.capacity_limit": 100,
        "grid.efficiency": 0.9,
        "grid.variable_cost": 5,
        "system.upward_reserve": 0.1,
    }
    tables = planned(
        tmp_path, {"grid": "import", "peaker": "dispatchable"}, rows | PEAKER, np.full(24, 100.0)
    )
    assert built(tables) == {"peaker": 20}


def test_a_case_with_nothing_but_an_import(tmp_path):
    case = write_case(
        tmp_path, {"grid": "import"}, {"grid.capacity_limit": 90}, {"load": np.repeat([60.0, 100], 12)}
    )
    assert verdicts(mixplan.run(case, "two_layer")) == {"two_layer": False, "traditional": False}


def test_hydro_has_only_a_days_water(tmp_path):
    plants = {"hydro": {"kind": "dispatchable", "renewable": True}, "peaker": "dispatchable"}
    rows = {"hydro.existing": 100, "hydro.build_limit": 0, "hydro.utilisation": 0.25} | PEAKER
    dispatch = of(planned(tmp_path, plants, rows, np.full(24, 100.0)), "dispatch")
    assert dispatch.query("technology == 'hydro'")["output"].sum() == pytest.approx(600)


@pytest.mark.parametrize(("penalty", "stays_on"), [(0, True), (100, False)])
def test_a_price_on_curtailment_stops_a_unit(tmp_path, penalty, stays_on):
    rows = AMPLE | {
        "base.existing": 100,
        "base.unit_size": 100,
        "base.min_output": 0.5,
        "base.start_cost": 40,
    }
    rows |= {"wind.existing": 100, "wind.build_limit": 0, "system.curtailment_cost": penalty}
    wind = {"wind": np.repeat([1.0, 0.0], [16, 80])}
    tables = planned(tmp_path, {"base": "dispatchable"} | WIND, rows, np.full(96, 100.0), weather=wind)
    assert of(tables, "commitment")["online"].all() == stays_on


def test_commitment_without_a_unit_size_is_warned_of(tmp_path, caplog):
    tables = planned(tmp_path, PLANTS, AMPLE | PEAKER | {"base.min_output": 0.5}, np.full(24, 100.0))
    assert "no `unit_size` for base" in caplog.text
    assert of(tables, "commitment")["online"].isna().all()


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    rows = AMPLE | {"base.unit_size": 100, "base.min_output": 0.5, "base.min_up": 4, "base.ramp": 0.6}
    rows |= {"store.existing": 50, "store.duration": 2, "store.build_limit": 0, "system.upward_reserve": 0.1}
    load = 260 + 120 * np.sin(np.arange(24) / 24 * 2 * np.pi)
    case = write_case(
        tmp_path_factory.mktemp("sound"), {"base": "dispatchable", "store": "storage"}, rows, {"load": load}
    )
    problem = mixplan.load_case(case)
    return problem, mixplan.run(problem, "two_layer")


@pytest.mark.parametrize(
    ("table", "row", "column", "change", "rule"),
    [
        ("dispatch", 3, "output", 5, "hourly: balance"),
        ("dispatch", 18, "output", -100, "hourly: minimum_output"),
        ("dispatch", 30, "level", 1, "stored energy"),
        ("dispatch", 6, "available", -200, "upward_reserve"),
        ("quarter_hours", 41, "output", 200, "15min: ramp_up"),
        ("commitment", 18, "online", 3, "up or down time"),
        ("commitment", 18, "committed", 30, "part of a unit"),
        ("capacity", 0, "new", 30, "whole units"),
        ("shortfalls", 2, "upward_reserve", 30, "verdict"),
    ],
)
def test_the_checker_finds_a_rule_that_is_broken(sound, table, row, column, change, rule):
    problem, tables = sound
    assert checked(tables, problem) == []
    spoilt = tables[table].copy()
    spoilt.loc[row, column] += change
    assert any(rule in text for text in checked(tables | {table: spoilt}, problem))
