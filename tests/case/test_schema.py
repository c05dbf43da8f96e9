import pytest

from mixplan import InputError
from mixplan.case.case_file import read_case

CASE = """\
currency: USD
periods: [2025, 2030]
end: 2034
discount_rate: 0.05
parameters: [parameters.csv]
technologies:
  gas: {kind: dispatchable}
  wind: {kind: variable}
"""


def read(folder, text):
    (folder / "case.yaml").write_text(text)
    return read_case(folder / "case.yaml")


def test_even_periods_run_to_the_end(tmp_path):
    assert read(tmp_path, CASE.replace("[2025, 2030]", "{start: 2020, step: 7}")).periods == (
        2020,
        2027,
        2034,
    )


def test_paths_are_relative_to_the_case(tmp_path):
    assert read(tmp_path, CASE).parameters[0].file.location == tmp_path / "parameters.csv"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("  wind:", "wind:", "row 8: wind: unknown key 'wind'"),
        (
            "gas: {kind: dispatchable}",
            "gas:\n  kind: dispatchable",
            "technologies.gas: expected keys with values",
        ),
        (
            "discount_rate",
            "discount",
            "row 4: discount: unknown key 'discount'; did you mean 'discount_rate'?",
        ),
        ("0.05", "5", "row 4: discount_rate: it should be less than 1"),
        (
            "variable}",
            "varible}",
            "row 8: technologies.wind.kind: unknown choice 'varible'; did you mean 'variable'?",
        ),
        ("variable}", "variable, series: wind}", "row 8: technologies.wind.series: unknown series 'wind'"),
        ("2034", "2029", "row 3: end: 2029 is before the last period starts"),
        ("[2025, 2030]", "[2030, 2025]", "row 2: periods: the years must rise"),
        ("[parameters.csv]", "[{url: 'https://example.org/a.csv'}]", "{url: URL, sha256: CHECKSUM}"),
        ("currency: USD", "currency: USD\nformat: 2", "row 2: format"),
    ],
)
def test_a_mistake_is_named_with_its_row_and_key(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=r"case\.yaml") as raised:
        read(tmp_path, CASE.replace(old, new))
    assert cause in str(raised.value)
