from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mixplan.errors import InputError
from mixplan.reading.cells import Grid
from mixplan.reading.numbers import NumberReader
from mixplan.reading.spec import FileFormat


def reader(*cells, delimiter=";", decimal=None):
    return NumberReader(Grid("f.csv", None, [list(cells)], delimiter=delimiter), FileFormat(decimal=decimal))


@pytest.mark.parametrize(
    ("cell", "others", "number"),
    [
        ("1,234", ["0.5"], 1234),
        ("1,234", ["0,5"], 1.234),
        ("1.234", ["12.103,00"], 1234),
        ("1.234", ["1,234,567"], 1.234),
        ("0,125", [], 0.125),
        ("1234,567", [], 1234.567),
        ("1 234,5", [], 1234.5),
        ("1’234.5", [], 1234.5),
        ("12,34,567", [], 1234567),
        ("−1,5E-3", [], -0.0015),
        ("7 %", [], 0.07),
        (".5", [], 0.5),
        *((mark, [], None) for mark in (None, "-", "n/e", "NA", "#N/A", "NaN")),
    ],
)
def test_numbers_as_people_write_them(cell, others, number):
    assert reader(cell, *others).read(cell) == number


@pytest.mark.parametrize(
    ("cell", "others", "message"),
    [
        ("1,234", ["17", "01.02.2030"], "`decimal`"),
        ("1.234", [], "`decimal`"),
        ("1.234", ["0,5", "0.5"], "`decimal`"),
        ("1,5", ["0.5"] * 30, "does not fit the decimal point"),
        ("#DIV/0!", [], "holds the error"),
        ("=A1*2", [], "no saved result"),
        ("1e999", [], "too large"),
        (date(2030, 1, 5), [], "a date"),
        *((text, [], "not a number") for text in ("inf", "1_000", "12 34", "1.5¹", "1,23,4", "3-4", "٣")),
    ],
)
def test_what_is_unclear_is_refused(cell, others, message):
    with pytest.raises(InputError, match=message):
        reader(cell, *others).read(cell)


def test_the_setting_or_commas_between_cells_settle_the_mark():
    assert reader("1,234", decimal=",").read("1,234") == 1.234
    assert reader("1,234", decimal=".").read("1,234") == 1234
    assert reader("1.234", delimiter=",").read("1.234") == 1.234


def test_a_column_keeps_to_its_own_mark_and_names_a_bad_row():
    numbers = reader("2020.01", "2020.02", "0,5", "1,250")
    np.testing.assert_array_equal(numbers.column(["0,5", "-", "1,250"]), [0.5, np.nan, 1.25])
    with pytest.raises(InputError, match="row 7: 'high' is not a number"):
        numbers.column(["1", "high"], 5)


@given(
    st.lists(st.integers(-(10**12), 10**12), min_size=1, max_size=5),
    st.integers(0, 4),
    st.sampled_from([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " ")]),
)
def test_a_column_in_any_convention_is_read_rightly_or_refused(wholes, places, marks):
    numbers = [whole / 10**places for whole in wholes]
    signs = str.maketrans(dict(zip(".,", marks, strict=True)))
    cells = [f"{number:,.{places}f}".translate(signs) for number in numbers]
    assert list(reader(*cells, decimal=marks[0]).column(cells)) == numbers
    try:
        assert list(reader(*cells).column(cells)) == numbers
    except InputError as error:
        assert "`decimal`" in str(error) and places in (0, 3)
