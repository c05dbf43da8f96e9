"""Factorises the inner rows of a sum of squares, and gives what that leaves on the outer rows."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from mixplan.machine_code import inner, kept, vectorised
from mixplan.solve.cholesky import dense
from mixplan.solve.cholesky.tree import Tree

SHIFTS = (1e-14, 1e-12, 1e-10, 1e-7, 1e-4)
"""Of the diagonal, tried in turn where rounding leaves the matrix indefinite."""


class _Rows(NamedTuple):
    starts: np.ndarray
    columns: np.ndarray
    values: np.ndarray


class _Scratch(NamedTuple):
    work: np.ndarray
    is_held: np.ndarray
    first_term: np.ndarray
    next_term: np.ndarray
    place_of_row: np.ndarray
    places: np.ndarray
    numbers: np.ndarray


class Factor(NamedTuple):
    tree: Tree
    columns: np.ndarray
    """One after another, on the inner rows alone. Each begins with the inverse of its pivot."""

    def solve(self, right: np.ndarray) -> np.ndarray:
        found = np.array(right, float)
        _solve(self.tree, self.columns, found, np.empty(self.tree.inner_rows.max()))
        return found


def factorised(
    tree: Tree, terms: sparse.csr_array, weights: np.ndarray, beside: sparse.csr_array
) -> tuple[Factor, np.ndarray]:
    """Of termsᵀ × weights × terms, with `beside` added between inner and outer rows. Also its Schur complement."""
    fronts, rows, columns = len(tree.parents), len(tree.front_of_row), np.empty(tree.entries)
    for shift in SHIFTS:
        scratch = _Scratch(
            work=np.empty(tree.workspace),
            is_held=np.zeros(fronts, bool),
            first_term=np.full(fronts, -1, np.int32),
            next_term=np.empty(len(weights), np.int32),
            place_of_row=np.empty(rows, np.uint32),
            places=np.empty(rows, np.uint32),
            numbers=np.empty(4, np.int32),
        )
        if _factorise(tree, _rows(terms), weights, _rows(beside), shift, columns, scratch):
            size = beside.shape[1]
            upper = np.triu(scratch.work[tree.places[-1] :][: size * size].reshape(size, size))
            return Factor(tree, columns), upper + np.triu(upper, 1).T
    raise np.linalg.LinAlgError("the rows of a segment cannot be factorised")


def _rows(matrix: sparse.csr_array) -> _Rows:
    starts, columns = (each.astype(np.int32, copy=False) for each in (matrix.indptr, matrix.indices))
    return _Rows(starts, columns.view(np.uint32), matrix.data)


@kept
def _factorise(
    tree: Tree,
    terms: _Rows,
    weights: np.ndarray,
    beside: _Rows,
    shift: float,
    columns: np.ndarray,
    scratch: _Scratch,
) -> bool:
    root, written = len(tree.parents) - 1, 0
    for term in range(len(weights)):
        first = root
        for entry in range(terms.starts[term], terms.starts[term + 1]):
            first = min(first, tree.front_of_row[terms.columns[entry]])
        scratch.next_term[term], scratch.first_term[first] = scratch.first_term[first], term
    for number in range(root + 1):
        front, rows = _held(tree, number, scratch)
        size, pivots = len(rows), tree.pivots[number]
        for place in range(size):
            scratch.place_of_row[rows[place]] = place
        term = scratch.first_term[number]
        while term >= 0:
            _add_term(
                front, size, terms, term, weights[term], shift, scratch.place_of_row, len(beside.starts) - 1
            )
            term = scratch.next_term[term]
        for pivot in range(pivots):
            for entry in range(beside.starts[rows[pivot]], beside.starts[rows[pivot] + 1]):
                place = scratch.place_of_row[len(beside.starts) - 1 + beside.columns[entry]]
                front[pivot * size + place] += beside.values[entry]
        if not dense.eliminate(front, size, pivots, scratch.numbers):
            return False
        for pivot in range(pivots):
            column, target = (
                front[pivot * (size + 1) : pivot * size + tree.inner_rows[number]],
                columns[written:],
            )
            for row in range(len(column)):
                target[row] = column[row]
            target[0] = 1 / column[0]
            written += len(column)
        if number != root:
            parent, parents_rows = _held(tree, tree.parents[number], scratch)
            place = 0
            for row in range(pivots, size):
                while parents_rows[place] != rows[row]:
                    place += 1
                scratch.places[row] = place
            dense.pass_on(front, size, parent, len(parents_rows), scratch.places[pivots:size])
    return True


@inner
def _held(tree: Tree, number: int, scratch: _Scratch) -> tuple[np.ndarray, np.ndarray]:
    """The front, which is cleared when first asked for, and its rows."""
    front, rows = (
        scratch.work[tree.places[number] :],
        tree.rows[tree.starts[number] : tree.starts[number + 1]],
    )
    if not scratch.is_held[number]:
        scratch.is_held[number] = True
        dense.clear(front, len(rows))
    return front, rows


@inner
def _add_term(
    front: np.ndarray,
    size: int,
    terms: _Rows,
    term: int,
    weight: float,
    shift: float,
    places: np.ndarray,
    count: int,
) -> None:
    """The shift is for the first `count` rows, the inner ones."""
    first = terms.starts[term]
    for entry in range(first, terms.starts[term + 1]):
        place, value = np.intp(places[terms.columns[entry]]), weight * terms.values[entry]
        front[place * (size + 1)] += (
            value * terms.values[entry] * (1 + shift * (terms.columns[entry] < count))
        )
        for earlier in range(first, entry):
            other = np.intp(places[terms.columns[earlier]])
            front[min(place, other) * size + max(place, other)] += value * terms.values[earlier]


@vectorised
def _solve(tree: Tree, columns: np.ndarray, found: np.ndarray, own: np.ndarray) -> None:
    """Up the tree by the factor, and down again by its transpose."""
    at, root = 0, len(tree.parents) - 1
    for number in range(root):
        rows, size = tree.rows[tree.starts[number] :], tree.inner_rows[number]
        for row in range(size):
            own[row] = found[rows[row]]
        for pivot in range(tree.pivots[number]):
            own[pivot] *= columns[at]
            column, further, value = columns[at + 1 :], own[pivot + 1 :], own[pivot]
            for row in range(size - pivot - 1):
                further[row] -= value * column[row]
            at += size - pivot
        for row in range(size):
            found[rows[row]] = own[row]
    for number in range(root - 1, -1, -1):
        rows, size = tree.rows[tree.starts[number] :], tree.inner_rows[number]
        for row in range(size):
            own[row] = found[rows[row]]
        for pivot in range(tree.pivots[number] - 1, -1, -1):
            at -= size - pivot
            column, further, total = columns[at + 1 :], own[pivot + 1 :], 0.0
            for row in range(size - pivot - 1):
                total += column[row] * further[row]
            found[rows[pivot]] = own[pivot] = (own[pivot] - total) * columns[at]
