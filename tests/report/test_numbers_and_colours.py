import pytest

from mixplan.numbers import amount
from mixplan.report.colours import technology_colours


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (1500, "MW", "1,500 MW"),
        (12_340, "MW", "12.34 GW"),
        (3.2e7, "MWh/yr", "32 TWh/yr"),
        (-4.1e10, "CNY", "-41 billion CNY"),
        (0, "t", "0 t"),
    ],
)
def test_an_amount_is_given_at_a_readable_size(value, unit, text):
    assert amount(value, unit) == text


def test_namesakes_get_different_colours_and_a_chosen_one_stands():
    kinds = dict.fromkeys(["coal_old", "coal_new", "gas", "geothermal", "tidal"], "dispatchable")
    colours = technology_colours(kinds, {"gas": "#123456"})
    assert len(set(colours.values())) == 5
    assert colours["gas"] == "#123456"
