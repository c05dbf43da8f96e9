"""Cuts a program into segments of time, and the border that ties them together.

The cut goes by axes alone. What lies along a sequence, such as the slots, belongs to a segment. The rest is the
border: the fleet, the yearly limits, and the rows that reach from one segment into another or round a cycle.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import sparse

from mixplan.solve.interior.presolve import Presolved, is_in_time
from mixplan.solve.program import NONE, Bounds, Program

COLUMNS_IN_A_SEGMENT = 250_000
LEAST_SEGMENTS = 4
"""Of a long series, so that a few cores have work."""


@dataclass(frozen=True)
class Part:
    """Least cost·x, with `equations` x + `equation_links` u = `sides`, and `limits` x + `limit_links` u ≥ `floors`.

    u are its `links`: the border's columns, then the duals of the border's rows, in which x has `shares`.
    A limit has at most one of the part's own columns, and its bounds come first. The border is a part without links.
    """

    cost: np.ndarray
    equations: sparse.csr_array
    sides: np.ndarray
    limits: sparse.csr_array
    floors: np.ndarray
    bounds: int
    links: np.ndarray
    equation_links: sparse.csr_array
    limit_links: sparse.csr_array
    shares: sparse.csr_array
    """By link and own column."""
    steps: np.ndarray
    """By column, its step along the sequences."""
    period: int
    chain: int
    """Segments of one chain were cut from one run of steps."""

    @property
    def is_border(self) -> bool:
        return self.chain == NONE


@dataclass(frozen=True)
class Origin:
    """Where a part's columns, equations and limits lie in the program. Slack columns follow, and bounds lead."""

    columns: np.ndarray
    equations: np.ndarray
    limits: np.ndarray
    signs: np.ndarray


@dataclass(frozen=True)
class Split:
    parts: list[Part]
    """The segments, and then the border."""
    origins: list[Origin]
    periods: np.ndarray
    """By link, the period to which it belongs, or NONE."""
    slots: int
    """In a period."""


def split(presolved: Presolved) -> Split:
    program = presolved.program
    slots = int(program.columns["slot"].max()) + 1
    steps, row_steps = _steps(program, slots)
    steps[~presolved.is_open] = NONE
    timed = np.flatnonzero(presolved.is_kept & presolved.is_timed)
    earliest, latest = (reach[timed] for reach in _reach(program.matrix, steps))
    row_steps = row_steps[timed]
    is_local = (latest != NONE) & (latest <= row_steps)
    segment, chains = _segments(
        steps, earliest[is_local], row_steps[is_local], int(row_steps.max(initial=0)), slots
    )
    lower, upper = program.row_bounds(timed)
    is_inside = np.where(latest == NONE, lower < upper, is_local & (segment[earliest] == segment[row_steps]))
    del earliest, latest, lower, upper

    kept, crossing = presolved.is_kept[presolved.wide_rows], timed[~is_inside]
    across, *sides = presolved.open_part(crossing)
    wide = sparse.vstack([presolved.wide[kept], across], format="csr")
    bounds = np.r_[presolved.wide_lower[kept], sides[0]], np.r_[presolved.wide_upper[kept], sides[1]]
    wide_rows, shared = (
        np.r_[presolved.wide_rows[kept], crossing],
        np.flatnonzero(presolved.is_open & (steps == NONE)),
    )
    border, origin = _part(presolved, wide[:, shared], bounds, shared, wide_rows, steps)
    slack = np.flatnonzero(bounds[0] < bounds[1])
    row_periods = _periods(program.rows, wide_rows)
    periods = np.r_[_periods(program.columns, shared), row_periods[slack], row_periods]

    rows_of, columns_of = (
        _members(segment, at, among)
        for at, among in ((row_steps[is_inside], timed[is_inside]), _placed(steps))
    )
    by_column, place = wide.T.tocsr(), np.zeros(len(steps), np.int32)
    parts, origins = [], []
    for number in sorted({*rows_of, *columns_of}):
        rows, columns = (members.get(number, np.empty(0, np.int32)) for members in (rows_of, columns_of))
        matrix, *own_bounds = presolved.open_part(rows)
        place[columns], place[shared] = np.arange(len(columns)), len(columns) + np.arange(len(shared))
        shape = len(rows), len(columns) + len(periods)
        matrix = sparse.csr_array((matrix.data, place[matrix.indices], matrix.indptr), shape)
        shares = sparse.vstack(
            [sparse.csr_array((len(border.cost), len(columns))), by_column[columns].T], "csr"
        )
        period = int(np.r_[_periods(program.rows, rows[:1]), _periods(program.columns, columns[:1])][0])
        part, own = _part(
            presolved,
            matrix,
            (own_bounds[0], own_bounds[1]),
            columns,
            rows,
            steps,
            shares,
            period,
            chains[number],
        )
        parts.append(part)
        origins.append(own)
    return Split([*parts, border], [*origins, origin], periods, slots)


def _periods(labels: pd.DataFrame, at: np.ndarray) -> np.ndarray:
    return labels["period"].to_numpy()[at]


def _placed(steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    columns = np.flatnonzero(steps != NONE)
    return steps[columns], columns


def _members(segment: np.ndarray, steps: np.ndarray, items: np.ndarray) -> dict[int, np.ndarray]:
    """By segment, in the order of time."""
    order = np.argsort(steps, kind="stable")
    own = segment[steps[order]]
    starts = np.flatnonzero(np.diff(own, prepend=NONE))
    return dict(zip(own[starts].tolist(), np.split(items[order].astype(np.int32), starts[1:]), strict=True))


def _steps(program: Program, length: int) -> tuple[np.ndarray, np.ndarray]:
    """Of the columns and of the rows: the slots of each period in turn, then the dates of each store and period."""
    both = (program.columns, program.rows)
    steps = [
        np.where(labels["slot"] == NONE, NONE, labels["period"] * length + labels["slot"]).astype(np.int32)
        for labels in both
    ]
    dated = [
        select(lambda family: is_in_time(family) and "slot" not in family.axes)
        for select in (program.columns_where, program.rows_where)
    ]
    if len(dated[0]):
        keys = pd.concat(
            labels.iloc[at][["period", "asset", "date"]].astype(str)
            for labels, at in zip(both, dated, strict=True)
        )
        numbers = (
            keys.groupby(list(keys), sort=False).ngroup().to_numpy()
            + max(int(own.max()) for own in steps)
            + 1
        )
        steps[0][dated[0]], steps[1][dated[1]] = np.split(numbers, [len(dated[0])])
    return steps[0], steps[1]


def _reach(matrix: sparse.csr_array, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By row, the first and the last step of its columns."""
    own, starts = steps[matrix.indices], np.minimum(matrix.indptr[:-1], matrix.nnz - 1)
    # Without a sign, NONE is the highest number.
    return np.minimum.reduceat(own.view(np.uint32), starts).view(np.int32), np.maximum.reduceat(own, starts)


def _segments(
    steps: np.ndarray, earliest: np.ndarray, latest: np.ndarray, last: int, slots: int
) -> tuple[np.ndarray, list[int]]:
    """The segment of each step, and the chain of each segment.

    A chain of steps that rows tie together is cut into equal lengths if it is large.
    """
    sizes = np.bincount(steps[steps != NONE], minlength=last + 1)
    spans = np.bincount(earliest + 1, minlength=len(sizes) + 1) - np.bincount(
        latest + 1, minlength=len(sizes) + 1
    )
    most = min(COLUMNS_IN_A_SEGMENT, max(sizes.sum() / LEAST_SEGMENTS, 1))
    starts, firsts, chains = np.flatnonzero(spans.cumsum()[:-1] == 0), list[int](), list[int]()
    lengths = np.diff(starts, append=len(sizes))
    # Steps that nothing ties cost nothing to join.
    starts = starts[(lengths > 1) | (np.r_[2, lengths[:-1]] > 1) | (starts % slots == 0)]
    for chain, (start, end) in enumerate(pairwise([*starts, len(sizes)])):
        pieces = int(np.clip(np.ceil(sizes[start:end].sum() / most), 1, end - start))
        firsts, chains = (
            [*firsts, *(start + np.arange(pieces) * (end - start) // pieces)],
            chains + [chain] * pieces,
        )
    return np.repeat(np.arange(len(firsts), dtype=np.int32), np.diff(firsts, append=len(sizes))), chains


def _part(
    presolved: Presolved,
    matrix: sparse.csr_array,
    bounds: Bounds,
    columns: np.ndarray,
    rows: np.ndarray,
    steps: np.ndarray,
    shares: sparse.csr_array | None = None,
    period: int = NONE,
    chain: int = NONE,
) -> tuple[Part, Origin]:
    """`matrix` has the part's `columns` and then all links. A row that is no limit becomes an equation."""
    own, linked, (lower, upper) = matrix[:, : len(columns)], matrix[:, len(columns) :], bounds
    is_limit = (np.diff(own.indptr) <= 1) & (np.isinf(lower) != np.isinf(upper)) & (shares is not None)
    true, signs = np.flatnonzero(~is_limit), np.where(np.isinf(upper), 1.0, -1.0)[is_limit]
    loose = np.flatnonzero(lower[true] < upper[true])
    slack = sparse.csr_array((-np.ones(len(loose)), (loose, np.arange(len(loose)))), (len(true), len(loose)))
    least = np.r_[presolved.lower[columns], lower[true][loose]]
    most = np.r_[presolved.upper[columns], upper[true][loose]]
    each, has_least, has_most = (
        sparse.eye_array(len(least), format="csr"),
        np.isfinite(least),
        np.isfinite(most),
    )
    turned = sparse.diags_array(signs) @ matrix[is_limit]
    limits = turned[:, : len(columns)]
    limits.resize((len(signs), len(least)))
    slack_steps = np.full(len(loose), NONE, np.int32)
    entries = own[true[loose]].tocoo()
    np.maximum.at(slack_steps, entries.row, steps[columns[entries.col]])
    shares = sparse.csr_array((0, len(columns))) if shares is None else shares
    links = np.union1d(linked.indices, np.flatnonzero(np.diff(shares.indptr)))
    shares = shares[links]
    shares.resize((len(links), len(least)))
    count = int(has_least.sum() + has_most.sum())
    part = Part(
        cost=np.r_[presolved.cost[columns], np.zeros(len(loose))],
        equations=_compact(sparse.hstack([own[true], slack])),
        sides=np.where(lower < upper, 0, lower)[true],
        limits=_compact(sparse.vstack([each[has_least], -each[has_most], limits])),
        floors=np.r_[
            least[has_least], -most[has_most], np.where(signs > 0, lower[is_limit], -upper[is_limit])
        ],
        bounds=count,
        links=links,
        equation_links=_compact(linked[true][:, links]),
        limit_links=_compact(
            sparse.vstack([sparse.csr_array((count, len(links))), turned[:, len(columns) + links]])
        ),
        shares=_compact(shares),
        steps=np.r_[steps[columns], slack_steps],
        period=period,
        chain=chain,
    )
    return part, Origin(columns, rows[true], rows[is_limit], signs.astype(np.int8))


def _compact(matrix: sparse.sparray) -> sparse.csr_array:
    rows = sparse.csr_array(matrix)
    return sparse.csr_array(
        (rows.data, rows.indices.astype(np.int32), rows.indptr.astype(np.int32)), rows.shape
    )
