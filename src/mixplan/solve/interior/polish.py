"""Operates a segment by the simplex method, a day at a time, with the fleet and all that links its days fixed.

An interior point has a little of everything: some load shed, and each store charging as it discharges.
Its days' corners cost less, and have none of that.
"""

from itertools import pairwise

import numpy as np
from scipy import sparse

from mixplan.solve.backend import SolverError
from mixplan.solve.bounding import BoundingRows
from mixplan.solve.interior.segments import Part
from mixplan.solve.interior.standing import Point
from mixplan.solve.interior.start import Sizes
from mixplan.solve.program import Bounds
from mixplan.solve.solver import Context, Solver

STEPS_IN_A_WINDOW = 24
LEAST_COLUMNS = 3000
FINE = 1024
"""Units in the usual amount, so that the solver's tolerance stays well within that of the final check."""
WEAR = 1e-6
"""Of the usual price, on every unit of every column, so that of equal dispatches the one with least flow wins."""


def polished(
    part: Part,
    point: Point,
    steps: np.ndarray,
    links: np.ndarray,
    leeway: Bounds,
    sizes: Sizes,
    context: Context,
) -> tuple[None, np.ndarray]:
    """`leeway` is, by link, how far the segment's share of that row may move: 0, or without end."""
    x, order = point.x.copy(), np.argsort(steps, kind="stable")
    floors = part.limits.floors - part.limits.at(np.zeros(len(x)), links)
    least, most = BoundingRows(
        part.limits.matrix(), (np.full(len(x), -np.inf), np.full(len(x), np.inf))
    ).limits(floors, np.full(len(floors), np.inf))
    lower, upper = least.value, np.maximum(least.value, most.value)
    x = x.clip(lower, upper)
    rows = sparse.vstack([part.equations, part.shares], format="csc")
    # The first window that a row reaches makes up for what it misses.
    missed = np.r_[part.sides - part.equation_links @ links - part.equations @ x, np.zeros(len(links))]
    below, above = (np.r_[np.zeros(len(part.sides)), side] for side in leeway)
    # Either alone may be far too high: the one by the price of lost load, the other where rules leave no room.
    wear = WEAR * min(sizes.price, 10 * np.abs(point.y).sum() / max(len(point.y), 1) or np.inf)
    for columns in _windows(steps[order], order):
        matrix = rows[:, columns].tocsr()
        own = np.flatnonzero(np.diff(matrix.indptr))
        matrix = matrix[own]
        sides = matrix @ x[columns] + missed[own]
        unit = np.full(len(columns), np.exp2(np.round(np.log2(sizes.amount / FINE))))
        solver = Solver(
            matrix,
            (lower[columns], upper[columns]),
            (sides + below[own], sides + above[own]),
            context,
            sizes=unit,
        )
        solver.minimise(part.cost[columns] + wear * (lower[columns] >= 0))
        try:
            solution = solver.solve()
        except SolverError:
            continue
        if solution.status == "optimal":
            x[columns], missed[own] = solution.x, 0
    return None, x


def _windows(steps: np.ndarray, columns: np.ndarray) -> list[np.ndarray]:
    """Whole days, and several where they are small."""
    if not len(steps):
        return []
    count = steps[-1] - steps[0] + 1
    length = STEPS_IN_A_WINDOW * max(round(LEAST_COLUMNS / len(steps) * count / STEPS_IN_A_WINDOW), 1)
    pieces = max(round(count / length), 1)
    edges = np.searchsorted(steps, steps[0] + np.arange(pieces + 1) * count // pieces)
    return [columns[start:end] for start, end in pairwise(edges) if end > start]


def leeway_of(border: Part) -> np.ndarray:
    """By side and link. A segment may lower its share of a row that has only an upper bound, and so on."""
    limits, slack = border.limits, border.equations[:, border.slacks].tocoo()
    leeway = np.zeros((2, sum(border.equations.shape)))
    for side, sign in zip(leeway, (1, -1), strict=True):
        is_open = ~np.isin(slack.col + border.slacks.start, limits.columns[limits.signs == sign])
        side[len(border.cost) + slack.row[is_open]] = -sign * np.inf
    return leeway
