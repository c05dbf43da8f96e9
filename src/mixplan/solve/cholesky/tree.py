"""Plans a multifrontal factorisation (Duff and Reid 1983; Liu 1992), from the pattern alone.

Rows that are eliminated together are the pivots of a dense front. Each front passes what is left on to its parent.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from mixplan.machine_code import inner, kept

FOR_A_FRONT, FOR_A_ROW, TO_SOLVE, TO_PASS_ON, TO_MULTIPLY = 400.0, 20.0, 12.0, 0.6, 0.03
"""Nanoseconds in one factorisation with ten solves. The last three are for each entry."""


class Tree(NamedTuple):
    """By front, with children before their parents. The last front has no pivots, and all the outer rows."""

    rows: np.ndarray
    """Of all fronts, from their `starts`: the pivots, the further inner rows, and the outer rows."""
    starts: np.ndarray
    pivots: np.ndarray
    inner_rows: np.ndarray
    parents: np.ndarray
    places: np.ndarray
    """In the workspace."""
    front_of_row: np.ndarray
    workspace: int
    entries: int
    """Of the factor."""


def tree_of(terms: sparse.csr_array, beside: sparse.csr_array, order: np.ndarray) -> Tree:
    """For the patterns of a `Factor`'s arguments, with the inner rows eliminated in this `order`."""
    count, size = len(order), terms.shape[1]
    order = np.r_[order, np.arange(count, size)]
    lower = _lower_triangle(terms, beside, np.argsort(order))
    parents, inner_rows, outer_rows = np.full(count + 1, count), *np.zeros((2, count + 1), int)
    _count(lower.indptr, lower.indices, parents, inner_rows, outer_rows, np.full(count + 1, -1))
    pivots, fronts = np.r_[np.ones(count, int), 0], np.zeros(count + 1, int)
    _join(parents, pivots, inner_rows, outer_rows, fronts, np.zeros(count + 1, int))

    tops = np.flatnonzero(np.r_[pivots[:-1], 1])
    tops = tops[np.argsort(fronts[tops])]
    pivots, inner_rows, parents = pivots[tops], (pivots + inner_rows)[tops], fronts[parents[tops]]
    sizes = inner_rows + outer_rows[tops]
    sizes[-1], fronts = size - count, np.r_[fronts[:-1], np.full(size - count, len(tops) - 1)]
    starts, in_turn = np.r_[0, sizes.cumsum()], np.argsort(fronts, kind="stable")
    rows = np.empty(starts[-1], np.int32)
    _list_rows(
        lower.indptr, lower.indices, in_turn, fronts, parents, starts.copy(), np.full(len(tops), -1), rows
    )

    places = _places(parents, sizes**2)
    return Tree(
        rows=order.astype(np.uint32)[rows],
        starts=starts,
        pivots=pivots.astype(np.int32),
        inner_rows=inner_rows.astype(np.int32),
        parents=parents.astype(np.int32),
        places=places,
        front_of_row=fronts[np.argsort(order)].astype(np.int32),
        workspace=int((places + sizes**2).max()),
        entries=int(pivots @ inner_rows - pivots @ (pivots - 1) // 2),
    )


def _lower_triangle(terms: sparse.csr_array, beside: sparse.csr_array, rank: np.ndarray) -> sparse.csr_array:
    """By rank. It is enough to join each row of a term to its first, since fill joins the rest."""
    ranks, lengths, across = rank[terms.indices], np.diff(terms.indptr), beside.tocoo()
    firsts = np.minimum.reduceat(ranks, terms.indptr[:-1][lengths > 0]) if terms.nnz else ranks
    rows = np.r_[ranks, across.col + beside.shape[0]].astype(np.int32)
    columns = np.r_[np.repeat(firsts, lengths[lengths > 0]), rank[across.row]].astype(np.int32)
    return sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), (len(rank), len(rank)))


@kept
def _count(
    starts: np.ndarray,
    columns: np.ndarray,
    parents: np.ndarray,
    inner_rows: np.ndarray,
    outer_rows: np.ndarray,
    seen: np.ndarray,
) -> None:
    """The elimination tree, and the entries below each pivot."""
    root = len(parents) - 1
    for row in range(len(starts) - 1):
        counts, last = (inner_rows, row) if row < root else (outer_rows, root)
        for entry in range(starts[row], starts[row + 1]):
            pivot = columns[entry]
            while pivot < last and seen[pivot] != row:
                seen[pivot] = row
                counts[pivot] += 1
                parents[pivot] = min(parents[pivot], last)
                pivot = parents[pivot]


@kept
def _join(
    parents: np.ndarray,
    pivots: np.ndarray,
    inner_rows: np.ndarray,
    outer_rows: np.ndarray,
    fronts: np.ndarray,
    below: np.ndarray,
) -> None:
    """Hands a child's pivots to its parent where that saves time, and numbers each subtree's fronts in one run."""
    root = len(parents) - 1
    for child in range(root):
        parent = parents[child]
        apart = _time(pivots[child], inner_rows[child], outer_rows[child])
        apart += _time(pivots[parent], inner_rows[parent], outer_rows[parent])
        if (
            parent != root
            and _time(pivots[child] + pivots[parent], inner_rows[parent], outer_rows[parent]) < apart
        ):
            pivots[parent] += pivots[child]
            pivots[child] = 0
        below[parent] += below[child] + (pivots[child] > 0)
    # From here on, `below` is the number before which a pivot's next child goes.
    fronts[root] = below[root]
    for child in range(root - 1, -1, -1):
        parent, is_front = parents[child], pivots[child] > 0
        end = below[parent]
        below[parent] -= below[child] + is_front
        below[child] = end - is_front
        fronts[child] = end - 1 if is_front else fronts[parent]


@inner
def _time(pivots: int, inner_rows: int, outer_rows: int) -> float:
    further = inner_rows + outer_rows
    solving = FOR_A_ROW * inner_rows + TO_SOLVE * pivots * (pivots / 2 + inner_rows)
    multiplying = TO_MULTIPLY * pivots * (pivots * pivots / 3 + (pivots + further) * further)
    return FOR_A_FRONT + solving + multiplying + TO_PASS_ON * further * further


@kept
def _list_rows(
    starts: np.ndarray,
    columns: np.ndarray,
    in_turn: np.ndarray,
    fronts: np.ndarray,
    parents: np.ndarray,
    ends: np.ndarray,
    seen: np.ndarray,
    rows: np.ndarray,
) -> None:
    """A row is in its own front, and in all between that and those of its entries."""
    for row in in_turn:
        for entry in range(starts[row] - 1, starts[row + 1]):
            front = fronts[row if entry < starts[row] else columns[entry]]
            while front <= fronts[row] and seen[front] != row:
                seen[front], rows[ends[front]] = row, row
                ends[front] += 1
                front = parents[front]


def _places(parents: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """A front is held from when its first child is done. Children and parents take turns between two stacks."""
    is_first, stacks = np.zeros(len(parents), bool), np.zeros(len(parents), int)
    is_first[np.unique(parents, return_index=True)[1]] = True
    tops = np.zeros((len(parents), 2), int)
    _stack(parents, sizes, is_first, stacks, tops)
    places = tops[np.arange(len(parents)), stacks]
    return places + stacks * (places + sizes)[stacks == 0].max()


@kept
def _stack(
    parents: np.ndarray, sizes: np.ndarray, is_first: np.ndarray, stacks: np.ndarray, tops: np.ndarray
) -> None:
    for front in range(len(parents) - 2, -1, -1):
        parent = parents[front]
        stack = stacks[parent]
        stacks[front], tops[front, 1 - stack] = 1 - stack, tops[parent, 1 - stack]
        tops[front, stack] = tops[parent, stack] + (0 if is_first[front] else sizes[parent])
