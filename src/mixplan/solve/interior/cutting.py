"""Where a program is cut in time. That goes by axes alone, and by how many rows a cut would cross."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from mixplan.solve.interior.presolve import Presolved, is_in_time
from mixplan.solve.program import NONE

COLUMNS_IN_A_SEGMENT = 250_000
LEAST_SEGMENTS = 4
"""So that a few cores have work."""
WORK_FOR_A_COLUMN = 2000
"""The rows across a chain's cuts are solved as one dense system. Their cube may be so many times its columns."""
MOST_ENTRIES = 256
"""Of a day's own column in a segment, where it joins each of its rows to all the others."""


class Cut(NamedTuple):
    steps: np.ndarray
    """By column, the slot with which it goes, counted through all periods; NONE in the border."""
    columns: list[np.ndarray]
    rows: list[np.ndarray]
    periods: list[int]
    chains: list[int]
    """All four by segment. The segments of one chain are tied to each other by rows."""
    crossing: np.ndarray
    """The rows in time that lie in no one segment."""
    slots: int
    """In a period."""


def cut_in_time(presolved: Presolved) -> Cut:
    program = presolved.program
    slots = int(program.columns["slot"].max()) + 1
    steps, timed = _column_steps(presolved, slots), np.flatnonzero(presolved.is_kept & presolved.is_timed)
    earliest, latest = _reach(program.matrix, timed, steps)
    bare = np.flatnonzero(latest == NONE)
    earliest[bare] = latest[bare] = _own_steps(program.rows, timed[bare], slots)
    sizes = np.bincount(steps[steps != NONE], minlength=len(program.periods) * slots)
    ties = earliest < latest
    firsts, chains = _segments(sizes.reshape(-1, slots), earliest[ties], latest[ties])

    segment = np.repeat(np.arange(len(firsts), dtype=np.int32), np.diff(firsts, append=len(sizes)))
    is_inside = segment[earliest] == segment[latest]
    is_inside[bare] = np.less(*program.row_bounds(timed[bare]))
    placed = np.flatnonzero(steps != NONE)
    columns, rows = (
        _members(firsts, steps[placed], placed),
        _members(firsts, latest[is_inside], timed[is_inside]),
    )
    used = [number for number in range(len(firsts)) if len(columns[number]) or len(rows[number])]
    return Cut(
        steps=steps,
        columns=[columns[number] for number in used],
        rows=[rows[number] for number in used],
        periods=(firsts[used] // slots).tolist(),
        chains=chains[used].tolist(),
        crossing=timed[~is_inside],
        slots=slots,
    )


def _own_steps(labels: pd.DataFrame, at: np.ndarray, slots: int) -> np.ndarray:
    """What has no slot goes with the last of its period."""
    periods, own = (labels[name].to_numpy()[at] for name in ("period", "slot"))
    return np.maximum(periods, 0) * slots + own % slots


def _column_steps(presolved: Presolved, slots: int) -> np.ndarray:
    """A column of a day or a date goes with the slot of its shortest row."""
    program, matrix = presolved.program, presolved.program.matrix
    steps = np.full(len(program.columns), NONE, np.int32)
    slotted = np.flatnonzero(presolved.is_open & (program.columns["slot"].to_numpy() != NONE))
    steps[slotted] = _own_steps(program.columns, slotted, slots)
    waiting = program.columns_where(
        lambda family: family.role == "operation" and is_in_time(family) and "slot" not in family.axes
    )
    if not len(waiting := waiting[presolved.is_open[waiting]]):
        return steps
    entries = matrix[:, waiting].tocoo()
    is_waiting = np.bincount(entries.col, minlength=len(waiting)) <= MOST_ENTRIES
    usable = np.flatnonzero((presolved.is_kept & presolved.is_timed)[entries.row])
    usable = usable[np.argsort(np.diff(matrix.indptr)[entries.row[usable]], kind="stable")]
    while len(usable := usable[is_waiting[entries.col[usable]]]):
        latest = _reach(matrix, entries.row[usable], steps)[1]
        found, shortest = np.unique(entries.col[usable][latest != NONE], return_index=True)
        if not len(found):
            break
        steps[waiting[found]], is_waiting[found] = latest[latest != NONE][shortest], False
    steps[waiting[is_waiting]] = _own_steps(program.columns, waiting[is_waiting], slots)
    return steps


def _reach(matrix: sparse.csr_array, rows: np.ndarray, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first and the last step of each row's columns."""
    own, starts = steps[matrix.indices], np.minimum(matrix.indptr[:-1], matrix.nnz - 1)
    # Without a sign, NONE is the highest number.
    earliest = np.minimum.reduceat(own.view(np.uint32), starts).view(np.int32)
    return earliest[rows], np.maximum.reduceat(own, starts)[rows]


def _segments(sizes: np.ndarray, earliest: np.ndarray, latest: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first step and the chain of each. `sizes` are the columns by period and slot."""
    slots, most = sizes.shape[1], min(COLUMNS_IN_A_SEGMENT, max(sizes.sum() / LEAST_SEGMENTS, 1))
    opened, closed = (np.bincount(each + 1, minlength=sizes.size + 1) for each in (earliest, latest))
    is_free = (opened - closed).cumsum()[:-1] == 0
    is_free[::slots] = True
    firsts = []
    for period, own in enumerate(sizes):
        used, ties = period * slots + np.flatnonzero(own), latest // slots == period
        count = int(np.clip(np.ceil(own.sum() / most), 1, max(len(used), 1)))
        while True:
            cuts = np.r_[period * slots, _even_cuts(used, count, np.flatnonzero(is_free))]
            first, last = (np.searchsorted(cuts, each[ties], side="right") for each in (earliest, latest))
            chains = is_free[cuts].sum()
            if count == 1 or ((first != last).sum() / chains) ** 3 <= WORK_FOR_A_COLUMN * own.sum() / chains:
                break
            count //= 2
        firsts.append(cuts)
    all_firsts = np.concatenate(firsts)
    return all_firsts, is_free[all_firsts].cumsum()


def _even_cuts(used: np.ndarray, count: int, free: np.ndarray) -> np.ndarray:
    """Into `count` equal lengths, but where no row crosses if that is near."""
    cuts = used[np.arange(1, count) * len(used) // count]
    if len(cuts) and len(free := free[(free > used[0]) & (free <= used[-1])]):
        nearest = free[np.abs(cuts[:, np.newaxis] - free).argmin(axis=1)]
        cuts = np.where(np.abs(nearest - cuts) <= len(used) / count / 2, nearest, cuts)
    return np.unique(cuts)


def _members(firsts: np.ndarray, steps: np.ndarray, items: np.ndarray) -> list[np.ndarray]:
    """By segment, in the order of time."""
    order = np.argsort(steps, kind="stable")
    return np.split(items[order].astype(np.int32), np.searchsorted(steps[order], firsts[1:]))
