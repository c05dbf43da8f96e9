"""Every method on small random cases, with each plan audited from its tables alone."""

from itertools import product

import pytest
from support.audit import audit
from support.random_cases import grid, one_node, write

import mixplan

SETTINGS = {
    "least_cost": {},
    "robust": {"co2_cuts": [0, 0.1], "samples": 3, "budget_share": 1.2, "demand_sweep": [1]},
    "frontier": {"objectives": ["co2", "diversity", "risk"], "steps": 2},
    "portfolio": {"steps": 2},
    "fuzzy": {"levels": [0.3, 0.8]},
    "stress": {"studies": ["least_cost", "fuzzy"], "draws": 2},
    "two_layer": {"rounds": 6},
}


@pytest.mark.parametrize(("make", "seed"), [*product([one_node], range(4)), *product([grid], range(4))])
def test_every_plan_of_every_method_keeps_the_rules(tmp_path, make, seed):
    case = make(seed)
    problem, studies = mixplan.load_case(write(tmp_path, case)), {}
    for method, settings in SETTINGS.items():
        if method == "two_layer" and make is grid:
            continue  # Its schedules have a checker of their own.
        studies[method] = tables = mixplan.run(problem, method, settings, studies=studies)
        assert audit(case, tables, problem.slots.profiles, problem.slots.calendar) == [], method
        headline = tables["summary"].query("headline")
        assert len(headline) and (headline["operated"] == "every hour").all(), method
        assert (
            headline[["unserved", "operated_cost", "operated_co2", "operated_unserved"]]
            .notna()
            .all(axis=None)
        )


@pytest.mark.parametrize(
    ("table", "where", "column", "rule"),
    [
        ("dispatch", "technology == 'wind'", "output", "balance"),
        ("dispatch", "technology == 'battery' and slot == 3", "level", "stored energy"),
        ("dispatch", "technology == 'battery'", "charge", "at once"),
        ("capacity", "technology == 'nuclear'", "capacity", "capacity of nuclear"),
        ("capacity", "technology == 'battery'", "new", "investment cost"),
        ("generation", "technology == 'coal_plant'", "generation", "CO2 adds up"),
        ("prices", "slot == 1", "unserved", "more is shed"),
        ("costs", "kind == 'fuel'", "cost", "costs add up"),
    ],
)
def test_the_audit_finds_a_table_that_was_spoilt(tmp_path, table, where, column, rule):
    case = one_node(2)
    case["rows"].pop("wind.variable_cost", None)
    tables = mixplan.run(write(tmp_path, case))
    tables[table].loc[tables[table].eval(where), column] += 1e6
    assert any(rule in text for text in audit(case, tables))
