"""What a row with a zone or region means, and series by zone."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml
from support.cases import by, parameter_csv
from support.grids import HOURS, ends, grid_case, line, load, plant
from support.public import REPOSITORY

import mixplan

ZONES = ["north", "east", "south"]
COAST = {"coast": ["east", "south"]}
LOADS = dict.fromkeys(ZONES, 100)
GREEN = {
    "gas": "dispatchable",
    "wind": {"kind": "variable", "group": "green"},
    "solar": {"kind": "variable", "group": "green"},
}


def solved(folder, loads, rows, technologies=None, **keys):
    return mixplan.run(
        grid_case(folder, loads, rows, technologies, regions=COAST, **keys), solver={"gap": 1e-9}
    )


def mean_output(tables, *keys):
    return {key: mwh / HOURS for key, mwh in by(tables["generation"], "generation", *keys).items()}


def write_series(case, series, **columns):
    table = pd.DataFrame(columns)
    table.insert(0, "time", pd.date_range("2021-01-01", periods=len(table), freq="h"))
    table.to_csv(case.with_name("series.csv"), index=False)
    entries = {name: {"file": "series.csv"} | keys for name, keys in series.items()}
    case.write_text(yaml.safe_dump(yaml.safe_load(case.read_text()) | {"series": entries}, sort_keys=False))
    return case


RATES = {"gas.variable_cost": 10, "gas@coast.variable_cost": 20, "gas@south.variable_cost": 40}


def test_a_zones_rate_beats_a_regions_which_beats_a_blank(tmp_path):
    prices = by(solved(tmp_path, LOADS, RATES)["prices"], "price", "zone")
    assert prices == pytest.approx({"north": 10, "east": 20, "south": 40})


def test_a_later_table_overrides_by_area_and_scale_reaches_all_areas(tmp_path):
    case = grid_case(tmp_path, LOADS, RATES, regions=COAST)
    (tmp_path / "later.csv").write_text(parameter_csv({"gas@coast.variable_cost": 25}))

    def prices(**scenario):
        return by(mixplan.run(mixplan.load_case(case, **scenario))["prices"], "price", "zone")

    assert prices(parameters=[tmp_path / "later.csv"]) == pytest.approx(
        {"north": 10, "east": 25, "south": 40}
    )
    assert prices(scale={"gas.variable_cost": 2}) == pytest.approx({"north": 20, "east": 40, "south": 80})
    assert prices(scale={"gas@coast.variable_cost": 3}) == pytest.approx(
        {"north": 10, "east": 60, "south": 40}
    )


def test_limits_on_zones_regions_groups_and_the_whole_all_hold(tmp_path):
    """Wind is preferred to solar, and south to east to north."""
    rows = {"gas.variable_cost": 100, "solar.variable_cost": 50, "solar@east.variable_cost": 49}
    rows |= {f"wind@{zone}.variable_cost": cost for zone, cost in zip(ZONES, (90, 2, 1), strict=True)}
    rows |= {"wind@south.capacity_limit": 30, "wind@coast.capacity_limit": 70, "wind.capacity_limit": 90}
    rows |= {"green@coast.capacity_limit": 85, "solar@north.capacity_limit": 0}
    made = mean_output(solved(tmp_path, LOADS, rows, GREEN), "technology", "zone")
    assert [made["wind", zone] for zone in ZONES] == pytest.approx([20, 40, 30])
    assert [made["solar", zone] for zone in ZONES] == pytest.approx([0, 15, 0])


def test_a_cap_on_a_region_leaves_the_rest_free(tmp_path):
    rows = {"gas.co2": 0.5, "wind.variable_cost": 10, "solar.variable_cost": 20, "wind@east.variable_cost": 5}
    made = mean_output(
        solved(tmp_path, LOADS, rows | {"system@coast.co2_cap": load(60)}, GREEN), "technology", "zone"
    )
    assert [made["gas", zone] for zone in ZONES] == pytest.approx([100, 20, 100])


def test_an_amount_needs_no_zone_where_only_one_is_possible(tmp_path):
    technologies = {"gas": "dispatchable", "dam": {"kind": "dispatchable", "zones": ["north", "east"]}}
    rows = {"gas.variable_cost": 10, "dam@coast.existing": 30, "dam.build_limit": 0}
    made = mean_output(solved(tmp_path, LOADS, rows, technologies), "technology", "zone")
    assert {zone: mw for (name, zone), mw in made.items() if name == "dam"} == pytest.approx(
        {"north": 0, "east": 30}
    )


def test_a_regions_demand_scales_its_loads_by_one_factor(tmp_path):
    case = grid_case(
        tmp_path, ZONES, RATES | {"system@coast.demand": load(80)}, regions=COAST, time={"mode": "full"}
    )
    write_series(case, {"load": {"column": "{zone}"}}, north=[5, 9], east=[5, 15], south=[40, 20])
    assert mean_output(mixplan.run(case), "zone") == pytest.approx({"north": 7, "east": 20, "south": 60})


def test_zones_without_a_series_get_equal_parts(tmp_path):
    tables = solved(
        tmp_path, ZONES, RATES | {"system@coast.demand": load(80), "system@north.demand": load(7)}
    )
    assert mean_output(tables, "zone") == pytest.approx({"north": 7, "east": 40, "south": 40})


def test_a_reserve_stands_on_the_coincident_peak(tmp_path):
    """The zones' own peaks add up to 200 MW."""
    rows = {"gas.investment": 1e5, "system.reserve_margin": 0.5} | line("north_south", 500)
    case = grid_case(tmp_path, ["north", "south"], rows, lines=ends("north_south"), time={"mode": "full"})
    write_series(case, {"load": {"column": "{zone}"}}, north=[100, 20, 70], south=[10, 100, 70])
    assert mixplan.run(case)["capacity"]["new"].sum() == pytest.approx(1.5 * 140)


def test_a_series_takes_its_keys_by_area(tmp_path):
    rows = {key: row for zone in ZONES for key, row in plant("wind", zone, 100).items()} | {
        "gas.variable_cost": 10
    }
    technologies = {"gas": "dispatchable", "wind": {"kind": "variable", "series": "wind"}}
    case = grid_case(tmp_path, LOADS, rows, technologies, regions=COAST)
    keys = {
        "column": "inland",
        "capacity": "10 MW",
        "zones": {"coast": {"column": "sea"}, "south": {"capacity": "20 MW"}},
    }
    made = mean_output(
        mixplan.run(write_series(case, {"wind": keys}, inland=[1, 3], sea=[4, 8])), "technology", "zone"
    )
    assert [made["wind", zone] for zone in ZONES] == pytest.approx([20, 60, 30])


@pytest.mark.parametrize("count", [1, 6])
def test_the_number_of_typical_days_does_not_grow_with_the_series(tmp_path, count):
    zones, random = [f"z{number}" for number in range(count)], np.random.default_rng(1)
    technologies = {"gas": "dispatchable", "wind": {"kind": "variable", "series": "wind"}}
    columns = {f"{name} {zone}": random.random(HOURS).round(2) for name in ("load", "wind") for zone in zones}
    series = {name: {"column": f"{name} {{zone}}"} for name in ("load", "wind")}
    slots = mixplan.load_case(
        write_series(
            grid_case(tmp_path, zones, {"gas.co2": 1, "wind.co2": 0}, technologies), series, **columns
        )
    ).slots
    assert 24 <= len(slots) / 24 <= 25 + count
    for name, values in columns.items():
        assert slots.weight @ slots.profiles[name.replace(" ", "@")] == pytest.approx(values.sum(), rel=1e-3)


def test_the_manuals_example_has_the_prices_that_it_states(tmp_path):
    page = (REPOSITORY / "docs/zones.md").read_text(encoding="utf-8")
    for name, text in re.findall(r"^```\w+ (\S+)\n(.*?)^```", page, re.MULTILINE | re.DOTALL):
        (tmp_path / name).write_text(text, encoding="utf-8")
    prices = by(mixplan.run(tmp_path / "case.yaml")["prices"], "price", "zone")
    assert prices == pytest.approx({"north": 9, "east": 10, "south": 60})
