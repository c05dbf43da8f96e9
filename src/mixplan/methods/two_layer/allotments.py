"""Shares the yearly limits out among the days, by Dantzig-Wolfe decomposition.

Each day offers ways to run it with divisible units, one for each set of prices on the limits. A small
linear program mixes the offers at least cost within the limits, and its duals are the next prices.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from mixplan.methods.two_layer.ledger import Ledger
from mixplan.methods.two_layer.screen import Relaxed
from mixplan.methods.two_layer.trial import NOISE
from mixplan.solve.backend import SolverError
from mixplan.solve.solver import Context, Solver

MOST_PRICINGS = 25


class Allotments:
    def __init__(
        self, ledger: Ledger, room: np.ndarray, years: np.ndarray, shares: np.ndarray, context: Context
    ) -> None:
        """`years` and `shares` of a year are by day."""
        self._ledger, self._room, self._years, self._shares, self._context = (
            ledger,
            room,
            years,
            shares,
            context,
        )
        self._weights = shares * ledger.discounts[years]
        self._penalties, draws = np.zeros(len(room)), np.zeros((len(ledger.discounts), len(room)))
        for year, steering in enumerate(ledger.steering):
            np.maximum.at(self._penalties, steering.rows, ledger.discounts[year] * steering.penalties)
            draws[year, steering.rows] = 1
        self._years_drawing = (shares @ draws[years]).clip(1e-9)
        self._costs: list[np.ndarray] = []
        self._uses: list[np.ndarray] = []
        self.is_impossible = False
        """Whether even divisible units cannot keep the limits."""

    def settle(self, offers_at: Callable[[np.ndarray], list[Relaxed]]) -> None:
        """`offers_at` runs every day at these present values of a unit of each limit."""
        prices, bound = np.zeros(len(self._room)), -np.inf
        for _ in range(MOST_PRICINGS):
            offers = offers_at(prices)
            costs = self._weights * [offer.cost for offer in offers]
            self._costs.append(costs)
            self._uses.append(self._drawn([offer.totals for offer in offers]))
            bound = max(bound, costs.sum() + prices @ (self._shares @ self._uses[-1] - self._room))
            cost, prices, is_kept = self._mix()
            gap = self._context.solver.gap if is_kept else 0
            if cost - bound <= gap * np.abs(costs).sum() + 1e-9 * abs(cost):
                self.is_impossible = not is_kept
                return

    def of(self, day: int) -> np.ndarray:
        return self._allotted[day, self._ledger.steering[self._years[day]].rows]

    def make_room(self, drawn: list[np.ndarray]) -> bool:
        """Days that whole units took beyond their allotments keep what they drew, at the others' expense."""
        uses = np.zeros_like(self._allotted)
        for day, amounts in enumerate(drawn):
            uses[day, self._ledger.steering[self._years[day]].rows] = amounts
        is_over = (uses - self._allotted > 1e-3 * NOISE * np.abs(uses)) & ~self._ledger.is_priced
        for offer in self._uses:
            offer[:] = np.where(is_over, np.maximum(offer, uses), offer)
        self._mix()
        return bool(is_over.any())

    def _drawn(self, totals: list[np.ndarray]) -> np.ndarray:
        uses = np.zeros((len(totals), len(self._room)))
        for day, amounts in enumerate(totals):
            steering = self._ledger.steering[self._years[day]]
            uses[day, steering.rows] = steering.uses @ amounts
        return uses

    def _mix(self) -> tuple[float, np.ndarray, bool]:
        """The least cost, the limits' prices, and whether the limits are kept."""
        costs, uses, count = np.array(self._costs), np.array(self._uses), len(self._room)
        offers, days = costs.shape
        drawn = (uses * self._shares[:, np.newaxis]).reshape(-1, count).T
        sizes = np.abs(drawn).sum(axis=1) / offers + np.abs(self._room) + 1
        drawn = drawn / sizes[:, np.newaxis]
        # Σ over a day's offers of their parts = 1, and Σ part × use − excess ≤ room
        blocks = [
            [sparse.hstack([sparse.eye_array(days)] * offers), None],
            [sparse.csr_array(np.where(np.abs(drawn) > 1e-12, drawn, 0)), -sparse.eye_array(count)],
        ]
        width = offers * days + count
        solver = Solver(
            sparse.csr_array(sparse.block_array(blocks)),
            (np.zeros(width), np.full(width, np.inf)),
            (np.r_[np.ones(days), np.full(count, -np.inf)], np.r_[np.ones(days), self._room / sizes]),
            self._context,
            sizes=np.r_[np.full(offers * days, 2.0**-7), np.full(count, 2.0**-7 / days)],
        )
        cheapest = costs.min(axis=0)
        extra = costs - cheapest
        solver.minimise(
            np.r_[np.where(extra > 1e-10 * np.abs(costs), extra, 0).ravel(), self._penalties * sizes]
        )
        solution = solver.solve()
        if solution.duals is None:
            raise SolverError("the yearly limits were not shared out in time; raise solver.time_limit")
        mixed = np.einsum("od,odl->dl", solution.x[:-count].reshape(offers, days), uses)
        self._allotted = mixed + (self._room - self._shares @ mixed).clip(0) / self._years_drawing
        is_kept = bool((solution.x[-count:][~self._ledger.is_priced] < NOISE / 10).all())
        return solution.objective + cheapest.sum(), (-solution.duals[days:] / sizes).clip(0), is_kept
