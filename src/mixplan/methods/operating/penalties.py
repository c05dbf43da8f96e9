"""A price for breaking each yearly limit, which makes limits of unlike units comparable."""

import numpy as np
from scipy import sparse

from mixplan.solve.program import Program

SHARE_OF_SHEDDING = 0.5


def penalties_of(program: Program, rows: np.ndarray) -> np.ndarray:
    """For a unit beyond each row: half of what it would cost to avoid it by shedding the MWh that uses most."""
    generation, lost = program.columns_of("generation"), program.columns_of("lost_load")
    period, cheapest = program.columns["period"].to_numpy(), np.full(len(program.periods), np.inf)
    np.minimum.at(cheapest, period[lost], program.cost()[lost])
    use = np.zeros(len(program.columns))
    use[generation] = 1 / np.maximum(cheapest[period[generation]], 1e-9)
    per_money = _largest_terms(program.matrix[rows], _through_totals(program, use))
    return SHARE_OF_SHEDDING / np.where(per_money > 0, per_money, use.max())


def _through_totals(program: Program, use: np.ndarray) -> np.ndarray:
    """Follows the yearly equations from generation to each total that is made of it, such as fuel or CO2."""
    lower, upper = program.row_bounds()
    yearly = program.matrix[(lower == upper) & ~program.reaches("operation")]
    entries = yearly.tocoo()
    while True:
        offered = _largest_terms(yearly, use)[entries.row] / np.abs(entries.data)
        is_new = (use[entries.col] == 0) & (offered > 0)
        if not is_new.any():
            return use
        np.maximum.at(use, entries.col[is_new], offered[is_new])


def _largest_terms(matrix: sparse.csr_array, x: np.ndarray) -> np.ndarray:
    entries, largest = matrix.tocoo(), np.zeros(matrix.shape[0])
    np.maximum.at(largest, entries.row, np.abs(entries.data) * x[entries.col])
    return largest
