"""A program as segments of time, and the border that ties them together.

The border is the fleet, the yearly limits, and the rows that reach from one segment into another.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mixplan.solve.cholesky.ordering import Orders
from mixplan.solve.cholesky.tree import Tree, tree_of
from mixplan.solve.interior.cutting import cut_in_time
from mixplan.solve.interior.limits import Limits
from mixplan.solve.interior.parking import Parking
from mixplan.solve.interior.presolve import Presolved
from mixplan.solve.program import NONE, Bounds


@dataclass(frozen=True)
class Part:
    """Least cost·x, with `equations` x + `equation_links` u = `sides`, and within its `limits`.

    u are its `links`: the border's columns, then the duals of the border's rows, in which x has `shares`.
    The border is a part without links.
    """

    cost: np.ndarray
    equations: sparse.csr_array
    sides: np.ndarray
    limits: Limits
    links: np.ndarray
    equation_links: sparse.csr_array
    shares: sparse.csr_array
    """By link and own column."""
    slacks: slice
    """The last columns, each of which is the left side of a row that has room."""
    tree: Tree | None
    """The plan for factorising a segment."""

    @property
    def is_border(self) -> bool:
        return self.tree is None


@dataclass(frozen=True)
class Origin:
    """Where a part's columns, equations and linked limits lie in the program. Slack columns follow its own."""

    columns: np.ndarray
    equations: np.ndarray
    limits: np.ndarray
    factors: np.ndarray
    """By which each limit's row was multiplied."""
    steps: np.ndarray
    """By column, slack included."""


@dataclass(frozen=True)
class Split:
    parts: list[Part]
    """The segments, and then the border."""
    periods: list[int]
    chains: list[int]
    """Both by segment."""
    link_periods: np.ndarray
    """By link, the period to which it belongs, or NONE."""
    slots: int
    """In a period."""


class _Rows(NamedTuple):
    """Over a part's columns, and then all links."""

    positions: np.ndarray
    matrix: sparse.csr_array
    lower: np.ndarray
    upper: np.ndarray


def split(presolved: Presolved, parking: Parking) -> tuple[Split, list[Origin]]:
    """The segments are left parked."""
    program, cut = presolved.program, cut_in_time(presolved)
    kept, (across, *sides) = presolved.is_kept[presolved.wide_rows], presolved.open_part(cut.crossing)
    wide = sparse.vstack([presolved.wide[kept], across], format="csr")
    bounds = np.r_[presolved.wide_lower[kept], sides[0]], np.r_[presolved.wide_upper[kept], sides[1]]
    wide_rows, shared = (
        np.r_[presolved.wide_rows[kept], cut.crossing],
        np.flatnonzero(presolved.is_open & (cut.steps == NONE)),
    )
    border, origin = _part(presolved, _Rows(wide_rows, wide[:, shared], *bounds), shared, cut.steps)
    row_periods = program.rows["period"].to_numpy()[wide_rows]
    periods = np.r_[program.columns["period"].to_numpy()[shared], row_periods[np.less(*bounds)], row_periods]

    by_column, place, orders = wide.T.tocsr(), np.zeros(len(cut.steps), np.int32), Orders()
    del wide

    def segment(columns: np.ndarray, rows: np.ndarray) -> tuple[Part, Origin]:
        matrix, *own_bounds = presolved.open_part(rows)
        place[columns], place[shared] = np.arange(len(columns)), len(columns) + np.arange(len(shared))
        shape = len(rows), len(columns) + len(periods)
        matrix = sparse.csr_array((matrix.data, place[matrix.indices], matrix.indptr), shape)
        shares = sparse.vstack(
            [sparse.csr_array((len(border.cost), len(columns))), by_column[columns].T], "csr"
        )
        made = _part(presolved, _Rows(rows, matrix, *own_bounds), columns, cut.steps, shares, orders)
        parking.park(*made)
        return made

    parts, origins = zip(*map(segment, cut.columns, cut.rows), (border, origin), strict=True)
    return Split(list(parts), cut.periods, cut.chains, periods, cut.slots), list(origins)


def _part(
    presolved: Presolved,
    rows: _Rows,
    columns: np.ndarray,
    steps: np.ndarray,
    shares: sparse.csr_array | None = None,
    orders: Orders | None = None,
) -> tuple[Part, Origin]:
    """A row that is no limit becomes an equation, with a slack column if it has room."""
    own, linked, lower, upper = (
        rows.matrix[:, : len(columns)],
        rows.matrix[:, len(columns) :],
        rows.lower,
        rows.upper,
    )
    is_limit = (np.diff(own.indptr) <= 1) & (np.isinf(lower) != np.isinf(upper)) & (shares is not None)
    true = np.flatnonzero(~is_limit)
    loose = np.flatnonzero(lower[true] < upper[true])
    slack = sparse.csr_array((-np.ones(len(loose)), (loose, np.arange(len(loose)))), (len(true), len(loose)))
    equations = _compact(sparse.hstack([own[true], slack]))
    bounds = (
        np.r_[presolved.lower[columns], lower[true][loose]],
        np.r_[presolved.upper[columns], upper[true][loose]],
    )
    slack_steps, entries = np.full(len(loose), NONE, np.int32), own[true[loose]].tocoo()
    np.maximum.at(slack_steps, entries.row, steps[columns[entries.col]])

    shares = sparse.csr_array((0, len(columns))) if shares is None else shares
    links = np.flatnonzero(np.bincount(linked.indices, minlength=shares.shape[0]) + np.diff(shares.indptr))
    shares, linked = _compact(shares[links]), linked[:, links]
    shares.resize((len(links), equations.shape[1]))
    limits, factors = _limits(bounds, own[is_limit], linked[is_limit], (lower[is_limit], upper[is_limit]))
    beside, tree = _compact(linked[true]), None
    if orders:
        pull = abs(shares.T) + abs(limits.matrix(limits.linked).T) @ abs(limits.links)
        tree = tree_of(
            sparse.hstack([equations.T.tocsr(), pull.tocsr()], "csr"), beside, orders.of(equations)
        )
    cost, sides = (
        np.r_[presolved.cost[columns], np.zeros(len(loose))],
        np.where(lower < upper, 0, lower)[true],
    )
    return Part(
        cost, equations, sides, limits, links, beside, shares, slice(len(columns), None), tree
    ), Origin(
        columns, rows.positions[true], rows.positions[is_limit], factors, np.r_[steps[columns], slack_steps]
    )


def _limits(
    column_bounds: Bounds, own: sparse.csr_array, linked: sparse.csr_array, row_bounds: Bounds
) -> tuple[Limits, np.ndarray]:
    """The finite bounds, and then these rows, with the factor by which each is multiplied."""
    (least, most), (lower, upper), has_column = column_bounds, row_bounds, np.diff(own.indptr) > 0
    has_least, has_most = (np.flatnonzero(np.isfinite(side)) for side in column_bounds)
    columns, entries = np.zeros(len(lower), int), np.zeros(len(lower))
    columns[has_column], entries[has_column] = own.indices, own.data
    factors = np.where(np.isinf(upper), 1, -1) / np.where(has_column, np.abs(entries), 1)
    return Limits(
        columns=np.r_[has_least, has_most, columns].astype(np.uint32),
        signs=np.r_[np.ones(len(has_least)), -np.ones(len(has_most)), np.sign(factors * entries)].astype(
            np.int8
        ),
        floors=np.r_[least[has_least], -most[has_most], factors * np.where(factors > 0, lower, upper)],
        links=_compact(sparse.diags_array(factors) @ linked),
        width=len(least),
    ), factors


def _compact(matrix: sparse.sparray) -> sparse.csr_array:
    """Sorted now, or SciPy would sort it later, and its sums would then round differently."""
    rows = sparse.csr_array(matrix).sorted_indices()
    return sparse.csr_array(
        (rows.data, rows.indices.astype(np.int32), rows.indptr.astype(np.int32)), rows.shape
    )
