"""What a report shows of exports, retirement, reservoirs and the rules that bind."""

import numpy as np
import pytest
from support.cases import by, write_case
from support.reports import drawn
from support.two_towns import HALF, write_two_towns

import mixplan


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """The hill sells 5 MW at 30 in both hours, and closes the 115 MW of coal that it then has no use for."""
    folder = tmp_path_factory.mktemp("fleets")
    technologies = {
        "coal": {"kind": "dispatchable", "may_retire": True},
        "sales": {"kind": "export", "zones": ["hill"]},
    }
    rows = {"sales.revenue": 30, "sales.capacity_limit": 5, "coal.fixed_cost": 100}
    case = mixplan.load_case(write_two_towns(folder, rows, technologies))
    return drawn(folder, case, mixplan.run(case))


def test_exports_are_below_zero_and_in_no_mix(report):
    data, _ = report
    assert by(data["generation"], "generation", "technology")["sales"] == pytest.approx(-10 * HALF / 1e3)
    assert by(data["costs"], "cost", "kind")["revenue"] == pytest.approx(-30 * 10 * HALF / 1e6)
    assert data["dispatch"].query("technology == 'sales'")["power"].tolist() == pytest.approx([-5, -5])
    assert set(data["map"]["technology"].dropna()) == {"coal", "gas"}


def test_what_is_closed_is_shown(report):
    assert by(report[0]["retired"], "retired", "technology") == pytest.approx({"coal": 115})


def test_the_rules_that_bind_come_with_their_prices_and_the_weightiest_first(report):
    table = next(table for table in report[1]["tables"] if table["name"] == "shadow_prices")
    first = dict(zip(table["headers"], table["rows"][0], strict=True))
    assert (first["name"], first["parameter"], first["limit"]) == ("sales", "capacity_limit", "5")
    assert (first["price"], first["price unit"]) == (f"{20 * 8760 - 100:,}", "USD/MW/yr")


@pytest.mark.parametrize("time", [{"mode": "full"}, {"mode": "typical", "days": 4}])
def test_a_reservoir_fills_for_the_days_of_high_load(tmp_path, time):
    """Only 30 MW flow in, so two days at 10 MW must put by 960 MWh for the two at 50."""
    rows = {"dam.existing": 50, "dam.build_limit": 0, "dam.volume": 1500, "dam.inflow": 30 * 8760}
    series = {"load": np.repeat([10, 10.001, 50, 49.999], 24)}
    case = mixplan.load_case(write_case(tmp_path, {"dam": "reservoir"}, rows, series, time=time))
    data, found = drawn(tmp_path, case, mixplan.run(case))
    levels = data["levels"].set_index("day")["level"]
    assert levels.max() - levels.min() == pytest.approx(960, abs=0.1)
    assert levels.idxmax() == pytest.approx(2, abs=0.05)
    assert next(table for table in found["tables"] if table["name"] == "stores")["rows"] == [
        ["2030", "dam", "50", "1,500", "30"]
    ]
