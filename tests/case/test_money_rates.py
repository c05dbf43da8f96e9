"""Money in another currency or price year converts by the case's rates, and is refused without them."""

import pytest
from support.cases import command, write_case, write_config

import mixplan
from mixplan.errors import InputError
from mixplan.reading.money import Money
from mixplan.reading.units import factor
from mixplan.workflow import SNAKEFILE

RATES = {"USD": 7, "USD2020": 8, "EUR 2020": 9, "RMB2018": 1.1, "CHF": 7.5}
MONEY = {"currency": "CNY", "price_year": 2023, "conversion_rates": RATES}


def case_with(folder, units, **keys):
    """One MWh a year, at a cost of 10 in the first of these units."""
    rows = {"system.demand": 1, "gas.variable_cost": {"value": 10, "low": 5, "unit": units[0]}}
    rows["gas.start_cost"] = [{"value": 1, "unit": unit} for unit in units[1:]]
    return write_case(folder, {"gas": "dispatchable"}, rows, **keys)


@pytest.mark.parametrize(
    ("unit", "expected"),
    [
        ("CNY/kW", 1),
        ("CNY2023/kW", 1),
        ("元/千瓦", 1),
        ("2018 yuan/kW", 1.1),
        ("USD/kW", 7),
        ("$/kW", 7),
        ("USD (2023)/kW", 7),
        ("万美元/MW", 70),
        ("2020$/kW", 8),
        ("M€2020/GW", 9),
        ("kCHF/MW", 7.5),
    ],
)
def test_each_spelling_finds_its_rate(unit, expected):
    money = Money(currency="CNY", price_year=2023, rates=tuple(RATES.items()))
    assert factor(unit, "money/kW", money) == pytest.approx(expected)


def test_a_row_converts_with_its_range(tmp_path):
    case = mixplan.load_case(case_with(tmp_path, ["USD2020/MWh"], **MONEY))
    assert case.values("gas", "variable_cost", "low") == pytest.approx([40])
    assert mixplan.run(case)["summary"]["cost"].item() == pytest.approx(80)


@pytest.mark.parametrize(
    ("unit", "keys", "said"),
    [
        ("EUR/MWh", MONEY, r"prices of 2023; to convert EUR, .*`conversion_rates: \{EUR: RATE\}`"),
        ("USD2019/MWh", MONEY, "to convert USD2019"),
        ("CNY2020/MWh", MONEY, "to convert CNY2020"),
        ("2020 EUR/MWh", {}, "currency is USD; to convert EUR,"),
        ("SEK/MWh", {}, "any other needs `conversion_rates`"),
        ("$/MWh", {"currency": "CNY", "conversion_rates": {"USD": 7, "AUD": 5}}, r"unknown unit '\$'"),
    ],
)
def test_money_without_a_rate_is_refused(tmp_path, unit, keys, said):
    with pytest.raises(InputError, match=f"parameters.csv, row 3: .*{said}"):
        mixplan.load_case(case_with(tmp_path, [unit], **keys))


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"conversion_rates": {"USD2020": 1.2}}, "set the case's own `price_year`"),
        ({"conversion_rates": {"USD": 1.2}}, "the case's own money"),
        ({"conversion_rates": {"EUR/USD": 1.2}}, "write a currency's code"),
        ({"conversion_rates": {"EUR": 0}}, "greater than 0"),
        ({"price_year": 2023, "conversion_rates": {"EUR": 1.1, "EUR2023": 1.2}}, "the same money as EUR"),
    ],
)
def test_a_rate_that_is_unclear_is_refused(tmp_path, keys, said):
    with pytest.raises(InputError, match=rf"case.yaml, row \d+: conversion_rates.*{said}"):
        mixplan.load_case(case_with(tmp_path, ["USD/MWh"], **keys))


@pytest.mark.parametrize(("other", "is_doubted"), [("USD2020/MW", False), ("USD2015/MW", True)])
def test_a_case_without_a_price_year_takes_prices_as_they_stand(tmp_path, caplog, other, is_doubted):
    case = mixplan.load_case(case_with(tmp_path, ["USD2020/MWh", other]))
    assert case.values("gas", "variable_cost") == pytest.approx([10])
    assert ("prices of different years are taken as they stand (2015 in" in caplog.text) == is_doubted


@pytest.mark.slow
def test_a_price_series_converts_and_a_changed_rate_reaches_the_results(tmp_path):
    write_config(tmp_path, "studies: {a: {case: case.yaml, method: least_cost}}")
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    grid, series = {"grid": {"kind": "import", "price_series": "spot"}}, {"load": [1, 1], "spot": [10, 30]}
    for rate in (2, 3):
        case = write_case(tmp_path, grid, {"grid.capacity_limit": 5}, series, conversion_rates={"EUR": rate})
        case.write_text(case.read_text().replace("column: spot", "column: spot\n    unit: EUR/MWh"))
        command(tmp_path, "results/a/summary.parquet", "--cores", 1, program="snakemake")
        cost = mixplan.read_results(tmp_path / "results/a")["summary"]["cost"].item()
        assert cost == pytest.approx(20 * rate * 8760)


def test_an_input_output_table_converts(tmp_path):
    (tmp_path / "io.csv").write_text("Sector,Power,Works,Output\nPower,1,4,10\nWorks,2,20,100\n")
    economy = {"table": "io.csv", "unit": "million USD2020", "output": "Output", "electricity": "Power"}
    rows = {"gas.base_generation": 1e6, "gas.variable_cost": 1, "Works.base_co2": 1}
    case = mixplan.load_case(write_case(tmp_path, {"gas": "dispatchable"}, rows, economy=economy, **MONEY))
    assert case.economy["sectors"]["output"].item() == pytest.approx(800e6)
