"""Nothing given is ignored in silence, and nothing is free for lack of a row."""

import pytest
from support.small_systems import DEMAND, buildable, existing, system_of

import mixplan
from mixplan.case.vocabulary import VOCABULARY
from mixplan.errors import unknown

DAY = {"load": [[50] * 12 + [250] * 12]}
GAS = existing(400, variable_cost=50)


def unused(caplog, case, *arguments, **options):
    caplog.clear()
    mixplan.run(case, *arguments, **options)
    lines = [line for line in caplog.messages if line.startswith("this study does not use ")]
    assert len(lines) <= 1
    return "".join(lines).removeprefix("this study does not use ")


def test_rows_series_and_settings_that_are_not_read_are_named_once(tmp_path, caplog):
    gas, system = GAS | {"min_output": 0.4, "credit": 0.9}, {"upward_reserve": 0.1, "peak": 300}
    days, keys = DAY | {"spare": [[0.2] * 24]}, {"time": {"mode": "full", "clusters": 3}}
    case = system_of(tmp_path, days, keys, gas=gas, system=system)
    assert (
        unused(caplog, case)
        == "min_output, credit (gas); upward_reserve, peak (system); time.clusters, series.spare"
    )


def test_it_goes_by_what_each_run_reads(tmp_path, caplog):
    case = mixplan.load_case(system_of(tmp_path, DAY, gas=GAS | {"min_output": 0.1}))
    assert unused(caplog, case, "two_layer") == ""
    assert unused(caplog, case) == "min_output (gas)"
    with_margin = system_of(
        tmp_path, DAY, gas=GAS | {"credit": 0.9}, system={"peak": 300, "reserve_margin": 0}
    )
    assert unused(caplog, with_margin) == ""


def test_rows_for_years_that_no_period_takes_are_named(tmp_path, caplog):
    caps = [{"year": year, "value": 1e6} for year in (2030, 2035, 2040, 2060)]
    keys = {"periods": [2030, 2040], "end": 2049}
    case = system_of(tmp_path, None, keys, gas=GAS | {"co2": 0.5}, system=DEMAND | {"co2_cap": caps})
    assert unused(caplog, case) == "the rows for 2035, 2060 (system.co2_cap)"


def test_ranges_correlations_and_settings_that_a_method_passes_over_are_named(tmp_path, caplog):
    gas = existing(400, variable_cost=(40, 50, 60), availability=(0.8, 0.9, 1))
    keys = {"correlations": [["gas.variable_cost", "gas.availability", 0.5]]}
    case = system_of(tmp_path, None, keys, gas=gas, system=DEMAND)
    robust = {"co2_cuts": [0], "approaches": ["optimistic"], "samples": 5}
    assert (
        unused(caplog, case, "robust", robust)
        == "the spread of availability (gas); settings.samples, correlations"
    )
    assert (
        unused(caplog, case, "fuzzy", {"levels": [0.5]}) == "the spread of variable_cost (gas); correlations"
    )
    assert (
        unused(caplog, case, "stress", {"studies": ["a"], "draws": 1}, studies={"a": mixplan.run(case)}) == ""
    )


def test_what_a_scenario_excludes_is_left_out_on_purpose(tmp_path, caplog):
    case = system_of(
        tmp_path, gas=GAS, boiler=existing(9, fuel="coal", fuel_use=2), coal={"price": 9}, system=DEMAND
    )
    assert unused(caplog, mixplan.load_case(case, exclude=["boiler"])) == ""


@pytest.mark.parametrize(
    ("names", "said"),
    [
        ({"gas": {"kind": "dispatchable", "variable_cost": 50, "fixed_cost": 2e4}}, "gas has no investment"),
        (
            {"gas": {"kind": "dispatchable", "variable_cost": 50, "capacity_limit": 500}},
            "gas has no investment",
        ),
        ({"gas": existing(100, fuel="lignite", fuel_use=2)}, "lignite has no price"),
        ({"grid": {"kind": "import", "capacity_limit": 100}}, "grid has no variable_cost"),
        ({"gas": buildable(9000)}, "gas has no variable_cost"),
        ({"gas": GAS, "system": {"co2_cap": 5}}, "no co2 row for gas"),
        ({"gas": GAS | {"co2": 1}, "system": {"free_quota": 0.5}}, "no carbon_price"),
        (
            {"gas": GAS | {"co2": 1}, "system": {"co2_cap": {"value": 5, "year": 2050}}},
            "2050, and that value holds from 2030",
        ),
        ({"gas": GAS | {"existing": {"value": 5, "year": 2035}}}, "gas.existing is first given for 2035"),
    ],
)
def test_what_would_be_free_or_early_is_said(tmp_path, caplog, names, said):
    mixplan.load_case(system_of(tmp_path, **names | {"system": DEMAND | names.get("system", {})}))
    assert [said in line for line in caplog.messages] == [True]


def test_a_plant_that_cannot_grow_or_is_meant_to_be_free_is_no_doubt(tmp_path, caplog):
    old = {"kind": "dispatchable", "existing": 50, "capacity_limit": 50, "variable_cost": 0}
    mixplan.load_case(
        system_of(tmp_path, old=old, gift={"kind": "dispatchable", "investment": 0, "renewable": True})
    )
    assert caplog.messages == []


@pytest.mark.parametrize(
    ("typed", "opposite"),
    [
        ("min_capacity", "capacity_limit"),
        ("max_output", "min_output"),
        ("maximum_level", "min_level"),
        ("max_up", "min_up"),
        ("co2_floor", "co2_cap"),
        ("shutdown_cost", "start_cost"),
        ("unavailability", "availability"),
        ("min_utilisation", "utilisation"),
        ("min_availability", "availability"),
        ("max_reserve_margin", "reserve_margin"),
        ("inefficiency", "efficiency"),
        ("ineficiency", "efficiency"),
        ("non_availability", "availability"),
        ("disinvestment", "investment"),
        ("export_limit", "purchase_limit"),
        ("export_limit", "supply_limit"),
    ],
)
def test_a_hint_does_not_suggest_the_opposite(typed, opposite):
    assert f"mean {opposite!r}" not in unknown("parameter", typed, VOCABULARY)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("max_capacity", "capacity_limit"),
        ("min_outptu", "min_output"),
        ("nvestment", "investment"),
        ("leadtime", "lead_time"),
    ],
)
def test_a_hint_still_mends_a_slip(typed, meant):
    assert f"mean {meant!r}" in unknown("parameter", typed, VOCABULARY)
