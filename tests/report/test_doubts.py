"""What the report says of a plan that is only within a gap."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from mixplan.report.opening import doubts


def said(**row):
    plan = pd.DataFrame([{"status": "optimal", "cost": 100.0, "operated_cost": 100.0} | row])
    return " ".join(doubts(SimpleNamespace(of_plans=lambda *_: pd.DataFrame()), plan))


def test_a_plan_without_a_bound_is_not_to_be_acted_on():
    words = said(status="time_limit", gap=np.inf)
    assert "Do not act on it" in words and "inf" not in words


def test_a_gap_casts_doubt_on_small_builds():
    assert "cost up to 0.50% less" in said(gap=0.005) and "smallest builds" in said(gap=0.005)
    assert said(gap=0.0) == ""


def test_with_weather_years_the_gap_is_that_of_the_weighted_cost():
    words = said(gap=0.005, worst_cost=104.0)
    assert "weighted cost" in words and "dearest of those cost 4.0% more" in words
