"""The report's answer, against the tables that it is read from."""

import numpy as np
from two_layer.small_grids import PEAKER, PLANTS, existing, of, planned, swing

from mixplan.files import write_json
from mixplan.numbers import amount
from mixplan.report.figures.two_layer import answer
from mixplan.report.results import Results
from mixplan.tables import write_tables


def said(folder, tables):
    write_tables(tables, folder)
    write_json(folder / "tables.json", dict.fromkeys(tables))
    return answer(Results(folder, "two_layer", list(PLANTS.items()), {}, "USD")).text


def test_a_tie_is_called_one(tmp_path):
    tables = planned(tmp_path, PLANTS, existing("base", 100, variable_cost=10) | PEAKER, np.full(72, 90.0))
    assert said(tmp_path, tables) == (
        "The two-layer plan passes both checks on every day operated, 3 days in all, after 1 round. "
        "The traditional plan costs the same and passes."
    )


def test_the_difference_in_cost_and_the_failing_days_are_the_tables(tmp_path):
    tables = planned(tmp_path, *swing())
    saving = of(tables, "summary")["cost"][0] - of(tables, "summary", "traditional")["cost"][0]
    assert saving > 0
    assert said(tmp_path, tables).endswith(
        f"after 2 rounds. The traditional plan costs {amount(saving, 'USD')} less "
        "and fails the 15-minute check on 1 of 1 day."
    )


def test_each_kind_of_failure_is_named_and_no_day_is_blamed_for_it(tmp_path):
    rows = existing("base", 100, ramp=0.1, co2=1) | existing("peaker", 0) | {"system.peak": 130}
    rows |= {"system.co2_cap": 50 * 8760, "system.lost_load_cost": 1000}
    tables = planned(tmp_path, PLANTS, rows, np.repeat([20.0, 100.0], 96))
    assert (
        said(tmp_path, tables).count(
            "cannot be run across 1 midnight, and cannot be run at the stated peak, and breaks co2_cap."
        )
        == 2
    )
    assert "check on" not in said(tmp_path, tables)
