"""One plan for several weather years, worked by hand."""

import pytest
from support.cases import by, solve
from support.generated_grids import loaded_grid

import mixplan
from mixplan.errors import InputError
from mixplan.solve import least_cost

YEAR = 8760
TECHNOLOGIES = {"wind": {"kind": "variable", "series": "wind"}, "gas": "dispatchable"}
ROWS = {"gas.variable_cost": 50, "gas.investment": 0, "gas.co2": 0.5, "wind.investment": 0.35 * 50 * YEAR}


def calm_and_windy(folder, rows=(), method="least_cost", settings=None, **keys):
    """A MW of wind gives 0.2 MW in 2021 and 0.4 in 2022, and costs as much as 0.35 MW of gas."""
    series = {"load": [100] * 730, "wind": [0.2] * 365 + [0.4] * 365}
    keys = {"series": series, "step": "D", "start": "2021-01-01", "time": {"mode": "years"}} | keys
    return solve(folder, TECHNOLOGIES, ROWS | dict(rows), method, settings, **keys)


def wind(tables):
    return by(tables["capacity"], "new", "technology")["wind"]


def test_a_cap_holds_in_each_year_and_not_only_on_average(tmp_path):
    tables = calm_and_windy(tmp_path, {"system.co2_cap": 0.5 * 70 * YEAR})
    assert wind(tables) == pytest.approx(150)
    assert by(tables["weather_years"], "co2", "weather") == pytest.approx(
        {"2021": 35 * YEAR, "2022": 20 * YEAR}
    )
    assert tables["summary"]["cost"][0] == pytest.approx(50 * YEAR * (0.35 * 150 + 55))
    assert set(tables["dispatch"]["day"]) == {"2021", "2022"}


@pytest.mark.parametrize(("weight", "built"), [(0, 250), (0.4, 250), (0.6, 0)])
def test_a_weight_on_the_worst_year_discounts_the_good_one(tmp_path, weight, built):
    # A MW saves 0.3 on the mean and 0.2 in the worst year, so at 0.25 it pays up to a weight of a half.
    settings = {"worst_weight": weight, "worst_share": 0.5}
    tables = calm_and_windy(tmp_path, {"wind.investment": 0.25 * 50 * YEAR}, settings=settings)
    plan, worst = tables["summary"].iloc[0], 50 * YEAR * (100 + 0.05 * built)
    assert (wind(tables), plan["worst_cost"]) == pytest.approx((built, worst), abs=1e-3)
    assert plan["bound"] == pytest.approx((1 - weight) * plan["cost"] + weight * worst)


def test_a_store_carries_nothing_from_one_year_to_another(tmp_path):
    technologies = {"hydro": {"kind": "reservoir", "series": "water"}, "gas": "dispatchable"}
    rows = {"hydro.volume": 1e7, "hydro.investment": 0, "gas.variable_cost": 50, "gas.investment": 0}
    series = {"load": [100] * 730, "water": [200] * 365 + [0] * 365}
    tables = solve(
        tmp_path, technologies, rows, series=series, step="D", start="2021-01-01", time={"mode": "years"}
    )
    assert list(tables["weather_years"]["cost"]) == pytest.approx([0, 50 * 100 * YEAR])


@pytest.mark.parametrize("seed", [0, 3])
def test_the_search_over_time_agrees_with_one_solve(tmp_path, monkeypatch, seed):
    case = loaded_grid(tmp_path, seed, days=4, start="2021-12-30", time={"mode": "years"})
    whole = mixplan.run(case, settings={"worst_weight": 0.3, "worst_share": 0.5})
    monkeypatch.setattr(least_cost, "LONG", 0)
    monkeypatch.setattr(least_cost, "Benders", None)
    split = mixplan.run(case, settings={"worst_weight": 0.3, "worst_share": 0.5})
    assert split["summary"]["objective"][0] == pytest.approx(whole["summary"]["objective"][0], rel=1e-7)


def test_other_methods_and_a_single_year_are_refused(tmp_path):
    with pytest.raises(InputError, match="frontier cannot plan on"):
        calm_and_windy(tmp_path, method="frontier")
    with pytest.raises(InputError, match="needs two calendar years"):
        calm_and_windy(tmp_path, step="h")
