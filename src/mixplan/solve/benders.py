"""Solves a program period by period, by Benders cuts.

The master holds the build decisions and the yearly totals, and so every cost. Each subproblem holds the slots
of one period, and only answers whether those totals can be operated; if not, it gives a cut. Once every
subproblem can, the master's optimum is that of the whole program. The cuts stay valid through any change to
the master, so each further point of a search needs only a few more.
"""

import logging
from collections.abc import Callable
from dataclasses import replace
from time import monotonic
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from mixplan.solve import scaling
from mixplan.solve.benders_cuts import Cut, Pool, as_rows, not_operated
from mixplan.solve.benders_subproblems import Subproblem
from mixplan.solve.cone import ConicSolver
from mixplan.solve.program import NONE, Program
from mixplan.solve.solver import Context, Solution, sizes_of

log = logging.getLogger(__name__)

SPLIT_FROM = 4_000
"""Columns, below which the whole program is as quick."""
SUBPROBLEMS_FOR_ONE_SOLVE = 10
"""The first cuts are dear. They pay once many subproblems share them, or many solves."""
MOST_ROUNDS = 300
FAR = 2.0**20
"""Times a column's unit."""


def subproblems_by_period(program: Program) -> np.ndarray:
    """The subproblem of each column: its period if it is operation, and otherwise NONE, for the master."""
    return np.where(program.has_role("operation"), program.columns["period"], NONE)


class Benders:
    """Used like a `Solver`, except that costs, bounds and new rows may touch only the master's columns."""

    def __init__(self, program: Program, context: Context, subproblems: np.ndarray) -> None:
        """A row may join the master's columns to those of one subproblem. With none, this is a plain solver."""
        self.context, self._program = context, program
        row_subproblems = _row_subproblems(program, subproblems)
        self.kept, kept_rows = np.flatnonzero(subproblems == NONE), np.flatnonzero(row_subproblems == NONE)
        self._column_at = _positions(self.kept, len(program.columns))
        self._row_at = _positions(kept_rows, len(program.rows))
        self.totals = self._part(kept_rows)
        """The master's part of the program, in which positions are those of `master`."""

        sizes, integer = sizes_of(program), self.totals.columns["integer"].to_numpy()
        bounds = self.totals.column_bounds(), self.totals.row_bounds()
        self.master = ConicSolver(self.totals.matrix, *bounds, context, integer, sizes[self.kept])
        self.master.minimise(self.totals.cost())
        self._subproblems = [
            Subproblem(
                program,
                np.flatnonzero(row_subproblems == label),
                np.flatnonzero(subproblems == label),
                self.kept,
                sizes,
            )
            for label in np.unique(subproblems[subproblems != NONE])
        ]
        self._pool = Pool(self._subproblems, context)
        self._cuts: dict[int, Cut] = {}

    @classmethod
    def of(
        cls,
        program: Program,
        context: Context,
        for_sweep: bool = False,
        subproblems: np.ndarray | None = None,
    ) -> Self:
        """Split, by default by period, where that pays: for a large program with slots and no integers."""
        subproblems = subproblems_by_period(program) if subproblems is None else subproblems
        columns = program.columns
        is_large = len(subproblems) >= SPLIT_FROM and columns["slot"].max() > 0
        count = subproblems.max() + 1
        has_subproblems = count >= SUBPROBLEMS_FOR_ONE_SOLVE or (
            for_sweep and count >= 2 and _has_few_links(program, subproblems)
        )
        pays = is_large and has_subproblems and not columns["integer"].any()
        return cls(program, context, subproblems if pays else np.full(len(subproblems), NONE))

    def minimise(self, cost: np.ndarray) -> None:
        columns, own = np.flatnonzero(cost), np.zeros(len(self.master.sizes))
        own[_inside(self._column_at, columns)] = cost[columns]
        self.master.minimise(own)

    def add_columns(
        self, typical: ArrayLike, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf
    ) -> np.ndarray:
        added, first = self.master.add_columns(typical, lower, upper), len(self._column_at)
        self._column_at = np.r_[self._column_at, added]
        return np.arange(first, len(self._column_at))

    def add_rows(
        self, matrix: sparse.sparray, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> np.ndarray:
        rows, first = sparse.csr_array(matrix), len(self._row_at)
        shape = (rows.shape[0], len(self.master.sizes))
        moved = sparse.csr_array((rows.data, _inside(self._column_at, rows.indices), rows.indptr), shape)
        self._row_at = np.r_[self._row_at, self.master.add_rows(moved, lower, upper)]
        return np.arange(first, len(self._row_at))

    def bound_columns(self, columns: np.ndarray, lower: ArrayLike, upper: ArrayLike) -> None:
        self.master.bound_columns(_inside(self._column_at, columns), lower, upper)

    def bound_rows(self, rows: np.ndarray, lower: ArrayLike, upper: ArrayLike) -> None:
        self.master.bound_rows(_inside(self._row_at, rows), lower, upper)

    def solve(self, search: Callable[[], Solution] | None = None) -> Solution:
        """`search` stands in for one solve of the master, where finding its point takes several."""
        search, started, rounds = search or self.master.solve, monotonic(), 0
        while True:
            solution, rounds = search(), rounds + 1
            if solution.status == "unbounded" and self._subproblems:
                self._bound_the_master(search)
            elif not solution.found:
                return solution
            elif not self._add_cuts(solution.x):
                log.debug(f"{rounds} rounds, {len(self._cuts)} cuts in all")
                return self._whole(solution)
            elif monotonic() - started > (self.context.solver.time_limit or np.inf):
                return Solution("time_limit")
            elif rounds >= MOST_ROUNDS:
                self._absorb(not_operated(self._subproblems, solution.x))

    def _add_cuts(self, x: np.ndarray) -> bool:
        """Whether the master has changed; if not, every subproblem is operated at x."""
        cuts, stuck = self._pool.separate(self._subproblems, x)
        if cuts:
            rows = self.master.add_rows(as_rows(cuts), lower=[cut.least for cut in cuts])
            self._cuts |= dict(zip(rows.tolist(), cuts, strict=True))
        self._absorb(stuck)
        return bool(cuts or stuck)

    def _bound_the_master(self, search: Callable[[], Solution]) -> None:
        """Until it has cuts, the master may gain without end, as by making energy that nobody uses."""
        master = self.master
        links = np.unique(np.concatenate([subproblem.links for subproblem in self._subproblems]))
        lower, upper, far = master.lower[links], master.upper[links], FAR * master.sizes[links]
        master.bound_columns(
            links, np.where(np.isinf(lower), -far, lower), np.where(np.isinf(upper), far, upper)
        )
        solution = search()
        master.bound_columns(links, lower, upper)
        if not (solution.found and self._add_cuts(solution.x)):
            self._absorb(list(self._subproblems))

    def _absorb(self, subproblems: list[Subproblem]) -> None:
        """Moves subproblems into the master, which is slower but always exact, when cuts get no further."""
        for subproblem in subproblems:
            log.debug(f"a subproblem of {len(subproblem.columns)} columns joins the master")
            typical = subproblem.sizes * scaling.TYPICAL_VALUE
            self._column_at[subproblem.columns] = self.master.add_columns(typical, *subproblem.column_bounds)
            rows = self._program.matrix[subproblem.rows]
            shape = (len(subproblem.rows), len(self.master.sizes))
            moved = sparse.csr_array((rows.data, self._column_at[rows.indices], rows.indptr), shape)
            self._row_at[subproblem.rows] = self.master.add_rows(moved, *subproblem.row_bounds)
            self._subproblems.remove(subproblem)

    def _whole(self, solution: Solution) -> Solution:
        """A cut is a sum of its subproblem's rows, so its dual is shared among them."""
        x = solution.x[self._column_at]  # A subproblem's columns get a stray value here, and their own below.
        for subproblem in self._subproblems:
            x[subproblem.columns] = subproblem.operation
        if solution.duals is None:
            return replace(solution, x=x)
        own = np.r_[solution.duals, np.zeros(len(self.master.row_lower) - len(solution.duals))]
        duals = np.where(self._row_at == NONE, 0, own[self._row_at])
        for row in np.flatnonzero(own).tolist():
            if cut := self._cuts.get(row):
                duals[cut.subproblem.rows[cut.proof.rows]] += own[row] * cut.proof.multipliers
        return replace(solution, x=x, duals=duals)

    def _part(self, rows: np.ndarray) -> Program:
        program = self._program
        return replace(
            program,
            columns=program.columns.iloc[self.kept].reset_index(drop=True),
            rows=program.rows.iloc[rows].reset_index(drop=True),
            matrix=program.matrix[rows][:, self.kept],
            costs=program.costs.assign(column=_inside(self._column_at, program.costs["column"].to_numpy())),
        )


def _has_few_links(program: Program, subproblems: np.ndarray) -> bool:
    """The cuts needed grow steeply with the master's columns that a subproblem touches, as with many zones."""
    is_own = subproblems == subproblems.max()
    touched = np.unique(program.matrix[abs(program.matrix) @ is_own > 0].indices)
    return bool(is_own.sum() >= 2 * (subproblems[touched] == NONE).sum() ** 2)


def _row_subproblems(program: Program, subproblems: np.ndarray) -> np.ndarray:
    entries, found = program.matrix.tocoo(), np.full(len(program.rows), NONE)
    labels = subproblems[entries.col]
    np.maximum.at(found, entries.row, labels)
    if ((labels != NONE) & (labels != found[entries.row])).any():
        raise ValueError("a row joins two subproblems")
    if program.columns["integer"].to_numpy()[subproblems != NONE].any():
        raise ValueError("integers belong in the master")
    return found


def _positions(members: np.ndarray, count: int) -> np.ndarray:
    positions = np.full(count, NONE)
    positions[members] = np.arange(len(members))
    return positions


def _inside(positions: np.ndarray, members: np.ndarray) -> np.ndarray:
    if (positions[members] == NONE).any():
        raise ValueError("only the master's columns and rows can have a cost or be changed")
    return positions[members]
