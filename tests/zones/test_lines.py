"""Flows, losses, prices and growth of lines, against values worked by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.cases import by, command, write_config
from support.grids import HOURS, ends, grid_case, line, plant

import mixplan
from mixplan.workflow import SNAKEFILE

LINE = ends("north_south")


def solved(folder, loads, rows, **keys):
    return mixplan.run(grid_case(folder, loads, rows, **keys), solver={"gap": 1e-9})


def flows(tables):
    return by(tables["flows"], "flow", "line")


def prices(tables):
    return by(tables["prices"], "price", "zone")


def test_a_line_run_backwards_loses_power_too(tmp_path):
    rows = plant("gas", "south", 500, 10) | line("north_south", 200, efficiency=0.9)
    grid_case(tmp_path / "case", {"north": 90, "south": 0}, rows, lines=LINE)
    write_config(tmp_path, "studies: {a: {case: case/case.yaml, method: least_cost}}")
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    command(tmp_path, "results/a/summary.parquet", "--cores", 1, program="snakemake")
    tables = mixplan.read_results(tmp_path / "results/a")
    assert flows(tables) == pytest.approx({"north_south": -100})
    assert by(tables["generation"], "generation", "zone") == pytest.approx({"north": 0, "south": 876_000})
    assert prices(tables) == pytest.approx({"north": 10 / 0.9, "south": 10})
    assert tables["lines"][["sent", "congested_hours"]].to_numpy() == pytest.approx(np.array([[876_000, 0]]))


@pytest.mark.parametrize(
    ("way", "credit", "built"),
    [
        (ends("north_south"), {"credit": 0.6}, 10),
        (ends("north_south"), {}, 40),
        (ends("south_north"), {"credit": 0.6}, 10),
        (ends("south_north", one_way=True), {"credit": 0.6}, 40),
    ],
)
def test_a_line_that_can_deliver_counts_at_the_peak_by_its_credit(tmp_path, way, credit, built):
    rows = {"gas@south.existing": 80, "gas.investment": 1e5, "system@south.reserve_margin": 0.2}
    rows |= {"gas@north.existing": 100} | line(*way, 50, **credit)
    tables = solved(tmp_path, {"north": 0, "south": 100}, rows, lines=way)
    assert by(tables["capacity"], "new", "zone") == pytest.approx({"north": 0, "south": built})


def test_a_line_inside_an_area_adds_nothing_to_its_reserve(tmp_path):
    rows = {"gas@south.existing": 80, "gas.investment": 1e5, "system.reserve_margin": 0.2}
    tables = solved(
        tmp_path, {"north": 0, "south": 100}, rows | line("north_south", 50, credit=1), lines=LINE
    )
    assert tables["capacity"]["new"].sum() == pytest.approx(40)


def test_a_line_outlives_its_build_limit(tmp_path):
    limit = [{"year": 2030, "value": 100}, {"year": 2031, "value": 0}]
    rows = plant("gas", "north", 100) | line("north_south", 0, build_limit=limit, lifetime=30, investment=1e5)
    tables = solved(tmp_path, {"north": 0, "south": 100}, rows, lines=LINE, periods=[2030, 2031], end=2031)
    assert tables["lines"]["new"].tolist() == pytest.approx([100, 0])
    assert tables["lines"]["capacity"].tolist() == pytest.approx([100, 100])


def test_a_line_is_paid_for_once_and_serves_both_ways(tmp_path):
    series = {"load": [1.0, 1], "north": [1.0, 0], "south": [0.0, 1]}
    technologies = {
        zone[0]: {"kind": "variable", "series": zone, "zones": [zone]} for zone in ("north", "south")
    }
    rows = plant("n", "north", 200) | plant("s", "south", 200)
    rows |= {"north_south.investment": 1e5, "north_south.variable_cost": 2}
    loads = {"north": 60, "south": 100}
    tables = solved(tmp_path, loads, rows, technologies=technologies, series=series, lines=LINE)
    assert tables["flows"]["flow"].tolist() == pytest.approx([100, -60])
    assert tables["lines"]["congested_hours"].item() == pytest.approx(HOURS / 2)
    assert tables["summary"]["cost"].item() == pytest.approx(100 * 1e5 + 2 * 80 * HOURS)


def test_a_one_way_line_sends_nothing_back(tmp_path):
    rows = plant("gas", "north", 100, 50) | plant("gas", "south", 200, 10) | line("north_south", 100)
    tables = solved(tmp_path, {"north": 40, "south": 40}, rows, lines=ends("north_south", one_way=True))
    assert flows(tables) == pytest.approx({"north_south": 0})
    assert prices(tables) == pytest.approx({"north": 50, "south": 10})


def test_a_zone_sheds_no_more_than_its_load(tmp_path):
    """Otherwise north would shed at 100 a MWh in order to supply south."""
    rows = plant("gas", "south", 30) | line("north_south", 100)
    rows |= {"system@north.lost_load_cost": 100, "system@south.lost_load_cost": 1000}
    tables = solved(tmp_path, {"north": 10, "south": 50}, rows, lines=LINE)
    assert tables["summary"]["cost"].item() == pytest.approx((10 * 100 + 20 * 1000) * HOURS)


def triangle(folder, **reactance):
    rows = plant("gas", "a", 500, 10) | plant("gas", "b", 500, 30)
    rows |= line("a_b", 500, **reactance) | line("b_c", 500, **reactance) | line("c_a", 80, **reactance)
    return solved(folder, {"a": 0, "b": 0, "c": 150}, rows, lines=ends("a_b") | ends("b_c") | ends("c_a"))


def test_a_full_line_in_a_loop_raises_a_price_above_every_cost(tmp_path):
    """Two thirds of a's output and one third of b's take the full line. One MW more at c is 2 from b, less 1 from a."""
    tables = triangle(tmp_path, reactance=0.1)
    assert flows(tables) == pytest.approx({"a_b": 10, "b_c": 70, "c_a": -80})
    assert prices(tables) == pytest.approx({"a": 10, "b": 30, "c": 50})


def test_lines_without_a_reactance_are_steered(tmp_path):
    assert prices(triangle(tmp_path)) == pytest.approx({"a": 10, "b": 10, "c": 10})


@given(st.integers(0, 10**6))
def test_flows_are_those_that_the_voltage_angles_give(tmp_path, seed):
    """On random meshes with parallel lines, against the solution of Bθ = injections."""
    random = np.random.default_rng(seed)
    count = random.integers(2, 7)
    pairs = [(at, random.integers(at)) for at in range(1, count)]
    pairs += [random.choice(count, 2, replace=False) for _ in range(random.integers(1, 6))]
    names = [f"z{start}_z{end}_{number}" for number, (start, end) in enumerate(pairs)]
    reactances, loads = random.uniform(0.01, 0.3, len(pairs)), random.uniform(0, 100, count)
    rows, lines = plant("gas", "z0", 1000), {}
    for name, reactance in zip(names, reactances, strict=True):
        rows, lines = rows | line(name, 1000, reactance=reactance), lines | ends(name)
    tables = solved(tmp_path, {f"z{at}": mw for at, mw in enumerate(loads)}, rows, lines=lines)

    incidence = np.array([np.eye(count)[start] - np.eye(count)[end] for start, end in pairs])[:, 1:]
    per_angle = incidence / reactances[:, np.newaxis]
    expected = per_angle @ np.linalg.solve(incidence.T @ per_angle, -loads[1:])
    assert flows(tables) == pytest.approx(dict(zip(names, expected, strict=True)), abs=1e-6)


def test_a_scenario_leaves_out_a_line(tmp_path):
    rows = plant("gas", "north", 100, 10) | plant("gas", "south", 100, 50) | line("north_south", 100)
    case = grid_case(tmp_path, {"north": 20, "south": 30}, rows, lines=LINE)
    costs = [
        mixplan.run(mixplan.load_case(case, exclude=out))["summary"]["cost"].item() for out in ([], [*LINE])
    ]
    assert costs == pytest.approx([500 * HOURS, 1700 * HOURS])


@pytest.mark.parametrize(
    "text",
    [
        "line,from,to,one_way\nlink,south,north,true\n",
        "Our lines\n\nFrom;To;Name;One way;Notes\r\nSouth;NORTH;link;Yes;new\r\n",
        "线路名称,送端,受端,单向\nlink,south,north,是\n",
    ],
)
def test_lines_from_a_table(tmp_path, text):
    (tmp_path / "lines.csv").write_text(text, encoding="utf-8")
    rows = plant("gas", "south", 100) | line("link", 100)
    case = mixplan.load_case(grid_case(tmp_path, {"north": 40, "south": 0}, rows, lines="lines.csv"))
    assert case.system.lines["link"].one_way
    assert flows(mixplan.run(case)) == pytest.approx({"link": 40})
