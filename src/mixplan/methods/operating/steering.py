"""Brings a fixed fleet within its soft limits, as far as it can go without shedding more load.

The aims are lexicographic: no more load shed, then the least excess over the limits, then the least cost.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from mixplan.methods.operating.penalties import penalties_of
from mixplan.solve.backend import SolverError
from mixplan.solve.elastic import with_slack
from mixplan.solve.operation import Operation
from mixplan.solve.program import NONE, Family, Program
from mixplan.solve.solver import Context, Solution

NOTICEABLE = 1e-6
"""Of a slot's load, or of a limit's own terms."""
ROOM = (1e-10, 1e-7)
"""Of an earlier pass's optimum, by which the next may miss it; the second is for when the first is too tight."""


class Steering:
    def __init__(self, program: Program, limits: np.ndarray, cost: np.ndarray, context: Context) -> None:
        """`limits` are the rows that may give way."""
        self._program, self._limits, self._cost, self._context = program, limits, cost, context
        # A need such as the reserve margin, like a rule on building, is met by the fleet or not at all.
        is_limit = np.isin(limits, program.rows_where(lambda family: family.role == "limit"))
        self._is_steered = is_limit & ~program.is_on_fleet[limits]
        self._is_firm = ~np.isin(np.arange(len(program.rows)), limits)
        self._free = Operation(_with_only(program, self._is_firm), context, cost)
        lost = program.columns_of("lost_load", "penalised")
        self._shedding = sparse.csr_array(
            (np.ones(len(lost)), (program.columns["period"].to_numpy()[lost], lost)),
            shape=(len(program.periods), len(program.columns)),
        )

    def can_operate(self, decisions: np.ndarray) -> bool:
        return self._free.solve(decisions).status != "infeasible"

    def least_easing(self, decisions: np.ndarray, rows: np.ndarray, hours: np.ndarray) -> np.ndarray:
        """By how much these rows, each of a slot of so many `hours` a year, must give way for any operation at all."""
        own, elastic = len(self._program.columns), _with_only(with_slack(self._program, rows), self._is_firm)
        return _checked(Operation(elastic, self._context, np.r_[np.zeros(own), hours]).solve(decisions)).x[
            own:
        ]

    def solve(self, decisions: np.ndarray, may_shed: np.ndarray | float) -> Solution:
        """`may_shed` MWh a year, by period, may be shed for the limits."""
        solution = free = self._widened(_checked(self._free.solve(decisions)), self._is_firm)
        most_shed = np.maximum(self._shedding @ free.x, may_shed)
        most_shed[most_shed < NOTICEABLE] = 0  # A bound of mere rounding would mislead the solver's scaling.
        was_broken = np.zeros(len(self._limits), bool)
        while (is_new := self._is_broken(solution.x) & ~was_broken).any():
            was_broken |= is_new
            solution = self._steered(free, was_broken, most_shed)
        return solution

    def excess(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By limit, and as a share of its terms."""
        rows, (lower, upper) = self._program.matrix[self._limits], self._program.row_bounds(self._limits)
        excess = np.maximum(lower - rows @ x, rows @ x - upper).clip(0)
        return excess, excess / np.maximum(abs(rows) @ np.abs(x), 1)

    def _is_broken(self, x: np.ndarray) -> np.ndarray:
        return self._is_steered & (self.excess(x)[1] > NOTICEABLE)

    def _steered(self, free: Solution, was_broken: np.ndarray, most_shed: np.ndarray) -> Solution:
        """Solves again the periods that the broken limits reach. The duals are those at the penalties."""
        # Limits that tie many periods into one large model join only if they would be broken.
        joins = was_broken | (self._is_steered & ~self._ties())
        rows, own = self._limits[joins], len(self._program.columns)
        has_row, slack = self._is_firm.copy(), own + np.arange(len(rows))
        has_row[rows] = True
        elastic = _with_only(with_slack(self._program, rows), has_row)
        shedding = sparse.hstack([self._shedding, sparse.csr_array((len(most_shed), len(rows)))], "csr")
        assert free.duals is not None
        start = replace(
            free, x=np.r_[free.x, np.zeros(len(rows))], duals=np.r_[free.duals[has_row], 0 * most_shed]
        )

        def least(
            cost: np.ndarray, reached: np.ndarray, most_excess: np.ndarray | float = np.inf
        ) -> Solution:
            for room in ROOM:
                upper = np.r_[self._program.column_bounds()[1], np.full(len(rows), most_excess) * (1 + room)]
                program = replace(elastic, columns=elastic.columns.assign(upper=upper)).with_rows(
                    "most_shed", Family(("period",), "limit", "MWh/yr"), shedding, most_shed * (1 + room)
                )
                found = Operation(program, self._context, cost).solve_again(start, slack[reached])
                if found.status != "infeasible":
                    break
            return _checked(found)

        # A penalty mostly gives the answer in one pass; it falls short where keeping a limit is very dear.
        penalties = penalties_of(self._program, rows)
        start = priced = least(cost := np.r_[self._cost, penalties], was_broken[joins])
        if (is_left := self._is_broken(priced.x[:own])[joins]).any():
            closest = least(np.r_[np.zeros(own), penalties], is_left)
            if penalties @ closest.x[slack] < (1 - NOTICEABLE) * (penalties @ priced.x[slack]):
                priced = replace(priced, x=least(cost, is_left, closest.x[slack]).x)
        return self._widened(priced, has_row)

    def _widened(self, solution: Solution, has_row: np.ndarray) -> Solution:
        """On the program's own columns and rows."""
        assert solution.duals is not None
        duals = np.zeros(len(has_row))
        duals[has_row] = solution.duals[: has_row.sum()]
        return replace(solution, x=solution.x[: len(self._program.columns)], duals=duals)

    def _ties(self) -> np.ndarray:
        """Which limits reach beyond their own period, if together they reach more than two."""
        program = self._program
        entries = program.matrix[self._limits].tocoo()
        periods = program.columns["period"].to_numpy()[entries.col]
        is_other = (periods == NONE) | (
            periods != program.rows["period"].to_numpy()[self._limits][entries.row]
        )
        ties = self._is_steered & (np.bincount(entries.row, is_other, len(self._limits)) > 0)
        reached = set(periods[ties[entries.row]].tolist())
        return ties & (len(program.periods) > 2 if NONE in reached else len(reached) > 2)


def _with_only(program: Program, has_row: np.ndarray) -> Program:
    return replace(program, rows=program.rows[has_row].reset_index(drop=True), matrix=program.matrix[has_row])


def _checked(solution: Solution) -> Solution:
    if solution.status != "optimal":
        cause = (
            "raise solver.time_limit" if solution.status == "time_limit" else "the solver found no dispatch"
        )
        raise SolverError(f"the fleet could not be operated even with load shed; {cause}")
    return solution
