"""Takes out the totals that nothing limits, and moves their costs onto what they are made of.

A yearly total is a row over every slot. With such rows, each step of a warm solve touches the whole year.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mixplan.solve.program import Program


@dataclass(frozen=True)
class _Layer:
    """Totals that no remaining row uses, each with the equation that defines it."""

    columns: np.ndarray
    rows: np.ndarray
    factors: np.ndarray


class Folded:
    def __init__(self, program: Program, cost: np.ndarray, fixed: np.ndarray) -> None:
        self._program = program
        self.cost, self.duals = cost.copy(), np.zeros(len(program.rows))
        """The `duals` of the folded rows are the same in every solution."""
        self.has_column, self.has_row = np.ones(len(program.columns), bool), np.ones(len(program.rows), bool)
        columns = program.columns
        may_go = program.has_role("total") & np.isinf(columns["upper"]) & ~columns["integer"]
        self._candidates = np.setdiff1d(np.flatnonzero(may_go), fixed)
        self._entries = program.matrix[:, self._candidates].tocoo()
        self._layers: list[_Layer] = []
        while len((layer := self._next_layer()).rows):
            self._layers.append(layer)
            self.duals[layer.rows] = self.cost[layer.columns] / layer.factors
            self.cost -= self.duals[layer.rows] @ program.matrix[layer.rows]
            self.has_column[layer.columns], self.has_row[layer.rows] = False, False

    def fill_in(self, x: np.ndarray) -> None:
        """Gives the totals, which must be 0 in x, their values."""
        for layer in reversed(self._layers):
            rest = self._program.rows["upper"].to_numpy()[layer.rows] - self._program.matrix[layer.rows] @ x
            x[layer.columns] = rest / layer.factors

    def _next_layer(self) -> _Layer:
        entries, (lower, upper) = self._entries, self._program.row_bounds()
        is_left = self.has_row[entries.row]
        is_alone = np.bincount(entries.col[is_left], minlength=entries.shape[1]) == 1
        chosen = np.flatnonzero(is_left & is_alone[entries.col] & (lower == upper)[entries.row])
        layer = _Layer(self._candidates[entries.col[chosen]], entries.row[chosen], entries.data[chosen])
        safe = np.flatnonzero(self._keeps_its_bound(layer))
        safe = safe[np.unique(layer.rows[safe], return_index=True)[1]]
        return _Layer(layer.columns[safe], layer.rows[safe], layer.factors[safe])

    def _keeps_its_bound(self, layer: _Layer) -> np.ndarray:
        """Whether each total is at or above its lower bound whatever its parts are, within theirs."""
        lower = self._program.columns["lower"].to_numpy()
        parts = sparse.coo_array(self._program.matrix[layer.rows])
        shares = -parts.data / layer.factors[parts.row]
        least = np.where(shares > 0, shares * lower[parts.col], -np.inf)
        least[parts.col == layer.columns[parts.row]] = 0
        given = self._program.rows["upper"].to_numpy()[layer.rows] / layer.factors
        return given + np.bincount(parts.row, least, len(layer.rows)) >= lower[layer.columns]
