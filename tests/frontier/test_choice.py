import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mixplan.methods.frontier.choice import closeness, pareto_optimal

SCORES = st.lists(st.tuples(*[st.integers(0, 6)] * 3), min_size=1, max_size=12)


def test_topsis_by_hand():
    scores = np.array([[100.0, 50], [130, 26], [200, 10]])
    middle = np.hypot(0.7, 0.6) / (np.hypot(0.7, 0.6) + 0.5)
    assert closeness(scores, [1, 1]) == pytest.approx([0.5, middle, 0.5])
    assert closeness(scores, [3, 1])[[0, 2]] == pytest.approx([0.75, 0.25])


@given(SCORES)
def test_the_efficient_points_are_the_pareto_set_each_once(points):
    beaten = {p for p in points for q in points if q != p and np.less_equal(q, p).all()}
    kept = [
        point for point, stays in zip(points, pareto_optimal(np.array(points, float)), strict=True) if stays
    ]
    assert kept == [point for point in dict.fromkeys(points) if point not in beaten]


@given(SCORES)
def test_closeness_does_not_depend_on_units(points):
    scores = np.array(points, float)
    assert closeness(scores * [1e9, 1, 1e-3], [1, 2, 3]) == pytest.approx(closeness(scores, [1, 2, 3]))
