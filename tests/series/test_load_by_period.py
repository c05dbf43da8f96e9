"""A load whose shape differs by period."""

import numpy as np
import pandas as pd
import pytest
import yaml
from support.cases import by, command, write_case, write_config
from support.grids import HOURS

import mixplan
from mixplan.errors import InputError
from mixplan.workflow import SNAKEFILE

GAS = {"gas.investment": 1e5, "gas.variable_cost": (9, 10, 11), "gas.co2": 0.5}
LATER = {"column": "now", "periods": {2031: {"column": "later"}}}
TWO_HOURS = {"now": [100, 100], "later": [50, 250]}


def case_with(folder, load, columns, rows=None, technologies=None, series=None, **keys):
    keys = {"periods": [2030, 2031, 2032], "end": 2032, "time": {"mode": "full"}} | keys
    case = write_case(folder, technologies or {"gas": "dispatchable"}, GAS | (rows or {}), **keys)
    table = pd.DataFrame(columns)
    table.set_axis(pd.date_range("2021-01-01", periods=len(table), freq="h")).to_csv(folder / "load.csv")
    entries = {name: {"file": "load.csv"} | own for name, own in ({"load": load} | (series or {})).items()}
    case.write_text(case.read_text() + yaml.safe_dump({"series": entries}, sort_keys=False))
    return case


def capacities(tables):
    return list(by(tables["capacity"], "capacity", "year").values())


def test_each_period_has_the_shape_and_level_of_its_series(tmp_path):
    case_with(tmp_path, LATER, TWO_HOURS)
    write_config(tmp_path, "studies: {a: {case: case.yaml, method: least_cost}}")
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    ended = command(tmp_path, "results/a/summary.parquet", "--cores", 1, program="snakemake")
    tables = mixplan.read_results(tmp_path / "results/a")
    assert capacities(tables) == pytest.approx([100, 250, 250])
    assert tables["generation"]["generation"].tolist() == pytest.approx(
        [100 * HOURS, 150 * HOURS, 150 * HOURS]
    )
    assert "does not use series" not in ended.stderr


def test_demand_scales_each_shape_and_the_reserve_follows_its_peak(tmp_path):
    rows = {"system.demand": 120 * HOURS, "system.reserve_margin": 0.5}
    tables = mixplan.run(case_with(tmp_path, LATER, TWO_HOURS, rows, time={"mode": "annual"}))
    assert capacities(tables) == pytest.approx([180, 300, 300])


def test_a_study_that_starts_later_starts_with_the_later_load(tmp_path):
    case = case_with(tmp_path, LATER, TWO_HOURS)
    assert capacities(mixplan.run(case, overrides={"periods": [2032]})) == pytest.approx([250])


def test_zones_part_a_demand_by_their_loads_of_that_period(tmp_path):
    columns = {"a 2030": [1, 1], "b 2030": [1, 1], "a 2031": [2, 4], "b 2031": [1, 1]}
    keys = {"zones": ["a", "b"], "periods": [2030, 2031], "end": 2031}
    case = case_with(tmp_path, {"column": "{zone} {period}"}, columns, {"system.demand": 100 * HOURS}, **keys)
    made = by(mixplan.run(case)["generation"], "generation", "zone", "year")
    assert np.array(list(made.values())) / HOURS == pytest.approx([50, 75, 50, 25])


def year_with_two_peaks():
    now, later = np.full((2, HOURS), 100.0) + np.random.default_rng(1).random((2, HOURS))
    now[200], later[5000] = 150, 180
    return {"now": now, "later": later}


def test_typical_days_hold_the_peak_of_each_load(tmp_path):
    tables = mixplan.run(case_with(tmp_path, LATER, year_with_two_peaks(), time={"days": 2}))
    assert capacities(tables) == pytest.approx([150, 180, 180])
    assert tables["summary"]["operated_cost"].item() == pytest.approx(tables["summary"]["cost"].item())


def test_generated_weather_keeps_each_load(tmp_path):
    columns = year_with_two_peaks() | {"wind": np.random.default_rng(2).random(HOURS)}
    technologies = {"gas": "dispatchable", "wind": {"kind": "variable", "series": "wind"}}
    keys = {"series": {"wind": {"column": "wind"}}, "time": {"days": 2, "weather": "generated", "years": 1}}
    case = case_with(tmp_path, LATER, columns, {"wind.build_limit": 0}, technologies, **keys)
    assert capacities(mixplan.run(case, operate=False)) == pytest.approx([150, 180, 180])


@pytest.mark.parametrize(
    ("method", "settings"), [("fuzzy", {"levels": [0.5]}), ("robust", {"co2_cuts": [0], "samples": 2})]
)
def test_other_methods_build_for_it(tmp_path, method, settings):
    tables = mixplan.run(case_with(tmp_path, LATER, TWO_HOURS), method, settings)
    assert tables["capacity"].query("year == 2031")["capacity"].to_numpy() == pytest.approx(250)


def test_two_layer_refuses_it(tmp_path):
    with pytest.raises(InputError, match="two_layer takes one shape of the load"):
        mixplan.run(case_with(tmp_path, LATER, year_with_two_peaks()), "two_layer")


@pytest.mark.parametrize(
    ("load", "series", "said"),
    [
        ({"column": "now", "periods": {"soon": {}}}, {}, "load.periods gives keys by year"),
        ({"column": "now", "periods": {2031: {"column": "then"}}}, {}, "unknown column 'then'"),
        ({"column": "now"}, {"wind": LATER}, "only the series named load may differ by period"),
    ],
)
def test_mistakes(tmp_path, load, series, said):
    with pytest.raises(InputError, match=said):
        mixplan.load_case(case_with(tmp_path, load, TWO_HOURS, series=series))


def test_an_economy_with_zones_refuses_it(tmp_path):
    economy = {"table": "io.csv", "unit": "USD", "output": "Output", "electricity": "Power"}
    with pytest.raises(InputError, match="their load cannot differ by period"):
        mixplan.load_case(case_with(tmp_path, LATER, TWO_HOURS, zones=["a", "b"], economy=economy))
