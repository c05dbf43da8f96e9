from functools import partial

import pytest
from support.cases import solve

from mixplan import MixplanError

YEAR = 8760
LOAD = {"system.demand": 100 * YEAR, "plant.investment": 1e6}


@pytest.fixture(params=["highs", "gurobi"])
def failure(request, tmp_path):
    pytest.importorskip({"highs": "highspy", "gurobi": "gurobipy"}[request.param])

    def message(rows, technologies=None, **keys):
        with pytest.raises(MixplanError) as raised:
            partial(solve, solver=request.param)(
                tmp_path, technologies or {"plant": "dispatchable"}, LOAD | rows, **keys
            )
        return str(raised.value)

    return message


def test_a_shortfall_is_named_with_its_year_its_amount_and_the_limit(failure):
    message = failure({"plant.capacity_limit": 80})
    assert "the load falls short by 20 MW in 2030" in message
    assert "plant: the capacity limit (80 MW) in 2030" in message
    assert "ease plant.capacity_limit by 20 MW" in message


def test_a_remedy_is_not_put_in_a_unit_that_its_parameter_lacks(failure):
    late = failure({"plant.existing": 50, "plant.lead_time": 2})
    assert "ease plant.lead_time enough to allow 50 MW more in 2030" in late
    rationed = failure({"plant.capacity_limit": 100, "plant.utilisation": 0.5})
    assert "ease plant.utilisation enough to allow 438,000 MWh/yr more" in rationed


def test_only_the_years_in_conflict_are_named(failure):
    demand = [{"year": 2030, "value": 50 * YEAR}, {"year": 2035, "value": 100 * YEAR}]
    message = failure({"system.demand": demand, "plant.capacity_limit": 80}, periods=[2030, 2035], end=2039)
    assert "2035" in message
    assert "2030" not in message


def test_a_year_between_two_rows_names_both_and_no_other(failure):
    limits = [{"year": year, "value": mw} for year, mw in ((2020, 10), (2025, 70), (2035, 90), (2040, 99))]
    message = failure({"plant.capacity_limit": limits})
    assert [year for year in (2020, 2025, 2035, 2040) if f"in {year}" in message] == [2025, 2035]


def test_a_limit_that_is_not_in_the_way_is_not_blamed(failure):
    message = failure({"plant.co2": 1, "system.co2_cap": 60 * YEAR, "plant.capacity_limit": 500})
    assert "ease the yearly CO2 cap by 350,400 t/yr in 2030" in message
    assert "capacity limit" not in message


def test_limits_that_contradict_each_other_are_found(failure):
    assert "plant: the capacity limit is exceeded by 50 MW" in failure(
        {"plant.existing": 200, "plant.capacity_limit": 150}
    )


def test_a_missing_reserve_is_named_with_whole_units_too(failure):
    message = failure(
        {"plant.unit_size": 50, "plant.build_limit": 120, "system.peak": 100, "system.reserve_margin": 0.1}
    )
    assert "the peak with its reserve falls short by 10 MW in 2030" in message
    assert "build limit" in message


def test_an_unbounded_model_names_the_technology(failure):
    rows = {
        "plant.variable_cost": -500,
        "store.investment": 1e4,
        "store.duration": 1,
        "store.efficiency": 0.5,
    }
    message = failure(
        rows | {"idle.investment": 1e6}, {"plant": "dispatchable", "store": "storage", "idle": "dispatchable"}
    )
    assert "unbounded" in message
    assert "without end as plant grows" in message
    assert "idle" not in message


def test_a_fuel_is_named_in_its_own_unit(failure):
    rows = {"plant.fuel_use": {"value": 0.3, "unit": "t/MWh"}, "coal.supply_limit": 200_000}
    message = failure(rows, {"plant": {"kind": "dispatchable", "fuel": "coal"}})
    assert "ease coal.supply_limit by 62,800 t/yr in 2030" in message
