"""The API takes `overrides` as a study does."""

import pytest
from pytest import approx
from support.cases import write_case

import mixplan

ROWS = {"system.demand": 876_000, "plant.existing": 100, "plant.variable_cost": 10}
YEARLY = 8_760_000


@pytest.fixture
def case(tmp_path):
    return write_case(tmp_path, {"plant": "dispatchable"}, ROWS, periods=[2030], end=2030, discount_rate=0)


def test_overrides_take_the_place_of_the_cases_keys(case):
    overrides = {"periods": [2030, 2031], "end": 2031, "discount_rate": 0.1}
    loaded = mixplan.load_case(case, overrides=overrides)
    for tables in (mixplan.run(case, overrides=overrides), mixplan.run(loaded)):
        assert tables["generation"]["year"].tolist() == [2030, 2031]
        assert tables["summary"]["cost"].item() == approx(YEARLY / 1.1 + YEARLY / 1.1**2)
    assert mixplan.run(case)["summary"]["cost"].item() == approx(YEARLY)


def test_a_misspelt_override_is_refused(case):
    with pytest.raises(mixplan.InputError, match="did you mean 'discount_rate'"):
        mixplan.run(case, overrides={"discount_rat": 0.1})


def test_a_loaded_case_takes_no_overrides(case):
    with pytest.raises(mixplan.InputError, match="give them to load_case"):
        mixplan.run(mixplan.load_case(case), overrides={"end": 2031})
