"""A study with zones, a line and a list of plants, through the real workflow and each command."""

import json

import highspy
import pandas as pd
import pytest
from support.cases import command, write_config
from support.study_folders import clone, edit
from support.two_towns import COST, HALF, write_two_towns

from mixplan.workflow import SNAKEFILE

PLANTS = """\
plant,technology,zone,commissioned,capacity,retired
Quay,coal,port,2000,10,
Dock,coal,port,2010,5,
Ruin,coal,port,1950,99,1990
"""
SALES = 5 * 8760
"""MWh a year, which the hill makes at 10 and sells at 30."""
EJ = 3.6e-9


@pytest.fixture(scope="module")
def towns(tmp_path_factory):
    folder = write_config(
        tmp_path_factory.mktemp("towns"), "studies: {plan: {case: land/case.yaml, method: least_cost}}"
    )
    rows = {"coal@port.existing": [], "sales.revenue": 30, "sales.capacity_limit": 5}
    write_two_towns(
        folder / "land", rows, {"sales": {"kind": "export", "zones": ["hill"]}}, plants="plants.csv"
    )
    (folder / "land/plants.csv").write_text(PLANTS)
    (folder / "Snakefile").write_text(SNAKEFILE, encoding="utf-8")
    command(folder, "run")
    return folder


def test_the_map_is_traced_to_the_line_and_to_the_plants_that_stand(towns):
    said = command(towns, "trace", "results/plan/figures/map.png").stdout
    assert "link.existing = 60 MW" in said and "coal@port.existing = 5 MW [Dock, from 2010]" in said
    assert "Ruin" not in said and "column port: series load@port" in said


def test_a_scenario_may_scale_what_only_the_list_of_plants_gives(towns, tmp_path):
    folder = clone(towns, tmp_path / "scaled")
    edit(
        folder / "config/config.yaml",
        "least_cost",
        "least_cost, scenarios: {half: {scale: {coal@port.existing: 0.5}}}",
    )
    assert "no problems" in command(folder, "check").stdout


def test_why_names_the_zone_the_line_and_the_plant(towns):
    cells = json.loads(command(towns, "why", "plan", "--json", "--top", 0).stdout)["cells"]
    effects = {
        (cell["name"], cell["zone"], cell["parameter"], cell["source"]): cell["effect"] for cell in cells
    }
    assert effects["link", "", "existing", ""] == pytest.approx(-0.6 * HALF * 40)
    assert effects["coal", "port", "existing", "Quay, from 2000"] == pytest.approx(-0.1 * HALF * 30)
    assert effects["system", "port", "demand", ""] == pytest.approx(HALF * (0.3 * 10 + 1 * 50))
    assert effects["sales", "", "revenue", ""] == pytest.approx(-0.3 * SALES)


@pytest.mark.slow
def test_diff_names_the_plant_that_changed_and_what_moved_where(towns, tmp_path):
    after = clone(towns, tmp_path / "after")
    edit(after / "land/plants.csv", "Quay,coal,port,2000,10,", "Quay,coal,port,2000,12,2050")
    edit(after / "land/parameters.csv", "link,existing,,60", "link,existing,,70")
    edit(after / "land/parameters.csv", "sales,revenue,,30", "sales,revenue,,31")
    command(after, "--cores", 1, "results/plan/tables.json", program="snakemake")
    said = command(after, "diff", towns, after).stdout
    assert "coal@port.existing (Quay, from 2000): 10 MW -> 12 MW; retired never -> 2050" in said
    assert "Dock" not in said
    assert (
        "capacity of coal in 2030: 215 -> 217 MW" in said
        and "capacity of coal@port in 2030: 15 -> 17" in said
    )
    assert "capacity of the line link in 2030: 60 -> 70 MW" in said
    assert "shadow price of sales.capacity_limit in 2030: 175,200 -> 183,960" in said


def test_the_iamc_export_has_zones_that_add_up_and_the_line_between_them(towns, tmp_path):
    pyam = pytest.importorskip("pyam")
    said = command(towns, "export", "iamc", "plan", "--to", tmp_path / "plan.csv").stderr
    assert "leaves out" in said and "shadow_prices" in said and "costs" in said
    frame = pyam.IamDataFrame(tmp_path / "plan.csv")
    for total in ("Capacity|Electricity", "Secondary Energy|Electricity"):
        assert frame.check_aggregate_region(total, "land", ["land|hill", "land|port"]) is None
    values = frame.data.set_index(["region", "variable"])["value"]
    assert values["land", "Secondary Energy|Electricity"] == pytest.approx((160 * HALF + SALES) * EJ)
    assert values["land|hill", "Exports|Electricity|sales"] == pytest.approx(SALES * EJ)
    assert values["land|port", "Capacity|Electricity|coal"] == pytest.approx(0.015)
    assert values["land|port", "Price|Secondary Energy|Electricity"] == pytest.approx(5300 / 130 / 3.6)
    assert values["land", "Price|Secondary Energy|Electricity"] == pytest.approx(35 / 3.6)
    assert values["land|port>land|hill", "Capacity|Transmission|link"] == pytest.approx(0.06)
    assert values["land|hill>land|port", "Transmission|Electricity"] == pytest.approx(90 * HALF * EJ)


def test_the_model_and_the_tables_are_exported_with_their_zones(towns, tmp_path):
    for form in ("mps", "csv"):
        command(towns, "export", form, "plan", "--to", tmp_path)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.readModel(str(tmp_path / "plan.base.main.mps"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(COST - 20 * SALES)
    assert {"output(coal@port,2030,1)", "sent_back(link,2030,1)"} <= set(highs.getLp().col_names_)
    assert pd.read_csv(tmp_path / "flows.csv")["flow (MW)"].tolist() == pytest.approx([-30, -60])


def test_the_map_works_offline_on_a_phone(towns, browser):
    page, trouble = browser.new_page(viewport={"width": 375, "height": 700}), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", lambda request: request.url.endswith(".html") or trouble.append(request.url))
    page.goto((towns / "results/plan/report.html").as_uri())
    page.wait_for_selector("body[data-drawn]")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page.hover("#map .role-mark.mark-symbol path")
    assert "Line link From port To hill Line (MW) 60" in " ".join(
        page.inner_text("#vg-tooltip-element").split()
    )
    assert not trouble
