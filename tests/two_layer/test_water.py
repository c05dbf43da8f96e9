"""Reservoirs and seasonal stores carry their level through all days. Docstrings have the working."""

import numpy as np
import pytest
from support.cases import write_case
from two_layer.small_grids import PEAKER, built, existing, of, run, verdicts

import mixplan

YEAR = 8760
HYDRO = {"hydro": {"kind": "reservoir", "series": "river"}, "peaker": "dispatchable"}
WET_THEN_DRY = {"river": np.repeat([200.0, 0], 96)}
TWO_DAYS = np.full(192, 100.0)
SUNNY = {"solar": {"kind": "variable", "series": "sun"}}


def hours_of(tables, name):
    return of(tables, "dispatch").query("technology == @name")


@pytest.mark.parametrize(("volume", "peaker"), [(2400, 0), (1200, 50), (0, 100)])
def test_water_is_kept_for_the_dry_day_as_far_as_it_fits(tmp_path, volume, peaker):
    tables = run(
        tmp_path, HYDRO, existing("hydro", 100, volume=volume) | PEAKER, TWO_DAYS, weather=WET_THEN_DRY
    )
    assert verdicts(tables)["two_layer"] and built(tables).get("peaker", 0) == pytest.approx(peaker)
    hours = hours_of(tables, "hydro")
    gained = np.repeat([200, 0], 24) - hours["output"] - hours["spill"]
    assert (hours["level"] - np.roll(hours["level"], 1)).tolist() == pytest.approx(gained.tolist(), abs=1e-5)
    assert hours["level"].max() == pytest.approx(volume, abs=1e-5)


def test_a_lack_of_energy_is_built_for_though_it_is_within_the_tolerance(tmp_path):
    rows = existing("hydro", 100, volume=2388) | PEAKER
    tables = run(tmp_path, HYDRO, rows, TWO_DAYS, weather=WET_THEN_DRY)
    assert built(tables) == {"peaker": 0.5} and of(tables, "summary")["unserved"].item() == 0
    assert "peaker" in of(tables, "rounds")["tightened"][0]


def test_too_little_water_fails(tmp_path):
    rows = existing("hydro", 100, volume=2400, min_level=0.5) | existing("peaker", 40, variable_cost=9)
    assert not any(verdicts(run(tmp_path, HYDRO, rows, TWO_DAYS, weather=WET_THEN_DRY)).values())


def test_days_release_alike_where_it_costs_the_same(tmp_path):
    rows = existing("hydro", 100, volume=9000, inflow=30 * YEAR) | existing("peaker", 100, variable_cost=50)
    tables = run(tmp_path, HYDRO, rows, TWO_DAYS, weather=WET_THEN_DRY)
    assert hours_of(tables, "hydro").groupby("day")["output"].mean().tolist() == pytest.approx([30, 30])


def test_the_stated_peak_may_draw_on_the_reservoir(tmp_path):
    rows = existing("hydro", 120, volume=2400) | PEAKER | {"system.peak": 120}
    tables = run(tmp_path, HYDRO, rows, np.repeat([100.0, 90], 96), weather=WET_THEN_DRY)
    assert verdicts(tables)["two_layer"] and not built(tables)


@pytest.mark.parametrize("seasonal", [True, False])
def test_a_seasonal_store_is_sized_for_the_dark_days(tmp_path, seasonal):
    """Two dark days take 4,800 MWh, which are 6,000 in the store and 7,500 charged on the one with sun."""
    technologies = SUNNY | {"hydrogen": {"kind": "storage", "seasonal": seasonal}}
    rows = {f"hydrogen.{part}investment": 20_000 for part in ("", "energy_", "charge_")}
    rows |= {"hydrogen.efficiency": 0.64, "solar.investment": 20_000}
    tables = run(
        tmp_path, technologies, rows, np.full(288, 100.0), weather={"sun": np.repeat([1.0, 0, 0], 96)}
    )
    assert verdicts(tables)["two_layer"] == seasonal
    if seasonal:
        sizes = of(tables, "capacity").query("technology == 'hydrogen'").iloc[-1]
        assert sizes[["capacity", "energy_capacity", "charge_capacity"]].tolist() == pytest.approx(
            [100, 6000, 312.5]
        )
        assert built(tables)["solar"] == pytest.approx(412.5)


def test_water_goes_where_the_cap_needs_it(tmp_path):
    """By cost, the water would save the dear clean plant on the second day; the cap needs it to save coal."""
    technologies = HYDRO | {"base": "dispatchable"}
    rows = existing("hydro", 100, volume=9000, inflow=25 * YEAR) | existing("peaker", 100, variable_cost=50)
    rows |= existing("base", 100, variable_cost=10, co2=1) | {"system.co2_cap": 75 * YEAR}
    rows |= {"peaker.existing": 50}
    tables = run(tmp_path, technologies, rows, np.repeat([100.0, 200], 96), weather=WET_THEN_DRY)
    summary = of(tables, "summary").iloc[0]
    assert summary["passed"] and summary["cost"] == pytest.approx(YEAR * (75 * 10 + 50 * 50))


@pytest.mark.slow
def test_a_year_of_seasons_costs_what_the_hourly_plan_does(tmp_path):
    days = np.arange(YEAR) / YEAR * 2 * np.pi
    series = {"load": (100 + 20 * np.cos(days)).round(2), "river": (90 - 80 * np.cos(days)).round(2)}
    case = write_case(
        tmp_path, HYDRO, existing("hydro", 150, volume=150_000) | PEAKER, series, start="2021-01-01"
    )
    hourly = mixplan.run(case, "least_cost")["summary"]["cost"].item()
    summary = of(mixplan.run(case, "two_layer"), "summary").iloc[0]
    assert summary["passed"] and summary["cost"] == pytest.approx(hourly, rel=0.005)
    assert summary["planned_cost"] == pytest.approx(hourly, rel=0.02)
