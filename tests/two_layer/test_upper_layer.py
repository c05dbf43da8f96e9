import numpy as np
import pandas as pd
import pytest
from support.cases import write_case
from two_layer.small_grids import PEAKER, PLANTS, built, of, planned

import mixplan
from mixplan.errors import InputError, MixplanError

FLAT = np.full(24, 100.0)
YEAR = pd.date_range("2021-01-01", periods=8760, freq="h")
WHOLE_YEAR = {"start": "2021-01-01", "time": {"days": 1}}
ONE = {"base": "dispatchable"}


def equation_15(emitted, quota, price=150, penalty=600, share=0.4):
    if emitted <= quota * (1 + share):
        return price * (emitted - quota)
    return price * share * quota + penalty * (emitted - quota - share * quota)


@pytest.mark.parametrize(("factor", "per_mwh"), [(0.4, -52.5), (0.89, 21), (1.25, 45 + 120)])
def test_carbon_cost_is_equation_15_in_each_range(tmp_path, factor, per_mwh):
    rows = {"base.existing": 100, "base.build_limit": 0, "base.co2": factor, "system.free_quota": 0.75}
    rows |= {"system.carbon_price": 150, "system.purchase_limit": 0.4, "system.carbon_penalty": 600}
    tables = planned(tmp_path, ONE, rows, FLAT, discount_rate=0.1)
    yearly = equation_15(factor * 876_000, 0.75 * 876_000)
    assert yearly == pytest.approx(per_mwh * 876_000)
    assert of(tables, "carbon")["cost"].tolist() == pytest.approx([yearly] * 12)
    discounted = sum(yearly / 12 / (1 + 0.1 / 12) ** month for month in range(1, 13))
    assert of(tables, "comparison")["carbon"][0] == pytest.approx(discounted)
    assert of(tables, "summary")["cost"][0] == pytest.approx(discounted)


@pytest.mark.slow
def test_a_unit_is_built_for_the_month_whose_peak_needs_it(tmp_path):
    rows = {"base.existing": 120, "base.investment": 1e5, "base.unit_size": 50, "system.reserve_margin": 0.1}
    load = np.where(YEAR.month == 8, 115.0, 100.0)
    tables = planned(tmp_path, ONE, rows, load, discount_rate=0.1, **WHOLE_YEAR)
    assert of(tables, "capacity")["new"].round(6).tolist() == [0] * 7 + [50] + [0] * 4
    assert of(tables, "summary")["cost"][0] == pytest.approx(50 * 1e5 / (1 + 0.1 / 12) ** 7)
    assert of(tables, "generation")["generation"].mean() == pytest.approx(load.sum())


def test_the_build_limit_is_yearly_so_a_large_unit_fits(tmp_path):
    rows = {"base.investment": 1e5, "base.unit_size": 100, "base.build_limit": 100}
    assert built(planned(tmp_path, ONE, rows, FLAT)) == {"base": 100}
    with pytest.raises(MixplanError, match="build limit"):
        planned(tmp_path, ONE, rows, FLAT * 1.5)


@pytest.mark.parametrize(("limits", "peaker"), [("yearly", 0), ("monthly", 40)])
def test_the_co2_cap_is_yearly_and_the_fuel_limit_monthly_only_in_the_papers_form(tmp_path, limits, peaker):
    """January takes 160 MW and the year 120 on average, which is what the coal and the cap allow."""
    plants = PLANTS | {"base": {"kind": "dispatchable", "fuel": "coal"}}
    rows = {"base.existing": 200, "base.build_limit": 0, "base.co2": 1, "base.fuel_use": 2} | PEAKER
    rows |= {"system.co2_cap": 120 * 8760, "coal.supply_limit": 2 * 120 * 8760}
    settings = {"limits": limits, "blocks": 1}
    tables = planned(tmp_path, plants, rows, np.repeat([160.0, 80.0], 24), settings, start="2021-01-31")
    assert built(tables).get("peaker", 0) == pytest.approx(peaker)


def test_the_energy_reserve_counts_what_plants_could_make(tmp_path):
    rows = {"base.investment": 1e5, "base.utilisation": 0.5, "system.energy_reserve": 0.1}
    assert built(planned(tmp_path, ONE, rows, FLAT)) == {"base": 220}


def test_the_negative_reserve_counts_how_far_plants_turn_down(tmp_path):
    rows = {
        "base.existing": 100,
        "base.build_limit": 0,
        "base.min_output": 0.8,
        "system.negative_reserve": 0.35,
    }
    assert built(planned(tmp_path, PLANTS, rows | PEAKER, FLAT), "traditional") == {"peaker": 15}


@pytest.mark.slow
def test_maintenance_goes_to_the_months_of_low_load(tmp_path):
    rows = {"base.investment": 1e5, "base.maintenance": 0.05, "system.reserve_margin": 0}
    tables = planned(tmp_path, ONE, rows, np.where(YEAR.month <= 6, 100.0, 70.0), **WHOLE_YEAR)
    assert of(tables, "monthly_credit")["in_service"].tolist() == pytest.approx([1] * 6 + [0.9] * 6)
    assert built(tables) == {"base": 100}


def test_maintenance_is_built_for_when_no_month_has_room(tmp_path):
    rows = {"base.investment": 1e5, "base.maintenance": 0.2, "base.min_output": 0.3, "base.unit_size": 25}
    tables = planned(tmp_path, ONE, rows | {"system.reserve_margin": 0}, FLAT)
    assert built(tables) == {"base": 125}
    assert of(tables, "commitment")["units"].unique().tolist() == [4]


@pytest.mark.slow
def test_hydro_counts_with_its_expected_output(tmp_path):
    plants = {
        "peaker": "dispatchable",
        "hydro": {"kind": "dispatchable", "series": "river", "renewable": True},
    }
    rows = {
        "hydro.existing": 100,
        "hydro.build_limit": 0,
        "system.reserve_margin": 0.1,
        "peaker.fixed_cost": 900,
    }
    river = {"river": np.where(YEAR.month <= 9, 0.8, 0.3)}
    tables = planned(tmp_path, plants, rows | PEAKER, np.full(8760, 100.0), weather=river, **WHOLE_YEAR)
    peaker = of(tables, "capacity").query("technology == 'peaker'")["capacity"]
    # September's last quarter hour is 3/8 of the way to October's river.
    assert peaker.tolist() == pytest.approx([30] * 8 + [100 - 61.25] + [80] * 3)


def test_the_traditional_model_takes_mean_output_for_credit_and_fails_the_night(tmp_path):
    plants = {"peaker": "dispatchable", "solar": {"kind": "variable", "series": "sun"}}
    rows = {"solar.existing": 100, "solar.build_limit": 0, "system.reserve_margin": 0} | PEAKER
    sun = np.r_[np.zeros(6), np.full(12, 0.6), np.zeros(6)]
    tables = planned(tmp_path, plants, rows, FLAT, {"blocks": 1}, weather={"sun": sun})
    assert built(tables, "traditional") == {"peaker": 70}
    assert built(tables) == {"peaker": 100}
    assert tables["summary"][["rounds", "passed"]].to_numpy().tolist() == [[1, True], [1, False]]


def test_the_renewable_share_is_met_over_each_year(tmp_path):
    plants = ONE | {"wind": "variable"}
    rows = {"base.investment": 1e5, "base.unit_size": 100, "wind.investment": 1e5, "wind.availability": 0.3}
    rows |= {"wind.fixed_cost": 1000, "system.renewable_build_share": 0.2, "system.reserve_margin": 0}
    new = of(planned(tmp_path, plants, rows, FLAT), "capacity").query("new > 1e-6")
    assert new[["month", "technology", "new"]].round(6).to_numpy().tolist() == [
        [1, "base", 100],
        [12, "wind", 25],
    ]


def test_periods_of_several_years_become_months_with_each_years_numbers(tmp_path):
    demand = [{"year": 2030, "value": 876_000}, {"year": 2033, "value": 876_000 * 1.3}]
    rows = {"base.investment": 1e5, "base.fixed_cost": 1000, "system.demand": demand}
    tables = planned(tmp_path, ONE, rows, FLAT, periods=[2030, 2032], end=2033)
    assert of(tables, "capacity")["capacity"].tolist() == pytest.approx(np.repeat([100, 110, 120, 130], 12))


@pytest.mark.parametrize(
    ("series", "step", "cause"),
    [
        (None, "h", "needs a series named load"),
        ({"load": FLAT}, "3h", "coarsest step is 3 h"),
        ({"load": FLAT[:10]}, "h", "a whole day"),
    ],
)
def test_series_that_cannot_be_operated_are_refused(tmp_path, series, step, cause):
    case = write_case(tmp_path, ONE, {"base.investment": 1e5, "system.demand": 1e6}, series, step)
    with pytest.raises(InputError, match=cause):
        mixplan.run(case, "two_layer")


@pytest.mark.parametrize(("blocks", "solar", "curtailed"), [(1, 200, 0.5), (2, 100, 0)])
def test_blocks_let_the_upper_layer_see_curtailment(tmp_path, caplog, blocks, solar, curtailed):
    plants = ONE | {"solar": {"kind": "variable", "series": "sun"}}
    rows = {"base.existing": 100, "base.build_limit": 0, "base.variable_cost": 50, "solar.investment": 1e5}
    tables = planned(
        tmp_path, plants, rows, FLAT, {"blocks": blocks}, weather={"sun": np.repeat([0, 1, 1, 0], 6)}
    )
    assert built(tables) == {"solar": solar}
    assert of(tables, "comparison")["curtailed"][0] == pytest.approx(curtailed)
    assert ("raise the setting `blocks`" in caplog.text) == (blocks == 1)


def test_advice_names_the_build_limit_as_the_case_does(tmp_path):
    rows = {"base.investment": 1000, "base.variable_cost": 10, "base.build_limit": 60}
    case = write_case(tmp_path, {"base": "dispatchable"}, rows, {"load": np.full(24, 100.0)})
    with pytest.raises(MixplanError, match=r"ease base\.build_limit enough to allow 40 MW more"):
        mixplan.run(case, "two_layer")
