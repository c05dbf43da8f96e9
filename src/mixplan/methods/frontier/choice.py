"""Which points are worth showing, and which one to recommend. Scores are by point and goal; less is better."""

import numpy as np
from numpy.typing import ArrayLike

SAME = 1e-6
"""Of a goal's largest value."""


def pareto_optimal(scores: np.ndarray) -> np.ndarray:
    """Whether no other point is as good in every goal. Of points that are the same, the first stays."""
    margin = SAME * np.abs(scores).max(axis=0)
    as_good = (scores[:, np.newaxis] <= scores[np.newaxis] + margin).all(axis=2)
    kept: list[int] = []
    for point in range(len(scores)):
        if not as_good[kept, point].any():
            kept = [other for other in kept if not as_good[point, other]] + [point]
    return np.isin(np.arange(len(scores)), kept)


def closeness(scores: np.ndarray, weights: ArrayLike) -> np.ndarray:
    """TOPSIS: the distance from the worst of each goal, over that plus the distance from the best."""
    span = np.ptp(scores, axis=0)
    varies = span > SAME * np.abs(scores).max(axis=0)
    scaled = (scores - scores.min(axis=0))[:, varies] / span[varies]
    weighing = np.asarray(weights)[varies]
    from_best, from_worst = (np.linalg.norm(weighing * side, axis=1) for side in (scaled, 1 - scaled))
    total = from_best + from_worst
    return np.divide(from_worst, total, out=np.ones(len(scores)), where=total > 0)
