"""The least cost over long series, by trying one fleet after another (Benders' method with a trust region).

A capacity appears in every slot, which makes each step of a solver on the whole program dear. With the fleet
fixed, the periods are operated apart and warm. Their duals give planes below the cost of operation, and a small
master finds the cheapest fleet on those planes. It ends when no fleet can be cheaper than the best one tried.
"""

import logging
from dataclasses import dataclass, replace
from time import monotonic

import numpy as np
import pandas as pd
from scipy import sparse

from mixplan.progress import heartbeat
from mixplan.solve import scaling
from mixplan.solve.backend import SolverError
from mixplan.solve.elastic import SLACK, with_slack
from mixplan.solve.operation import Operation
from mixplan.solve.program import Program
from mixplan.solve.solver import TOLERANCE, Context, Solution, Solver

log = logging.getLogger(__name__)

GAP = 1e-10
"""Far below the configured gap, since the cost is flat near its least and the capacities must be right too."""
GAP_IF_STALLED = 1e-7
MOST_ROUNDS = 500
SHORTFALL_OVER_CAPACITY = 4.0
"""The price of a MW that is missing in one slot, over that of the dearest MW built."""


@dataclass(frozen=True)
class _Tried:
    decisions: np.ndarray
    parts: list[Solution]
    cost: float


class FleetSearch:
    """Every fleet can be operated, since needs may fall short at a price. Only a plan with no shortfall counts."""

    def __init__(self, program: Program, context: Context) -> None:
        self._program, self._time_limit = program, context.solver.time_limit or np.inf
        self._operation = operation = _elastic_operation(program, context)
        fixed, rows = operation.fixed, operation.fleet_rows
        bounds = program.column_bounds(fixed), program.row_bounds(rows)
        self._master = Solver(program.matrix[rows][:, fixed], *bounds, context, sizes=operation.sizes[fixed])
        self._master.minimise(operation.folded.cost[fixed])
        self._capacities = np.unique(
            program.matrix[program.reaches("operation")][:, program.decisions].indices
        )
        self._running_costs = np.empty(0, int)
        self._cuts: list[tuple[int, sparse.csr_array]] = []
        """For each, its subproblem and that subproblem's duals."""

    @property
    def pays(self) -> bool:
        """With one period, or a row that ties all together as a CO2 budget does, the whole program is as quick."""
        return len(self._operation.subproblems) > 1

    def solve(self) -> Solution | None:
        """None if there is no plan, or if none can be proved best in this way; the whole program must tell."""
        try:
            with heartbeat("trying fleets"):
                return self._search() if len(self._capacities) else None
        except SolverError:
            return None

    def _search(self) -> Solution | None:
        deadline, master = monotonic() + self._time_limit, self._master
        radius = float(np.median(master.sizes[self._capacities])) * scaling.TYPICAL_VALUE
        best = last = self._try(master.solve())
        for rounds in range(1, MOST_ROUNDS):
            if best is None or last is None:
                return None
            bound = self._cheapest(best, np.inf)
            gap = (best.cost - bound.objective) / (abs(best.cost) or 1) if bound.found else np.inf
            log.debug(f"fleet {rounds}: gap {gap:.1e}, radius {radius:.3g} MW")
            if gap <= GAP:
                return self._proved(best, bound)
            if monotonic() > deadline:
                found = self._without_shortfall(best)
                return replace(found, status="time_limit", gap=gap) if found else Solution("time_limit")
            proposal = self._cheapest(best, radius)
            if proposal.found and np.array_equal(proposal.x[: len(last.decisions)], last.decisions):
                return self._proved(best, bound) if gap <= GAP_IF_STALLED else None
            if last := self._try(proposal):
                step = np.abs(last.decisions - best.decisions)[self._capacities].max()
                radius = _next_radius(radius, step, best.cost - last.cost, best.cost - proposal.objective)
                best = min(best, last, key=lambda tried: tried.cost)
        return None

    def _cheapest(self, centre: _Tried, radius: float) -> Solution:
        sizes = centre.decisions[self._capacities]
        self._master.bound_columns(self._capacities, np.maximum(sizes - radius, 0), sizes + radius)
        return self._master.solve()

    def _try(self, proposal: Solution) -> _Tried | None:
        """Operates the fleet, and gives the master a cut for each subproblem."""
        if not proposal.found:
            return None
        operation, master = self._operation, self._master
        decisions = proposal.x[: len(operation.fixed)]
        parts = operation.solve_subproblems(decisions)
        if any(part.duals is None for part in parts):
            return None
        running = np.array([part.objective for part in parts])
        cost = float(master.cost[: len(decisions)] @ decisions + running.sum())
        if not len(self._running_costs):
            typical = np.abs(master.cost * master.sizes).max(initial=1) * scaling.TYPICAL_VALUE
            self._running_costs = master.add_columns(np.full(len(parts), typical), lower=-np.inf)
            master.minimise(np.r_[master.cost[: len(decisions)], np.ones(len(parts))])

        # running cost ≥ its value here − savings × (decisions − those here)
        savings = np.array(
            [
                part.duals @ subproblem.fixed_part
                for subproblem, part in zip(operation.subproblems, parts, strict=True)
            ]
        )
        master.add_rows(
            sparse.csr_array(np.c_[savings, np.eye(len(parts))]), lower=running + savings @ decisions
        )
        self._cuts += [(number, sparse.csr_array([part.duals])) for number, part in enumerate(parts)]
        return _Tried(decisions, parts, cost)

    def _proved(self, best: _Tried, bound: Solution) -> Solution | None:
        """The duals of the whole are those of the cuts' subproblems, mixed as the master mixes the cuts."""
        solution, operation = self._without_shortfall(best), self._operation
        if solution is None or bound.duals is None:
            return None
        duals = operation.folded.duals.copy()
        duals[operation.fleet_rows], shares = np.split(bound.duals, [len(operation.fleet_rows)])
        for cut in np.flatnonzero(shares).tolist():
            number, own = self._cuts[cut]
            duals[operation.subproblems[number].rows[own.indices]] += shares[cut] * own.data
        return replace(solution, duals=duals)

    def _without_shortfall(self, tried: _Tried) -> Solution | None:
        operation = self._operation
        x, slack = operation.joined(tried.decisions, tried.parts).x, operation.program.columns_of(SLACK)
        if (x[slack] > TOLERANCE * operation.sizes[slack]).any():
            return None
        x = x[: len(self._program.columns)]
        return Solution("optimal", x, float(self._program.cost() @ x), 0.0)


def _elastic_operation(program: Program, context: Context) -> Operation:
    rows, cost = program.rows_where(lambda family: family.role == "need"), program.cost()
    dearest = (
        pd.Series(cost).iloc[program.decisions].groupby(program.columns["family"], observed=True).max().sum()
    )
    prices = np.full(len(rows), SHORTFALL_OVER_CAPACITY * dearest)
    return Operation(with_slack(program, rows), context, np.r_[cost, prices])


def _next_radius(radius: float, step: float, gained: float, promised: float) -> float:
    if gained < 0:
        return step / 2
    return 2 * radius if gained > promised / 2 and step > 0.99 * radius else radius
