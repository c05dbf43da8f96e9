import contextlib

import numpy as np
import pytest
from support.cases import write_case, write_config

import mixplan
from mixplan.model.build import build
from mixplan.workflow.config import read_studies
from mixplan.workflow.size import needs_of

HOLDERS = {"dam": "reservoir", "cavern": {"kind": "storage", "seasonal": True}, "sales": "export"}
WATER = {f"dam@{zone}.{parameter}": 100 for zone in "ab" for parameter in ("volume", "inflow")}
WATER |= {"cavern.duration": 99, "sales.capacity_limit": 1, "sales.revenue": 1}


@pytest.mark.parametrize(
    ("technologies", "rows", "keys"),
    [(HOLDERS, WATER, {}), ({}, {"coal.min_output": 0.4}, {"commitment": "linear"})],
    ids=["levels through the calendar", "commitment"],
)
def test_the_estimate_is_near_the_models_size_and_not_far_below(tmp_path, technologies, rows, keys):
    keys |= {"zones": ["a", "b"], "lines": {"link": {"from": "a", "to": "b"}}}
    series = {"load": 100 + np.sin(np.arange(8760) / 50).round(3)}
    case = write_case(
        tmp_path,
        {"coal": "dispatchable"} | technologies,
        {"system.lost_load_cost": 1e3, "link.existing": 5, "coal.investment": 1e6} | rows,
        series,
        start="2021-01-01",
        time={"mode": "typical", "days": 3},
        **keys,
    )
    with contextlib.chdir(write_config(tmp_path, "studies: {plan: {case: case.yaml, method: least_cost}}")):
        estimate = needs_of(read_studies()["plan"]).columns
    assert 0.95 < estimate / len(build(mixplan.load_case(case)).columns) < 2
