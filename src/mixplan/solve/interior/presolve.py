"""Takes out what a program has settled already, and the totals that only stand for sums. Both can be undone.

An interior-point method needs room around every column, and pays for each row that spans a year.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from mixplan.solve.program import Family, Program

TIME_AXES = ("slot", "day", "date")
ROUNDING = 1e-9


class NoPlanError(Exception):
    """The bounds contradict each other."""


def is_in_time(family: Family) -> bool:
    return family.axes[-1:] in [(axis,) for axis in TIME_AXES]


@dataclass(frozen=True)
class _Setters:
    """Rows with one open column each, which became its lower or its upper bound."""

    rows: np.ndarray
    columns: np.ndarray
    factors: np.ndarray
    is_lower: np.ndarray


@dataclass(frozen=True)
class _Forcing:
    """A row that holds only with all its open columns at their lower bounds, as a build limit of 0 does."""

    row: int
    columns: np.ndarray
    factors: np.ndarray


@dataclass(frozen=True)
class _Totals:
    """Columns that are replaced by the rest of their equations, and where else they stood."""

    columns: np.ndarray
    rows: np.ndarray
    parts: sparse.csr_array
    """total + parts × x = side, which is the equation divided by the total's factor."""
    sides: np.ndarray
    factors: np.ndarray
    uses: sparse.csr_array
    costs: np.ndarray


class Presolved:
    """`is_open` and `is_kept` say which columns and rows are left. The others' values are in `settled`."""

    def __init__(self, program: Program, cost: np.ndarray) -> None:
        self.program, self.given_cost = program, cost
        self.lower, self.upper = (side.copy() for side in program.column_bounds())
        self.is_kept = np.ones(len(program.rows), bool)
        self._setters: list[_Setters | _Forcing] = []
        while self._take_bounds() or self._force():
            pass
        self.is_open = self.lower < self.upper
        self.is_timed = np.zeros(len(program.rows), bool)
        self.is_timed[program.rows_where(is_in_time)] = True
        self.wide_rows = np.flatnonzero(self.is_kept & ~self.is_timed)
        self.wide, self.wide_lower, self.wide_upper = self.open_part(self.wide_rows)
        """The rows that lie in no slot, over the open columns, and their bounds."""
        self.cost, self.offset = cost * self.is_open, float(cost @ self.settled)
        self._totals: list[_Totals] = []
        is_sum = self.is_open & program.has_role("total")
        is_sum &= ~self._is_in_timed_rows(is_sum)
        while self._replace_totals(is_sum & self.is_open):
            pass

    @cached_property
    def settled(self) -> np.ndarray:
        return np.where(self.lower < self.upper, 0, self.lower)

    def open_part(self, rows: np.ndarray) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
        matrix = self.program.matrix[rows]
        taken, (lower, upper) = matrix @ self.settled, self.program.row_bounds(rows)
        matrix.data *= self.is_open[matrix.indices]
        matrix.eliminate_zeros()
        return matrix, lower - taken, upper - taken

    def forget_the_open_program(self) -> None:
        """Once it has been split, only the way back is needed."""
        del self.cost, self.wide, self.is_timed
        self.__dict__.pop("settled", None)

    def values(self, x: np.ndarray) -> np.ndarray:
        """All columns, from the open ones."""
        x = np.clip(x, self.lower, self.upper)
        for totals in reversed(self._totals):
            x[totals.columns] = totals.sides - totals.parts @ x
        return x

    def duals(self, duals: np.ndarray) -> np.ndarray:
        """Fills in those of the rows that were taken out."""
        matrix = self.program.matrix
        duals *= self.is_kept
        for totals in reversed(self._totals):
            duals[totals.rows] += (totals.costs - duals[self.wide_rows] @ totals.uses) / totals.factors
        reduced = self.given_cost - duals @ matrix
        for setters in reversed(self._setters):
            left = reduced[setters.columns]
            if isinstance(setters, _Forcing):
                duals[setters.row] = min((left / setters.factors).min(), 0)
                own = matrix[[setters.row]]
                reduced[own.indices] -= duals[setters.row] * own.data
                continue
            holds = np.where(setters.is_lower, left > 0, left < 0)
            rows = setters.rows[holds]
            duals[rows] = left[holds] / setters.factors[holds]
            reduced -= duals[rows] @ matrix[rows]
            reduced[setters.columns[holds]] = 0
        return duals

    def _take_bounds(self) -> bool:
        self.is_open, matrix = self.lower < self.upper, self.program.matrix
        self.__dict__.pop("settled", None)
        so_far = np.r_[np.int32(0), np.cumsum(self.is_open[matrix.indices], dtype=np.int32)]
        rows = np.flatnonzero(self.is_kept & (np.diff(so_far[matrix.indptr]) <= 1))
        if not len(rows):
            return False
        self.is_kept[rows] = False
        part, lower, upper = self.open_part(rows)
        has_column = np.diff(part.indptr) > 0
        terms = abs(matrix[rows[~has_column]]) @ np.abs(self.settled) + 1
        if (np.maximum(lower, -upper)[~has_column] > 1e3 * ROUNDING * terms).any():
            raise NoPlanError
        rows, columns, factors = rows[has_column], part.indices, part.data
        ends, setting = (lower[has_column] / factors, upper[has_column] / factors), []
        for bounds, tighter, offered in (
            (self.lower, np.maximum, np.minimum(*ends)),
            (self.upper, np.minimum, np.maximum(*ends)),
        ):
            before = bounds[columns]
            tighter.at(bounds, columns, offered)
            at = np.flatnonzero((offered == bounds[columns]) & (offered != before))
            setting.append(at[np.unique(columns[at], return_index=True)[1]])
        at = np.concatenate(setting)
        self._setters.append(
            _Setters(rows[at], columns[at], factors[at], np.arange(len(at)) < len(setting[0]))
        )
        least, most = self.lower[columns], self.upper[columns]
        size = np.minimum(np.abs(least), np.abs(most)) + 1
        if (least - most > 1e3 * ROUNDING * size).any():
            raise NoPlanError
        self.upper[columns] = np.where(most - least < ROUNDING * size, least, most)
        return True

    def _force(self) -> bool:
        rows = self.program.rows_where(lambda family: family.role == "limit" and not is_in_time(family))
        part, lower, upper = self.open_part(rows := rows[self.is_kept[rows]])
        is_forcing = np.isinf(lower) & (part @ self.lower == upper) & (part.minimum(0).sum(axis=1) == 0)
        for at in np.flatnonzero(is_forcing).tolist():
            own = part[[at]]
            self._setters.append(_Forcing(rows[at], own.indices, own.data))
            self.upper[own.indices], self.is_kept[rows[at]] = self.lower[own.indices], False
        return bool(is_forcing.any())

    def _is_in_timed_rows(self, is_asked: np.ndarray) -> np.ndarray:
        matrix, found = self.program.matrix, np.zeros(len(is_asked), bool)
        entries = np.flatnonzero(is_asked[matrix.indices])
        rows = np.searchsorted(matrix.indptr, entries, side="right") - 1
        found[matrix.indices[entries[self.is_timed[rows] & self.is_kept[rows]]]] = True
        return found

    def _replace_totals(self, is_sum: np.ndarray) -> bool:
        """Those that are the only sum left in an equation. It stays, as a limit, if the total's bounds can bind."""
        wide, candidates = self.wide, np.flatnonzero(is_sum)
        entries = wide[:, candidates].tocoo()
        is_alone = np.bincount(entries.row, minlength=wide.shape[0]) == 1
        chosen = np.flatnonzero((is_alone & (self.wide_lower == self.wide_upper))[entries.row])
        if not len(chosen := chosen[np.unique(entries.col[chosen], return_index=True)[1]]):
            return False
        at, columns, factors = entries.row[chosen], candidates[entries.col[chosen]], entries.data[chosen]
        self.is_open[columns] = False
        is_other = np.ones(wide.shape[0])
        is_other[at] = 0
        uses, costs = sparse.csr_array(sparse.diags_array(is_other) @ wide[:, columns]), self.cost[columns]
        wide.data *= self.is_open[wide.indices]
        wide.eliminate_zeros()
        parts, sides = (
            sparse.csr_array(sparse.diags_array(1 / factors) @ wide[at]),
            self.wide_upper[at] / factors,
        )
        self._totals.append(_Totals(columns, self.wide_rows[at], parts, sides, factors, uses, costs))

        ends = np.where(parts.data < 0, self.lower[parts.indices], self.upper[parts.indices])
        least = sides - np.bincount(
            np.repeat(np.arange(len(at)), np.diff(parts.indptr)), parts.data * ends, len(at)
        )
        lower = np.where(least >= self.lower[columns], -np.inf, self.lower[columns])
        room = (sides - lower) * factors, (sides - self.upper[columns]) * factors
        self.wide_lower, self.wide_upper = self.wide_lower - uses @ sides, self.wide_upper - uses @ sides
        self.wide_lower[at], self.wide_upper[at] = np.minimum(*room), np.maximum(*room)
        self.is_kept[self.wide_rows[at]] = np.isfinite(room).any(axis=0)
        stays = sparse.diags_array(self.is_kept[self.wide_rows].astype(float))
        self.wide = sparse.csr_array(stays @ wide - (stays @ uses) @ parts)
        self.cost, self.offset = (self.cost - costs @ parts) * self.is_open, self.offset + costs @ sides
        return True
