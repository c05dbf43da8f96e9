import pytest
from hypothesis import given
from hypothesis import strategies as st

from mixplan.case.vocabulary import VOCABULARY
from mixplan.errors import InputError
from mixplan.reading.units import amount, converts, factor

WORKED_BY_HAND = [
    (
        "USD",
        "money/MW",
        1e3,
        ["USD/kW", "$/kW", "US$ per kW", "usd / KW", "USD/kWe", "$/kWp", "million USD/GW"],
    ),
    ("USD", "money/MW", 1e3, ["2020 USD/kW", "USD2020/kW", "USD_2020/kW", "2022$/kW", "USD (2020)/kW"]),
    ("USD", "money/MW", 1e3, ["kUSD/MW", "'000 USD/MW", "1,000 USD/MW", "USD kW-1", "USD·kW⁻¹", "美元/千瓦"]),
    ("EUR", "money/MW", 1e6, ["M€/MW", "MEUR/MW", "mio. EUR/MW", "EUR/W", "bn EUR/GW", "M EUR/MW_el"]),
    (
        "CNY",
        "money/MW",
        1e4,
        ["万元/MW", "万元／兆瓦", "10^4 CNY/MW", "10⁴ yuan/MW", "10k RMB/MW", "1e4 ¥/MW"],
    ),
    ("CNY", "money/MW", 1e7, ["亿元/万千瓦", "万元/kW"]),
    ("RMB", "money/MW", 1e3, ["CNY/kW", "元每千瓦"]),
    ("USD", "money/MW/yr", 1e3, ["USD/kW/yr", "$/kW-yr", "USD/(kW yr)", "USD/kW/a", "USD/kW p.a."]),
    ("CNY", "money/MW/yr", 1e3, ["元/(千瓦·年)", "元/千瓦年"]),
    ("USD", "money/MW/yr", 12e3, ["$/kW-month"]),
    ("EUR", "money/MWh", 10, ["ct/kWh", "cents/kWh"]),
    ("CNY", "money/MWh", 1e3, ["元/度", "元/千瓦时", "元/(kW·h)"]),
    ("USD", "money/MWh", 3.6, ["USD/GJ", "thousand USD/TJ"]),
    ("USD", "money/MWh", 3.412142, ["$/MMBtu", "USD/mmbtu"]),
    ("USD", "money/t", 1, ["USD/tCO2", "USD/t CO₂e", "USD/tonne", "$ per metric ton", "USD/t_CO2-eq"]),
    ("USD", "money/t", 1.102311, ["$/short ton"]),
    ("USD", "t/MWh", 1e-3, ["g/kWh", "kg/MWh", "t/GWh", "gCO2/kWh", "kg SO2/MWh", "克/千瓦时"]),
    ("USD", "t/MWh", 4.5359237e-4, ["lb/MWh"]),
    ("USD", "MWh/MWh", 1 / 3412.142, ["Btu/kWh"]),
    ("USD", "MWh/MWh", 8.141e-3, ["gce/kWh", "克标准煤/千瓦时", "kgce/MWh"]),
    ("USD", "MWh/MWh", 1.163e-3, ["kcal/kWh"]),
    ("USD", "MWh/yr", 11.63e6, ["Mtoe/yr"]),
    ("USD", "MWh/yr", 1e5, ["亿千瓦时/年", "亿kWh/a", "100 GWh/yr"]),
    ("USD", "MW", 10, ["万千瓦", "万kW"]),
    ("USD", "t/yr", 1e3, ["kt/yr", "ktpa", "千吨/年"]),
    ("USD", "t/yr", 1e6, ["Mt/yr", "Mtpa", "MtCO2/a", "百万吨/年"]),
    ("USD", "share", 1, ["", "-", "p.u.", "per unit", "fraction"]),
    ("USD", "share/h", 0.6, ["%/min"]),
    ("USD", "yr", 1 / 12, ["months"]),
    ("USD", "1000 t", 1, ["kt"]),
]


@pytest.mark.parametrize(
    ("currency", "target", "expected", "unit"),
    [(*case, unit) for *case, units in WORKED_BY_HAND for unit in units],
)
def test_factors_worked_by_hand(currency, target, expected, unit):
    assert factor(unit, target, currency) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("unit", "target", "cause"),
    [
        ("CNY/kW/yr", "money/MWh", "cannot be converted to CNY/MWh"),
        ("USD/kW", "money/MW", "currency is CNY"),
        ("万美元/MW", "money/MW", "currency is CNY"),
        ("mW", "MW", "thousandth"),
        ("mt/yr", "t/yr", "metric ton"),
        ("CNY/ton", "money/t", "short ton"),
        ("CNY/m³", "money/MWh", "volume"),
        ("MW2", "MW", "holds 2"),
        ("1.000 t", "t", "holds 1.000"),
        ("0 MW", "MW", "holds 0"),
        ("CNY/", "money", "nothing after"),
        ("tonnnes", "t", "did you mean 'tonnes'"),
    ],
)
def test_what_could_be_misread_is_refused(unit, target, cause):
    with pytest.raises(InputError, match=cause):
        factor(unit, target, "CNY")


def test_every_parameter_has_a_unit_that_is_read():
    for definition in VOCABULARY.values():
        unit = definition.unit.replace("fuel", "t")
        assert factor(unit.replace("money", "CHF"), unit, "CHF") == 1


def test_a_fuel_is_told_to_be_energy_or_mass():
    assert converts("USD/GJ", "money/MWh", "USD")
    assert not converts("USD/t", "money/MWh", "USD")


@pytest.mark.parametrize(
    ("text", "megawatts"), [("99 MW", 99), ("1.5GW", 1500), ("4.95万千瓦", 49.5), (7, 7)]
)
def test_amounts(text, megawatts):
    assert amount(text, "MW") == pytest.approx(megawatts)


@pytest.mark.parametrize("text", ["1 100 MW", "1,500 MW", "1,5 GW", "1'100 MW", "MW", "1e999 MW", "10² MW"])
def test_an_unclear_amount_is_refused(text):
    with pytest.raises(InputError):
        amount(text, "MW")


@given(st.lists(st.sampled_from([*"/^-·() 0129²%万$", "kW", "MW", "h", "USD", "per", "t", "e"])).map("".join))
def test_any_spelling_gives_a_factor_that_can_be_undone_or_a_message(unit):
    try:
        there = factor(unit, "share", "USD")
    except InputError as error:
        assert "unit" in str(error)
    else:
        assert there * factor("share", unit, "USD") == pytest.approx(1)
