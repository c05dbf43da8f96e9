"""Plant lists, retirement, must_run, renewable shares, sized stores and trade under two_layer."""

import numpy as np
import pytest
from two_layer.small_grids import PEAKER, PLANTS, built, existing, of, run, verdicts

from mixplan.errors import InputError

YEAR = 8760
FLAT, SPIKE = np.full(24, 100.0), np.r_[np.full(23, 100.0), 160]
DAYLIGHT = np.repeat([0.0, 1, 0], [6, 12, 6])
MEANS = {"blocks": 1}


def capacity(tables, name, column="capacity"):
    return (
        of(tables, "capacity").query("technology == @name").groupby("year")[column].mean().round(4).tolist()
    )


def cost(tables):
    return of(tables, "summary")["cost"].item()


def test_a_listed_plant_leaves_in_its_year_and_is_never_averaged(tmp_path):
    listed = "plant,technology,commissioned,capacity,retired\nold,base,1990,100,2031\n"
    (tmp_path / "plants.csv").write_text(listed, encoding="utf-8")
    rows, keys = (
        PEAKER | {"base.build_limit": 0, "base.variable_cost": 1, "peaker.fixed_cost": 900},
        {"plants": "plants.csv", "end": 2031},
    )
    tables = run(tmp_path, PLANTS, rows, FLAT, periods=[2030, 2031], **keys)
    assert capacity(tables, "base") == [100, 0] and capacity(tables, "peaker") == [0, 100]
    with pytest.raises(InputError, match=r"two_layer .* `plants` .* \{periods: \{start: 2030\}\}`"):
        run(tmp_path, PLANTS, rows, FLAT, **keys)


def test_what_the_days_need_is_not_retired(tmp_path):
    rows = existing("base", 300, variable_cost=1, fixed_cost=1000)
    tables = run(tmp_path, {"base": {"kind": "dispatchable", "may_retire": True}}, rows, SPIKE, MEANS)
    assert verdicts(tables) == {"two_layer": True, "traditional": False}
    assert capacity(tables, "base", "retired") == [140]


def test_a_retrofit_replaces_its_parent_in_the_days(tmp_path):
    """The cap leaves the parent a mean of 40 MW, so 60 MW of capture take 75 of it."""
    technologies = {"base": "dispatchable", "capture": {"kind": "dispatchable", "retrofit_of": "base"}}
    rows = existing("base", 200, variable_cost=1, co2=1) | {"system.co2_cap": 40 * YEAR}
    rows |= {"capture.investment": 50_000, "capture.variable_cost": 2, "capture.retrofit_yield": 0.8}
    tables = run(tmp_path, technologies, rows, FLAT)
    assert capacity(tables, "capture") == [60] and capacity(tables, "base") == [125]
    assert verdicts(tables)["two_layer"]


@pytest.mark.parametrize("committed", [{}, {"min_output": 0.1}])
def test_what_must_run_runs_in_every_hour(tmp_path, committed):
    rows = existing("base", 200, variable_cost=10) | existing(
        "peaker", 100, variable_cost=50, must_run=0.3, **committed
    )
    assert cost(run(tmp_path, PLANTS, rows, FLAT)) == pytest.approx(YEAR * (70 * 10 + 30 * 50))


@pytest.mark.parametrize("may_retire", [False, True])
def test_must_run_above_the_night_fails_unless_it_can_be_retired(tmp_path, may_retire):
    """Half of 160 MW is above the night's 60, and half of 120 is not."""
    technologies = PLANTS | {"base": {"kind": "dispatchable", "may_retire": may_retire}}
    rows = existing("base", 160, variable_cost=10, must_run=0.5) | PEAKER
    tables = run(tmp_path, technologies, rows, 60 + 80 * DAYLIGHT, MEANS)
    assert verdicts(tables)["two_layer"] == may_retire
    assert of(tables, "rounds")["shortfall"][0] == "minimum_output"
    assert capacity(tables, "base") == [120 if may_retire else 160]


def test_the_days_keep_the_renewable_share(tmp_path):
    """60% of 2,400 MWh: the day's 1,200, and 240 more through the battery, for which 300 are charged."""
    technologies = {
        "base": "dispatchable",
        "solar": {"kind": "variable", "series": "sun"},
        "battery": "storage",
    }
    rows = existing("base", 100, variable_cost=1) | existing("battery", 100, duration=9, efficiency=0.8)
    rows |= {"solar.investment": 500_000, "system.renewable_share": 0.6}
    tables = run(tmp_path, technologies, rows, FLAT, MEANS, weather={"sun": DAYLIGHT})
    assert verdicts(tables) == {"two_layer": True, "traditional": False}
    assert of(tables, "breaches", "traditional")["cap"].tolist() == ["renewable_share"]
    assert built(tables)["solar"] == pytest.approx(125, rel=0.01)
    assert of(tables, "generation").query("technology == 'base'")["generation"].mean() <= 40 * YEAR + 1


@pytest.mark.parametrize(("loss", "energy"), [(0, 60), (0.2, 75)])
def test_energy_and_charging_are_sized_by_the_days(tmp_path, loss, energy):
    """The last hour lacks 60 MWh, and only the two before it have power to spare."""
    load = np.r_[np.full(21, 100.0), 0, 0, 160]
    rows = existing("base", 100, variable_cost=1) | {"battery.self_discharge": loss}
    rows |= {f"battery.{part}investment": 20_000 for part in ("", "energy_", "charge_")}
    tables = run(
        tmp_path,
        {"base": "dispatchable", "battery": "storage"},
        rows,
        np.repeat(load, 4),
        MEANS | {"tolerance": 0},
    )
    assert verdicts(tables)["two_layer"]
    assert capacity(tables, "battery") == [60]
    assert capacity(tables, "battery", "energy_capacity")[0] == pytest.approx(energy)
    assert capacity(tables, "battery", "charge_capacity")[0] == pytest.approx(energy / (2 - loss))


def test_trade_follows_each_days_prices(tmp_path):
    """At 10 money/MWh, the plant sells 50 MW when the price is 30, and gives way to 40 MW bought at 5 or at -4."""
    trade = {
        name: {"kind": name.removesuffix("s"), "price_series": "spot"} for name in ("imports", "exports")
    }
    rows = existing("base", 200, variable_cost=10) | {"imports.capacity_limit": 40, "imports.efficiency": 1}
    rows |= {"exports.capacity_limit": 50}
    spot = np.repeat([30.0, 5, -4], [24, 12, 36])
    tables = run(tmp_path, {"base": "dispatchable"} | trade, rows, np.tile(FLAT, 3), weather={"spot": spot})
    hourly = 24 * (1500 - 50 * 30) + 12 * (600 + 40 * 5) + 36 * (600 - 40 * 4)
    assert cost(tables) == pytest.approx(hourly * YEAR / 72)


def test_imports_under_one_limit_may_be_cut_off_on_some_days(tmp_path):
    imports = {
        "near": {"kind": "import", "series": "open", "group": "all"},
        "far": {"kind": "import", "group": "all"},
    }
    rows = {
        "near.variable_cost": 1,
        "far.variable_cost": 3,
        "all.capacity_limit": 120,
        "system.upward_reserve": 0.1,
    }
    tables = run(tmp_path, imports, rows, np.full(192, 100.0), weather={"open": np.repeat([1.0, 0], 96)})
    assert verdicts(tables)["two_layer"] and cost(tables) == pytest.approx(200 * YEAR)
