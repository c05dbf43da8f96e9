"""Carries the stored energy through many days in one linear program, each day with its own fleet."""

from collections.abc import Iterator
from math import ceil

import numpy as np
from scipy import ndimage, sparse

from mixplan.methods.two_layer.day_model import Layout, Patterns
from mixplan.methods.two_layer.duties import Outcome
from mixplan.methods.two_layer.trial import NOISE, given_terms
from mixplan.solve.backend import SolverError
from mixplan.solve.solver import Solver


def short_of_energy(patterns: Patterns, days: list[Outcome], check: str) -> Iterator[tuple[slice, bool]]:
    """The days in a row that fall short with their own commitments, and then those that do with any.

    The shortfalls beyond the tolerance are minimised, and the duals mark the steps that are to blame.
    """
    # A day is put in front without its equations, so that the stores may begin at any level.
    days = [days[0], *days]
    trials, first = [day.duty.trial for day in days], days[0].duty.trial
    program = patterns.in_order(first.model.year, first.model.row - 1, len(days), check)
    (lower, upper), slots = program.row_bounds(), program.rows["slot"].to_numpy()
    steps = len(first.model.problems[check].slots)
    kept = np.flatnonzero((slots >= steps) | ((slots >= 0) & (lower != upper)))
    matrix, slots = program.matrix[kept], slots[kept]
    taken = given_terms(program, kept, trials)

    # Each shortfall has a second column, for what is beyond the tolerance.
    shortfalls, free = Layout(program).shortfalls[:, steps:], np.flatnonzero(program.has_role("operation"))
    least, most = (side.copy() for side in program.column_bounds())
    most[shortfalls] = np.hstack([trial.allowance(check, trial.tolerance) for trial in trials[1:]])
    closing = np.array([trials[1].levels[0], *(trial.levels[-1] for trial in trials[1:])])
    for name, levels in zip(first.model.problem.system.carriers, closing.T, strict=True):
        midnights = program.columns_of("level", name=name)[steps - 1 :: steps]
        least[midnights] = most[midnights] = levels
    beyond = np.zeros(shortfalls.size)
    solver = Solver(
        sparse.csr_array(matrix[:, np.r_[free, shortfalls.ravel()]]),
        (np.r_[least[free], beyond], np.r_[most[free], beyond + np.inf]),
        (lower[kept] - taken, upper[kept] - taken),
        first.context,
    )
    solver.minimise(np.r_[np.zeros(len(free)), beyond + 1])

    own = np.hstack([day.verdict.schedules[check].values["committed"] for day in days]).ravel()
    plants = [first.model.problem.system.fleet.index(name) for name in first.model.plants]
    in_service = np.array([trial.fleet[plants] for trial in trials]).T.repeat(steps)
    for is_proven in (False, True) if plants else (True,):
        bounds = (0 * own, in_service) if is_proven else (own, own)
        solver.bound_columns(np.searchsorted(free, program.columns_of("committed")), *bounds)
        if (solution := solver.solve()).duals is None:
            raise SolverError("the stores were not carried through the year in time; raise solver.time_limit")
        short = solution.x[len(free) :].reshape(shortfalls.shape).sum(axis=0)
        if not (is_short := short > NOISE * first.peak(check)).any():
            return
        is_tight = np.bincount(slots, np.abs(solution.duals) > NOISE)[steps:] > 0
        for (span,) in ndimage.find_objects(ndimage.label(is_tight)[0]):
            if is_short[span].any():
                start = min(span.start // steps, len(days) - 3)
                yield slice(start, max(ceil(span.stop / steps), start + 2)), is_proven
