"""Where the fleet comes from, what is refused, and what is said."""

import subprocess
import sys

import numpy as np
import pytest
from pytest import approx
from support.adequacy import EVENING, GAS, TWO_UNITS, YEAR, errors_off, figures, simulated, standing
from support.cases import by, command, write_case, write_config
from support.reports import drawn

import mixplan

FEW = {"years": 2}
KINDS = {"coal": "dispatchable", "gas": "dispatchable"}
ROWS = {"system.demand": 100 * YEAR, "coal.investment": 1e5, "gas.investment": 2e5, "coal.co2": 1}
ROWS |= {"coal.variable_cost": (15, 20, 25), "gas.variable_cost": (10, 30, 50), "gas.co2": 0.4}
ROWS |= {"coal.outage_rate": 0.2, "gas.outage_rate": 0.1}
TWO_PERIODS = {"periods": [2030, 2031], "end": 2031}


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ("least_cost", {}),
        ("frontier", {"objectives": ["co2"], "steps": 2}),
        pytest.param("alternatives", {"slack": 0.1, "count": 1}, marks=pytest.mark.slow),
        ("fuzzy", {"levels": [0.5]}),
        ("portfolio", {"steps": 2}),
    ],
)
def test_it_takes_the_plans_of_any_study(tmp_path, method, settings):
    case = mixplan.load_case(write_case(tmp_path, KINDS, ROWS, **TWO_PERIODS))
    source = mixplan.run(case, method, settings)
    tables = mixplan.run(case, "adequacy", FEW | {"plan": "source"}, studies={"source": source})
    summary = source["summary"]
    chosen = summary.loc[summary["chosen"].eq(True), "plan"] if "chosen" in summary else summary["plan"]
    fleets = source["capacity"][source["capacity"]["plan"].isin(chosen)]
    firm = fleets["capacity"] * fleets["technology"].map({"coal": 0.8, "gas": 0.9})
    lacking = (100 - firm.groupby([fleets["plan"], fleets["year"]]).sum()).clip(lower=0)
    assert tables["adequacy"]["unserved"].sum() == approx(lacking.sum() * YEAR)
    assert tables["summary"]["headline"].sum() == 1


@pytest.mark.slow
def test_plans_of_which_none_is_chosen_all_enter_and_one_can_be_named(tmp_path):
    case = mixplan.load_case(write_case(tmp_path, KINDS, ROWS))
    source = mixplan.run(case, "frontier", {"objectives": ["co2"], "steps": 2})
    source["summary"] = source["summary"].drop(columns="chosen")
    plans, studies = source["summary"]["plan"].tolist(), {"source": source}
    tables = mixplan.run(case, "adequacy", FEW | {"plan": "source"}, studies=studies)
    assert tables["summary"]["plan"].tolist() == plans
    assert tables["summary"]["unserved"].tolist() == approx(np.linspace(20, 10, len(plans)) * YEAR, rel=1e-4)
    assert "cost_against_risk" in drawn(tmp_path / "out", case, tables, "adequacy")[0]
    named = mixplan.run(
        case, "adequacy", FEW | {"plan": {"study": "source", "plan": plans[-1]}}, studies=studies
    )
    assert figures(named) == approx([YEAR, 10 * YEAR], rel=1e-4)
    with pytest.raises(mixplan.InputError, match="several plans"):
        mixplan.run(case, "adequacy", {"plan": "source", "standard": {"lole": 3}}, studies=studies)


def test_a_plan_builds_on_what_exists_in_the_scenario(tmp_path, caplog):
    rows = {"system.demand": 100 * YEAR, "coal.investment": 1e5, "coal.existing": 30} | standing("gas", 40)
    path = write_case(tmp_path, KINDS, rows)
    options = {"settings": FEW | {"plan": "source"}, "studies": {"source": mixplan.run(path)}}
    assert figures(mixplan.run(path, "adequacy", **options)) == [0, 0]
    halved = mixplan.load_case(path, scale={"coal.existing": 0.5}, exclude=["gas"])
    assert figures(mixplan.run(halved, "adequacy", **options)) == approx([YEAR, 55 * YEAR])
    assert "another `existing`" in caplog.text
    with pytest.raises(mixplan.InputError, match="its plan has coal"):
        mixplan.run(mixplan.load_case(path, exclude=["coal"]), "adequacy", **options)


def test_what_a_plan_closes_is_the_plant_that_expires_first(tmp_path):
    (tmp_path / "plants.csv").write_text(
        "technology,commissioned,capacity,retired\ngas,2000,100,2050\ngas,2000,60,2040\ngas,2000,100,\n"
    )
    rows = {
        "system.demand": 150 * YEAR,
        "system.peak": 150,
        "system.reserve_margin": 1 / 3,
        "gas.build_limit": 0,
    }
    rows |= {"gas.fixed_cost": 1e4, "gas.outage_rate": 0.1}
    case = write_case(
        tmp_path, {"gas": {"kind": "dispatchable", "may_retire": True}}, rows, plants="plants.csv"
    )
    tables = mixplan.run(
        case, "adequacy", {"plan": "lean", "years": 300}, studies={"lean": mixplan.run(case)}
    )
    assert errors_off(tables, 1664.4, 91_980) < 3


def test_a_plan_by_the_month_has_each_months_capacity(tmp_path):
    case = mixplan.load_case(write_case(tmp_path, GAS, {"system.demand": 100 * YEAR, "gas.investment": 1e5}))
    source = mixplan.run(case)
    monthly = source["capacity"].loc[[0] * 12].assign(month=range(1, 13), capacity=[90] * 2 + [100] * 10)
    tables = mixplan.run(
        case, "adequacy", FEW | {"plan": "source"}, studies={"source": source | {"capacity": monthly}}
    )
    assert figures(tables) == approx([59 * 24, 590 * 24])


def test_a_plan_from_a_table(tmp_path):
    (tmp_path / "plan.csv").write_text("technology,year,generation,capacity\ngas,2031,800000,100\n")
    tables = simulated(tmp_path, KINDS, ROWS, FEW | {"plan": str(tmp_path / "plan.csv")}, **TWO_PERIODS)
    assert by(tables["adequacy"], "unserved", "year") == approx({2031: 10 * YEAR})


@pytest.mark.slow
def test_generated_years_differ_and_keep_the_measured_load(tmp_path):
    random = np.random.default_rng(0)
    series = {"load": EVENING * 20, "wind": np.convolve(random.uniform(0, 1, 483), np.ones(4) / 4, "valid")}
    kinds, rows = (
        GAS | {"wind": {"kind": "variable", "series": "wind"}},
        standing("gas", 80) | standing("wind", 100),
    )
    case = mixplan.load_case(write_case(tmp_path, kinds, rows, series))
    measured = mixplan.run(case, "adequacy", FEW)
    one, two = (
        mixplan.run(case, "adequacy", {"years": 120, "weather": "generated", "batch": size}, threads=cores)
        for size, cores in ((120, 2), (70, 1))
    )
    assert figures(one) == approx(figures(two), rel=1e-12)
    assert figures(one) == approx(figures(measured), rel=0.3)
    assert figures(one, "lole_error") > [0] == figures(measured, "lole_error")
    assert set(one["risk_hours"].query("chance > 0")["hour"]) == {18, 19, 20, 21}


def test_it_names_what_it_leaves_out(tmp_path, caplog):
    rows = TWO_UNITS | {
        "gas.utilisation": 0.9,
        "gas.ramp": 0.5,
        "gas.min_output": 0,
        "system.supply_safety": 0.9,
    }
    del rows["gas.repair_time"]
    simulated(
        tmp_path, GAS | {"sales": "export"}, rows | {"sales.capacity_limit": 5, "sales.revenue": 9}, FEW
    )
    assert "leaves out utilisation, ramp (gas); supply_safety, so it may understate" in caplog.text
    assert "sells nothing through sales" in caplog.text
    assert "assumed to last 24 hours" in caplog.text


@pytest.mark.parametrize(
    ("rows", "settings", "cause"),
    [
        ({"gas.outage_rate": 1.2}, {}, r"parameters.csv.*gas.outage_rate"),
        ({"gas.outage_rate": -0.1}, {}, r"parameters.csv.*gas.outage_rate"),
        ({"gas.repair_time": 0}, {}, r"parameters.csv.*gas.repair_time.*above 0"),
        ({}, {"standard": {}}, "give `lole`"),
        ({}, {"standard": {"lolh": 3}}, "lole"),
        ({}, {"standard": {"lole": 0}}, "greater than 0"),
        ({}, {"standard": {"unserved_share": 2}}, "less than 1"),
        ({}, {"weather": "generated"}, "no weather to generate"),
    ],
)
def test_bad_input_is_refused_with_its_cause(tmp_path, rows, settings, cause):
    with pytest.raises(mixplan.InputError, match=cause):
        simulated(tmp_path, GAS, TWO_UNITS | rows, settings)


def test_the_report_opens_with_the_answer(tmp_path):
    rows = standing("gas", 100) | standing("battery", 30, duration=2)
    case = mixplan.load_case(write_case(tmp_path, GAS | {"battery": "storage"}, rows, {"load": EVENING}))
    data, found = drawn(tmp_path / "short", case, mixplan.run(case, "adequacy", FEW), "adequacy")
    assert found["text"].startswith(
        "The existing fleet can expect to lose load in 730 hours a year, and to leave 21.9 GWh"
    )
    assert "in January, from 20:00 to 22:00" in found["text"]
    assert {"risk_hours", "credit"} <= set(data)
    case = mixplan.load_case(
        write_case(tmp_path, GAS, TWO_UNITS | {"gas.existing": 900, "gas.outage_rate": 0.01})
    )
    _, found = drawn(tmp_path / "safe", case, mixplan.run(case, "adequacy", {"years": 100}), "adequacy")
    assert "upper limit, at a confidence of 95%, is about 0.72 hours" in found["text"]
    assert "±" not in f"{found['text']} {found['facts']}"


@pytest.mark.slow
def test_numba_waits_until_something_is_simulated():
    modules = "mixplan.api, mixplan.methods.adequacy.method, mixplan.methods.stress.method"
    subprocess.run(
        [sys.executable, "-c", f"import sys, {modules}; sys.exit('numba' in sys.modules)"], check=True
    )


def test_machine_code_is_kept_elsewhere_if_the_package_cannot_be_written_to(tmp_path, monkeypatch):
    from mixplan import machine_code

    (package := tmp_path / "package").mkdir()
    (tmp_path / "package/__pycache__").touch()  # No folder can be made here, whoever the user is.
    monkeypatch.setattr(machine_code.config, "CACHE_DIR", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    assert machine_code.cache_folder(package).parent == tmp_path / "cache/mixplan"
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "package/__pycache__"))
    monkeypatch.chdir(tmp_path)
    assert machine_code.cache_folder(package).parent == tmp_path / ".snakemake/mixplan"


@pytest.mark.slow
def test_the_workflow_joins_batches_of_listed_plants_and_plans_to_a_standard(tmp_path):
    rows = {
        "system.demand": 150 * YEAR,
        "gas.outage_rate": 0.1,
        "gas.build_limit": 0,
        "peaker.investment": 5e4,
    }
    case = write_case(tmp_path / "case", GAS | {"peaker": "dispatchable"}, rows, plants="plants.csv")
    (tmp_path / "case/plants.csv").write_text(
        "technology,commissioned,capacity\ngas,2000,100\ngas,2000,100\n"
    )
    config = """
        studies:
          risk: {case: case/case.yaml, method: adequacy, settings: {batch: 600}}
          safe: {case: case/case.yaml, method: adequacy, settings: {standard: {lole: 150}}}
    """
    command(write_config(tmp_path, config), "run")
    assert figures(mixplan.read_results(tmp_path / "results/risk")) == approx(
        figures(mixplan.run(case, "adequacy"))
    )
    assert mixplan.read_results(tmp_path / "results/safe")["summary"]["passed"].item()
    assert "meets the standard of 150 hours a year" in (tmp_path / "results/safe/report.html").read_text()
