"""The pages of a real run, in a real browser."""

import csv

import pytest
from support.cases import command, write_case, write_config

import mixplan

HOSTILE = "=1+1<img src=x onerror=alert(1)></script>"
TECHNOLOGIES = {"燃煤电厂": "dispatchable", HOSTILE: "import", "wind": {"kind": "variable", "series": "wind"}}
ROWS = {
    "燃煤电厂.investment": {"value": 1e6, "source": "assumed <b>by me</b>"},
    "燃煤电厂.co2": 0.9,
    "燃煤电厂.capacity_limit": 70,
}
ROWS |= {
    f"{HOSTILE}.variable_cost": 900,
    f"{HOSTILE}.capacity_limit": 60,
    "wind.investment": 2e5,
    "wind.build_limit": 20,
}
CONFIG = """
    studies:
      城市 plan:
        case: case.yaml
        method: least_cost
        scenarios: {base: {}, dear: {scale: {燃煤电厂.investment: 99}}, none: {exclude: [燃煤电厂]}}
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = write_config(tmp_path_factory.mktemp("pages"), CONFIG)
    write_case(folder, TECHNOLOGIES, ROWS, {"load": [80, 100, 90], "wind": [1, 0, 0.5]})
    assert "scenario none: infeasible" in command(folder, "run").stdout
    return folder / "results"


@pytest.fixture
def page(browser, results):
    """The report, reached from the front page. It fails the test on any error, dialog or request."""
    page, trouble = browser.new_page(), []
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: trouble.append(dialog.message))
    page.on("request", lambda request: request.url.endswith(".html") or trouble.append(request.url))
    page.goto((results / "index.html").as_uri())
    assert "1 of 7 input rows are assumed" in page.inner_text("main")
    page.click("h3 a")
    page.wait_for_selector("body[data-drawn]")
    yield page
    page.close()
    assert not trouble


def test_a_failed_scenario_is_a_row_and_the_others_keep_their_results(results):
    summary = mixplan.read_results(results / "城市 plan")["summary"]
    assert summary["status"].tolist() == ["optimal", "optimal", "infeasible"]


def test_hover_shows_the_value_of_the_chosen_scenario(page):
    for scenario, megawatts in (("base", "70"), ("dear", "40")):
        page.select_option("#capacity select[name=scenario]", scenario)
        page.hover(f"#capacity path[aria-label*='燃煤电厂'][aria-label*='(MW): {megawatts};']")
        assert page.inner_text("#vg-tooltip-element").split()[-3:] == [megawatts, "Technology", "燃煤电厂"]
    assert page.input_value("#generation select[name=scenario]") == "dear"


def test_a_figure_has_its_data_and_its_rows_and_text_stays_text(page):
    with page.expect_download() as download:
        page.click("#generation a.data")
    rows = list(csv.DictReader(download.value.path().read_text(encoding="utf-8-sig").splitlines()))
    assert {row["technology"] for row in rows} == {"燃煤电厂", f"'{HOSTILE}", "wind"}
    page.click("#generation summary")
    page.wait_for_selector("#generation details table")
    assert "assumed <b>by me</b>" in page.inner_text("#generation details")
    assert page.locator("main img, main b:text('by me')").count() == 0


def test_it_fits_a_phone_and_prints(page):
    page.set_viewport_size({"width": 375, "height": 700})
    page.reload()
    page.wait_for_selector("body[data-drawn]")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert page.locator("figure svg.marks").count() == page.locator("figure").count() >= 7
    page.emulate_media(media="print")
    assert page.locator("#capacity svg.marks").is_visible()
    assert not page.locator("#capacity a.data").is_visible()


def test_images_keep_chinese_labels(results):
    figures = results / "城市 plan/figures"
    assert "燃煤电厂</text>" in (figures / "capacity.svg").read_text(encoding="utf-8")
    assert (figures / "capacity.png").read_bytes().startswith(b"\x89PNG")
