"""two_layer with zones and lines. Docstrings have the working."""

import numpy as np
import pandas as pd
import pytest
from two_layer.small_grids import LINK, PEAKER, PLANTS, built, existing, of, run, swing, valley, verdicts

YEAR = 8760
APART = {"base": {"kind": "dispatchable", "zones": ["a"]}, "peaker": {"kind": "dispatchable", "zones": ["b"]}}
SPIKE = np.r_[np.full(23, 100.0), 160]


def at(load, hours=24):
    return np.full(hours, float(load))


def mixed():
    hours = np.arange(48)
    technologies = PLANTS | {"solar": {"kind": "variable", "series": "sun"}, "battery": "storage"}
    rows = existing(
        "base", 250, unit_size=100, min_output=0.4, variable_cost=10, co2=1, start_cost=9, min_up=3
    )
    rows |= PEAKER | {"solar.investment": 60_000, "system.curtailment_cost": 2}
    rows |= existing("battery", 20, duration=2, efficiency=1)
    rules = {"upward_reserve": 0.1, "downward_reserve": 0.05, "co2_cap": 1.2e6, "reserve_margin": 0}
    rules |= {"energy_reserve": 0.1, "negative_reserve": 0.2, "peak": 330}
    rows |= {f"system.{name}": value for name, value in rules.items()}
    sun = np.sin((hours - 6) / 12 * np.pi).clip(0) * np.repeat([0.9, 0.5], 24)
    return technologies, rows, 220 + 80 * np.sin(hours / 4), {"sun": sun.round(3)}


@pytest.mark.parametrize("example", [valley, swing, mixed])
def test_one_node_cut_in_two_gives_the_same_result(tmp_path, example):
    technologies, rows, load, *weather = example()
    weather = weather[0] if weather else None
    whole = run(tmp_path / "one", technologies, rows, load, weather=weather)
    placed = {
        name: ({"kind": item} if isinstance(item, str) else item) | {"zones": ["ab"[index % 2]]}
        for index, (name, item) in enumerate(technologies.items())
    }
    loads = {"a": 0.25 * load, "b": 0.75 * load}
    cut = run(tmp_path / "two", placed, rows | existing("link", 5000), loads, weather=weather)
    assert verdicts(cut) == verdicts(whole) and verdicts(cut)["two_layer"]
    assert built(cut) == pytest.approx(built(whole), rel=1e-5)
    columns = ["cost", "co2", "rounds"]
    pd.testing.assert_frame_equal(cut["summary"][columns], whole["summary"][columns], rtol=1e-6)


@pytest.mark.parametrize(("price", "line", "peaker"), [(20_000, 60, 0), (990_000, 0, 60)])
def test_a_full_line_is_mended_by_the_cheaper_of_a_line_and_a_plant(tmp_path, price, line, peaker):
    rows = existing("base", 500, variable_cost=10) | PEAKER | {"link.existing": 100, "link.investment": price}
    tables = run(tmp_path, APART, rows, {"a": at(50), "b": SPIKE}, {"blocks": 1})
    assert verdicts(tables) == {"two_layer": True, "traditional": False}
    assert of(tables, "lines")["new"].sum() == pytest.approx(line)
    assert built(tables).get("peaker", 0) == pytest.approx(peaker)
    assert set(of(tables, "rounds")["zone"].dropna()) == {"b"}


def test_tables_name_zones_and_lines(tmp_path):
    """The line brings 95 of 100 MW sent, and the peaker makes the other 5 or 65."""
    rows = existing("base", 500, variable_cost=10, min_output=0.1) | existing("peaker", 80, variable_cost=100)
    rows |= existing("link", 100, efficiency=0.95)
    tables = run(tmp_path, APART, rows, {"a": at(50), "b": SPIKE})
    assert of(tables, "summary")["cost"].item() == pytest.approx(YEAR * (150 * 10 + 7.5 * 100))
    assert of(tables, "flows")["flow"].tolist() == pytest.approx([100] * 24)
    assert of(tables, "lines")[["sent", "congested_hours"]].mean().tolist() == pytest.approx(
        [100 * YEAR, YEAR]
    )
    assert of(tables, "prices").groupby("zone")["price"].mean().to_dict() == pytest.approx(
        {"a": 10, "b": 100}
    )
    for name in ("dispatch", "quarter_hours", "commitment", "monthly_credit"):
        assert set(tables[name].query("technology == 'base'")["zone"]) == {"a"}
    hourly = of(tables, "shortfalls").query("check == 'hourly'")
    assert hourly.groupby("zone")["load"].max().to_dict() == pytest.approx({"a": 50, "b": 160})


@pytest.mark.parametrize(("reactance", "peaker"), [({}, 0), ({"reactance": 0.1}, 40)])
def test_days_obey_the_voltage_law(tmp_path, reactance, peaker):
    """Two thirds of what a sends take the direct line of 80 MW, so 120 of 160 MW arrive."""
    lines = LINK | {"ac": {"from": "a", "to": "c"}, "cb": {"from": "c", "to": "b"}}
    rows = existing("base", 500, variable_cost=10) | PEAKER
    for name in lines:
        rows |= existing(name, 80, **reactance)
    tables = run(tmp_path, APART, rows, {"a": at(50), "b": SPIKE, "c": at(0)}, {"blocks": 1}, lines)
    assert verdicts(tables)["two_layer"] and built(tables).get("peaker", 0) == pytest.approx(peaker)


def test_each_short_zone_is_mended_in_the_same_round(tmp_path):
    lines = LINK | {"bc": {"from": "b", "to": "c"}}
    rows = PEAKER | existing("link", 1) | existing("bc", 1) | {"peaker@a.investment": 40_000}
    loads = {"a": SPIKE, "b": np.roll(SPIKE, 5), "c": np.roll(SPIKE, 9)}
    tables = run(tmp_path, {"peaker": "dispatchable"}, rows, loads, {"blocks": 1}, lines)
    assert of(tables, "summary")["rounds"].item() == 2
    assert of(tables, "capacity").groupby("zone")["new"].sum().tolist() == pytest.approx([159, 158, 159])


def test_a_lossy_line_burns_no_surplus(tmp_path):
    """The unit gives 100 MW or nothing, for 90 MW of load. Both ways at once, the line could lose the rest."""
    rows = existing("base", 100, unit_size=100, min_output=1, variable_cost=1) | existing("peaker", 1)
    tables = run(tmp_path, APART, rows | existing("link", 500, efficiency=0.9), {"a": at(80), "b": at(10)})
    assert not verdicts(tables)["two_layer"]


def test_a_small_zone_does_not_hide_in_the_systems_tolerance(tmp_path, caplog):
    rows = (
        existing("base", 9000, variable_cost=1)
        | existing("peaker", 90, variable_cost=2)
        | existing("link", 1)
    )
    tables = run(tmp_path, APART, rows, {"a": at(8000), "b": SPIKE / 1.6})
    assert not verdicts(tables)["two_layer"] and "9.0 MW short in `lost_load` in b" in caplog.text


@pytest.mark.parametrize(
    ("rule", "peaker"),
    [
        ({"system.upward_reserve": 0.1}, 0),
        ({"system@b.upward_reserve": 0.1}, 16),
        ({"system@b.reserve_margin": 0.1}, 176),
        ({"system@b.reserve_margin": 0.1, "link.credit": 0.5}, 76),
        ({"system@b.peak": 240}, 40),
        ({"system@b.energy_reserve": 0.2}, 123),
        ({"system@b.negative_reserve": 0.5, "link.credit": 0.1}, 60),
    ],
)
def test_rules_hold_in_their_own_area(tmp_path, rule, peaker):
    """The load of b has a mean of 102.5 MW and a peak of 160."""
    rows = existing("base", 500, variable_cost=10) | PEAKER | existing("link", 200) | rule
    tables = run(tmp_path, APART, rows, {"a": at(50), "b": SPIKE})
    assert verdicts(tables)["two_layer"] and built(tables).get("peaker", 0) == pytest.approx(peaker)


def test_a_zones_cap_is_kept_by_the_days(tmp_path):
    rows = existing("base", 500, variable_cost=10, co2=1) | existing(
        "peaker", 200, variable_cost=100, co2=0.5
    )
    rows |= existing("link", 200) | {"system@a.co2_cap": 100 * YEAR}
    summary = of(run(tmp_path, APART, rows, {"a": at(50), "b": SPIKE}), "summary")
    assert summary["passed"].item() and summary["co2"].item() == pytest.approx(YEAR * (100 + 52.5 / 2))


def test_lost_load_has_its_zones_price(tmp_path):
    """Only b has one. Its last hour lacks 1 MW."""
    rows = (
        existing("base", 500, variable_cost=10)
        | existing("peaker", 9, variable_cost=100)
        | existing("link", 150)
    )
    tables = run(tmp_path, APART, rows | {"system@b.lost_load_cost": 700}, {"a": at(50), "b": SPIKE})
    lost = of(tables, "costs").query("kind == 'lost_load'").groupby("zone")["cost"].sum()
    assert verdicts(tables)["two_layer"] and lost.to_dict() == pytest.approx({"a": 0, "b": 700 * 365})


def test_a_groups_build_limit_is_a_years(tmp_path):
    technologies = {name: {"kind": "dispatchable", "group": "new"} for name in PLANTS}
    technologies["dear"] = {"kind": "dispatchable"}
    rows = PEAKER | {"base.investment": 20_000, "base.variable_cost": 10, "new.build_limit": 120}
    rows |= {"dear.investment": 900_000, "dear.variable_cost": 200} | existing("link", 500)
    assert built(run(tmp_path, technologies, rows, {"a": at(50), "b": at(100)})) == {"base": 120, "dear": 30}
