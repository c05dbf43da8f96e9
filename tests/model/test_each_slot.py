"""A rule written once for all slots, against the same rule written slot by slot."""

import numpy as np
import pandas as pd
import pytest
from support.generated_systems import generated_problem

from mixplan.model.build import build
from mixplan.model.core import SKIP
from mixplan.model.each_slot import BEFORE, EACH_SLOT, NOW, BySlot, Only

SHARES = np.array([0.5, 0, 2, 1, 3, 4])


def at_once(model):
    output, capacity = model["output"], model["capacity"]

    @model.constraint(["wind"], model.periods, EACH_SLOT, unit="MW")
    def hourly(name, p, s):
        left = BySlot(SHARES) * output[name, p, s] - 2 * output["grid", p, BEFORE] + BySlot(SHARES**2)
        return Only(left <= BySlot(SHARES + p) * capacity[name, p] + 7, where=SHARES != 2)

    @model.constraint(model.periods, unit="MWh/yr")
    def yearly(p):
        return model.over_the_year(output["wind", p, NOW]) + output["wind", p, 3] >= capacity["wind", p]


def slot_by_slot(model):
    output, capacity, weight = model["output"], model["capacity"], model.problem.slots.weight

    @model.constraint(["wind"], model.periods, model.slots, unit="MW")
    def hourly(name, p, s):
        left = SHARES[s] * output[name, p, s] - 2 * output["grid", p, (s - 1) % 6] + SHARES[s] ** 2
        return SKIP if s == 2 else left <= (SHARES[s] + p) * capacity[name, p] + 7

    @model.constraint(model.periods, unit="MWh/yr")
    def yearly(p):
        made = sum(weight[s] * output["wind", p, s] for s in model.slots)
        return made + output["wind", p, 3] >= capacity["wind", p]


def test_both_ways_give_the_same_rows(tmp_path):
    problem = generated_problem(tmp_path, 1, hours=6)
    one, other = build(problem, at_once), build(problem, slot_by_slot)
    assert len(one.rows_of("hourly")) == 3 * 5
    pd.testing.assert_frame_equal(one.rows, other.rows)
    assert (one.matrix != other.matrix).nnz == 0


def test_a_rule_that_is_not_linear_is_refused(tmp_path):
    def squared(model):
        @model.constraint(model.periods, unit="MW")
        def square(p):
            return model["demand"][p] ** 2 <= 1

    with pytest.raises(ValueError, match=r"square.* is not linear"):
        build(generated_problem(tmp_path, 1), squared)
