"""Reservoirs, stores and trade, worked by hand or set against the whole year."""

import numpy as np
import pandas as pd
import pytest
from support.cases import by, solve, write_case

import mixplan
from mixplan.errors import InputError

YEAR = 8760
HYDRO = {"hydro": {"kind": "reservoir", "series": "inflow"}, "gas": "dispatchable"}
DAM = {"hydro.existing": 50, "hydro.build_limit": 0, "gas.variable_cost": 10, "gas.investment": 0}


def generation(tables):
    return by(tables["generation"], "generation", "technology")


@pytest.mark.parametrize(("volume", "gas"), [(2400, 0), (1200, 109_500)])
def test_a_reservoir_carries_water_from_wet_days_to_dry(tmp_path, volume, gas):
    series = {"load": [50] * 96, "inflow": [100] * 48 + [0] * 48}
    tables = solve(tmp_path, HYDRO, DAM | {"hydro.volume": volume}, series=series, time={"days": 2})
    spilt = tables["dispatch"]["spill"] @ tables["dispatch"]["weight"]
    assert (generation(tables)["gas"], spilt) == pytest.approx((gas, gas), abs=1e-3)


def test_a_store_through_a_a_b_b_needs_room_for_the_peak_within_a_day(tmp_path):
    rising, falling = [15] * 12 + [10 - 20 / 12] * 12, [10 - 40 / 24] * 24
    series = {"load": [10] * 96, "wind": np.array(2 * rising + 2 * falling) / 20}
    technologies = {
        "wind": {"kind": "variable", "series": "wind"},
        "store": {"kind": "storage", "seasonal": True},
    }
    rows = {"wind.existing": 20, "wind.build_limit": 0, "store.investment": 0, "store.energy_investment": 1}
    tables = solve(tmp_path, technologies, rows, series=series, time={"days": 2})
    assert by(tables["capacity"], "energy_capacity", "technology")["store"] == pytest.approx(100)


def windy_case(folder, seed, time, days=8):
    random = np.random.default_rng(seed)
    wind = random.uniform(0, 1, days).repeat(24) * random.uniform(0.3, 1, 24 * days)
    series = {
        "load": random.uniform(50, 100, 24 * days),
        "wind": wind,
        "inflow": random.uniform(0, 30, days).repeat(24),
    }
    technologies = HYDRO | {
        "wind": {"kind": "variable", "series": "wind"},
        "store": {"kind": "storage", "seasonal": True},
    }
    rows = DAM | {
        "hydro.volume": 400,
        "hydro.min_level": 0.2,
        "gas.variable_cost": 200,
        "wind.investment": 1e5,
    }
    rows |= {"store.investment": 2e4, "store.energy_investment": 300, "store.charge_investment": 1e4}
    rows |= {"store.efficiency": 0.6, "store.self_discharge": 0.004, "store.min_level": 0.1}
    return write_case(folder, technologies, rows, series=series, time=time)


@pytest.mark.parametrize("seed", range(2))
def test_with_every_day_its_own_the_calendar_gives_the_whole_years_answer(tmp_path, seed):
    times = {"days": 8}, {"mode": "full"}
    days, whole = (mixplan.run(windy_case(tmp_path, seed, time), operate=False) for time in times)
    assert days["summary"]["cost"][0] == pytest.approx(whole["summary"]["cost"][0], rel=1e-7)


@pytest.mark.parametrize("seed", range(2))
def test_a_seasonal_store_keeps_its_bounds_in_every_hour_of_the_rebuilt_year(tmp_path, seed):
    case = mixplan.load_case(windy_case(tmp_path, seed, {"days": 3}, days=20))
    tables = mixplan.run(case, operate=False)
    size = by(tables["capacity"], "energy_capacity", "technology")["store"]
    days = dict(list(tables["dispatch"].query("technology == 'store'").groupby("day")))
    levels = [tables["levels"].query("technology == 'store'")["level"].iloc[0]]
    for hour in pd.concat(days[day] for day in case.days["calendar"]["day"]).itertuples():
        levels.append(0.996 * levels[-1] + 0.6**0.5 * hour.charge - hour.output / 0.6**0.5)
    assert size > 100
    assert (min(levels), max(levels), levels[-1]) == pytest.approx((0.1 * size, size, levels[0]))


def test_each_way_of_a_store_has_its_own_efficiency(tmp_path):
    technologies = {"sun": {"kind": "variable", "series": "sun"}, "store": "storage"}
    rows = {"sun.investment": 1e5, "store.investment": 0, "store.energy_investment": 1}
    rows |= {"store.charge_efficiency": 0.5, "store.discharge_efficiency": 0.8}
    tables = solve(tmp_path, technologies, rows, series={"load": [0, 40], "sun": [1, 0]})
    store = tables["capacity"].set_index("technology").loc["store"]
    assert (generation(tables)["sun"], store["energy_capacity"]) == pytest.approx((100 * YEAR / 2, 50))


def by_month(folder, text, rows, **keys):
    (folder / "inflow.csv").write_text(text)
    entries = {"inflow": {"file": "inflow.csv", "column": "water"}}
    case = write_case(folder, HYDRO, DAM | {"hydro.volume": 0} | rows, **keys)
    load = "  load: {file: series.csv, column: load}\n" * ("series" in keys)
    text = case.read_text().split("\nseries:")[0] + f"\nseries:\n{load}  inflow: {entries['inflow']}\n"
    case.write_text(text + "time: {mode: full}\n" * bool(load))
    return mixplan.run(case)


MONTHS = "month,water\n" + "".join(f"{month},{month}\n" for month in range(1, 13))


def test_each_hour_takes_its_months_inflow(tmp_path):
    tables = by_month(tmp_path, MONTHS, {}, series={"load": [50] * 4}, start="2024-02-29 22:00")
    assert list(tables["dispatch"].query("technology == 'hydro'")["output"]) == pytest.approx([2, 2, 3, 3])


@pytest.mark.parametrize(
    ("text", "rows", "energy"),
    [
        (MONTHS, {}, 24 * np.arange(1, 13) @ [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]),
        (MONTHS, {"hydro.inflow": 1e5}, 1e5),
        (MONTHS.replace("water", "water (GWh)"), {}, 78_000),
        ("date,water\n" + "".join(f"2021-{month:02}-01,7\n" for month in range(1, 13)), {}, 7 * YEAR),
    ],
)
def test_months_weigh_by_their_hours(tmp_path, text, rows, energy):
    assert generation(by_month(tmp_path, text, rows | {"system.demand": 50 * YEAR}))[
        "hydro"
    ] == pytest.approx(energy)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (MONTHS.replace("7,7\n", ""), "no row for month 7"),
        (MONTHS.replace("7,7", "6,7"), "row 8: month 6 is given"),
    ],
)
def test_a_faulty_table_of_months_is_refused(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        by_month(tmp_path, text, {"system.demand": YEAR})


def test_a_daily_inflow_does_not_coarsen_the_load(tmp_path):
    text = "date,water\n2021-01-04,10\n2021-01-05,30\n"
    tables = by_month(tmp_path, text, {}, series={"load": [50] * 48})
    assert list(tables["dispatch"].query("technology == 'hydro'")["output"]) == pytest.approx(
        [10] * 24 + [30] * 24
    )


@pytest.mark.parametrize(("rows", "price"), [({}, 1), ({"sales.revenue": 60}, 2)])
def test_an_export_sells_when_the_price_is_above_its_costs(tmp_path, rows, price):
    technologies = {"gas": "dispatchable", "sales": {"kind": "export", "price_series": "spot"}}
    rows |= {
        "gas.variable_cost": 25,
        "gas.investment": 0,
        "sales.capacity_limit": 40,
        "sales.variable_cost": 2,
    }
    tables = solve(tmp_path, technologies, rows, series={"load": [100, 100], "spot": [10, 50]})
    assert generation(tables) == pytest.approx({"gas": 120 * YEAR, "sales": 20 * YEAR})
    assert by(tables["costs"], "cost", "kind")["revenue"] == pytest.approx(-20 * YEAR * 50 * price)
    assert tables["summary"]["diversity"][0] == 1


def test_an_import_is_bought_by_time_of_use(tmp_path):
    technologies = {"gas": "dispatchable", "grid": {"kind": "import", "price_series": "spot"}}
    rows = {"gas.variable_cost": 25, "gas.investment": 0}
    tables = solve(tmp_path, technologies, rows, series={"load": [100] * 3, "spot": [-60, 10, 50]})
    assert tables["summary"]["cost"][0] == pytest.approx(100 * YEAR * (-60 + 10 + 25) / 3)


def test_load_is_not_shed_in_order_to_sell(tmp_path):
    rows = {"system.demand": 100 * YEAR, "system.lost_load_cost": 10, "gas.build_limit": 0}
    rows |= {"sales.revenue": 50, "sales.capacity_limit": 40}
    assert generation(solve(tmp_path, {"gas": "dispatchable", "sales": "export"}, rows))["sales"] == 0


def test_an_inflow_of_water_is_not_taken_for_megawatts(tmp_path):
    with pytest.raises(InputError, match="not a volume of water"):
        by_month(tmp_path, MONTHS.replace("water", "water (m3/s)"), {"system.demand": YEAR})


@pytest.mark.parametrize(("label", "price"), [("tou (元/度)", 400), ("tou [CNY/kWh]", 400), ("tou", 0.4)])
def test_a_price_is_in_the_unit_of_its_header(tmp_path, caplog, label, price):
    technologies, series = (
        {"grid": {"kind": "import", "price_series": label}},
        {"load": [1, 1], label: [0.3, 0.5]},
    )
    tables = solve(tmp_path, technologies, {"grid.co2": 0}, series=series, currency="CNY")
    assert tables["summary"]["cost"][0] == pytest.approx(price * YEAR)
    assert ("if they are per kWh" in caplog.text) == (price < 1)
