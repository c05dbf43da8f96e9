"""Joins the parts of each scenario, and the scenarios, into a study's tables."""

import pandas as pd

from mixplan.lineage.workings import WORKINGS
from mixplan.methods import implementation
from mixplan.methods.settings import MethodSettings
from mixplan.methods.usual_tables import USUAL_COLUMNS
from mixplan.tables import Tables, labelled, merge_tables


def collect(method: str, settings: MethodSettings, parts: dict[str, list[Tables]]) -> Tables:
    combine = getattr(implementation(method), "combine", None)
    scenarios = []
    for scenario, pieces in parts.items():
        tables = merge_tables(pieces)
        tables = combine(tables, settings) if combine else tables
        tables.pop(WORKINGS, None)
        scenarios.append({name: labelled(table, scenario=scenario) for name, table in tables.items()})
    empty = {
        name: pd.DataFrame(columns=["scenario", "plan", *columns]) for name, columns in USUAL_COLUMNS.items()
    }
    return empty | merge_tables(scenarios)
