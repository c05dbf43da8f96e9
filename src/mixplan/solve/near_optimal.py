"""How far some sums of decisions can move within a budget, and the cheapest plan that moves them so far."""

from functools import cached_property

import numpy as np
from scipy import sparse

from mixplan.solve.benders import Benders
from mixplan.solve.least_cost import cuts_on_the_fleet, is_for_interior_search, without_fleet_cuts
from mixplan.solve.program import Family, Program
from mixplan.solve.solver import EXACT, Context, Solution

TARGET = Family((), "limit", "")


class NearOptimal:
    """Each question goes to the cuts on the fleet while they get anywhere, and else to the whole program."""

    def __init__(self, program: Program, amounts: sparse.csr_array, context: Context) -> None:
        """`amounts` has a row for each sum."""
        self.program, self.amounts, self._context = program, amounts, context
        self._cost, self._either_way = program.cost(), sparse.vstack([amounts, -amounts], format="csr")
        self._free = np.full(self._either_way.shape[0], np.inf)
        self._cuts = cuts_on_the_fleet(program, context, for_many=True)
        if self._cuts:
            self._held = self._cuts.master.add_rows(self._either_way[:, program.decisions])

    def cheapest(self, least: np.ndarray | None = None, most: np.ndarray | None = None) -> Solution:
        limits = self._free if least is None or most is None else np.r_[most, -least]
        if self._cuts:
            self._cuts.master.bound_rows(self._held, -np.inf, limits)
            if solution := self._cuts.cheapest():
                return solution
            self._cuts = None
        return self._whole(self._cost, np.r_[np.inf, limits])

    def least(self, weights: np.ndarray, budget: float, slack: float) -> Solution:
        """Of weights × amounts. The budget is `slack` above the least cost, and holds to the solver's gap of that."""
        aim = weights @ self.amounts
        if self._cuts:
            self._cuts.master.bound_rows(self._held, -np.inf, self._free)
            tolerance = max(self._context.solver.gap * slack, EXACT * abs(budget))
            if solution := self._cuts.least(aim[self.program.decisions], budget, tolerance):
                return solution
            self._cuts = None
        return self._whole(aim, np.r_[budget, self._free])

    def _whole(self, aim: np.ndarray, limits: np.ndarray) -> Solution:
        if is_for_interior_search(self.program):
            is_set = np.isfinite(limits)
            program = self.program.with_rows("target", TARGET, self._rows[is_set], limits[is_set])
            return without_fleet_cuts(program.priced_at(aim), self._context)
        solver, rows = self._loaded
        solver.bound_rows(rows, -np.inf, limits)
        solver.minimise(aim)
        return solver.solve()

    @cached_property
    def _rows(self) -> sparse.csr_array:
        return sparse.vstack([sparse.csr_array([self._cost]), self._either_way], format="csr")

    @cached_property
    def _loaded(self) -> tuple[Benders, np.ndarray]:
        solver = Benders.of(self.program, self._context, for_sweep=True)
        return solver, solver.add_rows(self._rows)
