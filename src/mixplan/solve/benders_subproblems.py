"""The subproblems of Benders' method: is there an hourly operation that gives a period's totals?"""

from dataclasses import dataclass
from hashlib import sha256

import numpy as np
from scipy import sparse

from mixplan.solve.backend import SolverError
from mixplan.solve.bounding import BoundingRows, Limit
from mixplan.solve.program import NONE, Program
from mixplan.solve.solver import TOLERANCE, Context, Solver

NOISE = 1e-9
"""Of the terms that a sum was made of."""
STRICTER = 0.1
"""Than a solver's check, because here a plan gains from every miss."""
SLOT_OVER_TOTAL = 8.0
"""How much dearer a miss in one slot is than a miss in a total, so that cuts speak of totals if they can."""


@dataclass(frozen=True)
class Proof:
    """Multipliers of a subproblem's rows under which its own columns cancel, leaving a bound on the totals."""

    rows: np.ndarray
    multipliers: np.ndarray
    remainder: float
    """The most that is left of the own columns, within their bounds."""


class Subproblem:
    """Rows lower ≤ own y + shared x ≤ upper, for the subproblem's columns y and the master's columns x.

    Its equations may miss, and the misses are minimised. If any remain, the duals prove that x cannot be
    operated. The proof knows nothing of costs, so its cut holds for any objective and any further rows.
    """

    def __init__(
        self, program: Program, rows: np.ndarray, columns: np.ndarray, kept: np.ndarray, sizes: np.ndarray
    ) -> None:
        """`kept` are the master's columns, and `sizes` the units of all."""
        self.rows, self.columns, self.sizes = rows, columns, sizes[columns]
        part = program.matrix[rows]
        self._own, shared = part[:, columns], part[:, kept]
        self.links = np.unique(shared.indices)
        self._shared, self.link_sizes = shared[:, self.links], sizes[kept][self.links]
        self._own_sizes, self._shared_sizes = abs(self._own), abs(self._shared)
        self._by_link, self._by_link_sizes = self._shared.T.tocsr(), self._shared_sizes.T.tocsr()
        self.row_bounds, self.column_bounds = program.row_bounds(rows), program.column_bounds(columns)

        is_equation, terms = self.row_bounds[0] == self.row_bounds[1], np.diff(self._own.indptr)
        self._units = (self._own_sizes @ self.sizes) / terms
        self._soft = np.flatnonzero(is_equation & (np.diff(self._shared.indptr) > 0))
        self._is_total = program.rows["slot"].to_numpy()[rows[self._soft]] == NONE
        self._bounding = BoundingRows(self._own, self.column_bounds, allowed=~is_equation)
        self._true_rows = self._bounding.true_rows

        self._solver: Solver | None = None
        self._operated_at = self._refused_at = np.full(len(self.links), np.nan)
        self.operation = np.clip(0.0, *self.column_bounds)

    def shape(self) -> bytes:
        """Subproblems of one shape differ only in their totals and bounds, so a proof for one serves them all."""
        own, finite = self._own, [np.isfinite(side) for side in self.row_bounds]
        parts = (own.indptr, own.indices, own.data, *finite, *self.column_bounds)
        return sha256(b"".join(part.tobytes() for part in parts)).digest()

    def is_operated_at(self, x: np.ndarray) -> bool:
        """Whether the operation last found still fits."""
        totals = x[self.links]
        return np.array_equal(self._operated_at, totals) or self._fits(self.operation, totals)

    def operate(self, x: np.ndarray, context: Context) -> Proof | None:
        """Finds an `operation`, or else the proof that there is none. With neither, the subproblem is stuck."""
        totals = x[self.links]
        if np.array_equal(self._refused_at, totals):
            return None
        given = self._shared @ totals
        lower, upper = (side - given for side in self.row_bounds)
        least, most = self._bounding.limits(lower, upper)
        solver = self._solver = self._solver or self._load(context)
        solver.bound_columns(np.arange(len(self.columns)), least.value, np.maximum(least.value, most.value))
        solver.bound_rows(np.arange(len(self._true_rows)), lower[self._true_rows], upper[self._true_rows])
        try:
            solution = solver.solve()
        except SolverError:
            return None
        if solution.duals is None:
            return None
        if self._fits(solution.x[: len(self.columns)], totals):
            self.operation, self._operated_at = solution.x[: len(self.columns)], totals
            return None
        self._refused_at = totals
        return self._proof(solution.duals, least, most)

    def cut(self, proof: Proof) -> tuple[np.ndarray, float]:
        """Coefficients of the linked columns, and the least that their sum may be."""
        spread = np.zeros(len(self.rows))
        spread[proof.rows] = proof.multipliers
        coefficients = self._by_link @ spread
        coefficients[np.abs(coefficients) < NOISE * (self._by_link_sizes @ np.abs(spread))] = 0
        sides = np.where(proof.multipliers > 0, *(side[proof.rows] for side in self.row_bounds))
        return coefficients, float(proof.multipliers @ sides - proof.remainder)

    def _load(self, context: Context) -> Solver:
        soft, count = self._soft, len(self._soft)
        units = np.exp2(np.round(np.log2(self._units[soft])))
        misses = sparse.csr_array((np.ones(count), (soft, np.arange(count))), shape=(len(self.rows), count))
        matrix = sparse.hstack([self._own, misses, -misses], format="csr")[self._true_rows]
        lower, upper = self.column_bounds
        columns = np.r_[lower, np.zeros(2 * count)], np.r_[upper, np.full(2 * count, np.inf)]
        rows = self.row_bounds[0][self._true_rows], self.row_bounds[1][self._true_rows]
        solver = Solver(matrix, columns, rows, context, sizes=np.r_[self.sizes, units, units])
        penalties = SLOT_OVER_TOTAL / units
        if self._is_total.any():
            penalties[self._is_total] = 1 / units[self._is_total].max()
        solver.minimise(np.r_[np.zeros(len(self.columns)), penalties, penalties])
        return solver

    def _proof(self, duals: np.ndarray, least: Limit, most: Limit) -> Proof:
        multipliers = np.zeros(len(self.rows))
        multipliers[self._true_rows] = duals
        multipliers[np.isinf(np.where(multipliers > 0, *self.row_bounds))] = 0
        reduced = -(multipliers @ self._own)
        reduced[np.abs(reduced) < NOISE * (np.abs(multipliers) @ self._own_sizes)] = 0
        left = self._bounding.hand_over(multipliers, reduced, least, most)
        bound = np.where(left > 0, *self.column_bounds)
        remainder = -left @ np.where(np.isfinite(bound), bound, 0)
        rows = np.flatnonzero(multipliers).astype(np.int32)
        return Proof(rows, multipliers[rows], float(remainder))

    def _fits(self, operation: np.ndarray, totals: np.ndarray) -> bool:
        """The check that any solution must pass, in the model's own units."""
        activity = self._own @ operation + self._shared @ totals
        miss = np.maximum(self.row_bounds[0] - activity, activity - self.row_bounds[1])
        terms = self._own_sizes @ np.abs(operation) + self._shared_sizes @ np.abs(totals)
        return bool((miss <= STRICTER * TOLERANCE * (terms + self._units)).all())
