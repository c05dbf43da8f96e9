"""Fixes a mix on the one model, and finds the limits of the case that it breaks.

The yearly limits are tried on the mix as it stands. Then each period is operated slot by slot, as
near to the mix's generation as its capacity allows.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mixplan.methods.operating.building import Building
from mixplan.methods.portfolio.baseline import Mix, among
from mixplan.model.problem import Problem
from mixplan.solve.backend import SolverError
from mixplan.solve.program import NONE, Program
from mixplan.solve.solver import Context, Solver
from mixplan.tables import merge_tables

NOTICEABLE = 1e-5
"""Of a constraint's own terms."""
UNSERVED_WEIGHT = 1000.0
"""MWh of generation that are moved before one MWh goes unserved."""


class Breach(NamedTuple):
    period: int
    name: str
    limit: str
    says: str
    amount: float
    unit: str


class LimitCheck:
    def __init__(self, problem: Problem, program: Program, mix: Mix, context: Context) -> None:
        self.problem, self.program, self.mix, self.context = problem, program, mix, context
        self.x = np.full(len(program.columns), np.nan)
        """What is known so far. The yearly check adds the demand, which an economy decides."""
        fleets = merge_tables(mix.fleet_tables(problem, p) for p in range(len(problem.timeline)))
        self.x[program.decisions] = Building(problem, program, context).of(fleets)
        self.new = self.x[program.columns_of("new")].reshape(-1, len(problem.timeline))
        self.x[program.columns_of("generation")] = mix.generation.ravel()
        if len(charged := program.columns_of("charged")):
            stores = problem.system.of_kind("storage")
            round_trips = [np.multiply(*problem.efficiencies(name)) for name in stores]
            self.x[charged] = (mix.generation[among(problem, stores)] / round_trips).ravel()
        self.x[~program.columns["period"].isin(mix.periods)] = np.nan
        self.is_hourly = program.reaches("operation")
        self.yearly = [*self._yearly_limits(), *self._part_units()]

    def _yearly_limits(self) -> Iterator[Breach]:
        program, mix = self.program, self.mix
        skipped = program.columns["integer"].to_numpy(bool, copy=True)
        # A plan that leaves periods out does not say when its plants were built.
        chosen = program.columns_where(lambda family: family.role == "decision" and not family.derived)
        skipped[chosen] |= len(mix.periods) < len(self.problem.timeline)
        in_plan = program.rows["period"].isin([*mix.periods, NONE]).to_numpy()
        rows = np.flatnonzero(~self.is_hourly & in_plan & (abs(program.matrix) @ skipped == 0))
        yielding = np.intersect1d(rows, program.rows_where(lambda family: family.role != "definition"))
        direction = np.where(np.isfinite(program.rows["lower"].to_numpy()[yielding]), 1.0, -1.0)
        self.x, slack = self._relaxed(rows, self.x, yielding, direction)
        sizes = abs(program.matrix[yielding]) @ np.abs(np.nan_to_num(self.x))
        is_broken = slack > NOTICEABLE * np.maximum(sizes, 1)
        for row in program.rows.iloc[yielding].assign(amount=slack)[is_broken].itertuples():
            family = program.constraints[row.family]
            verb = "is exceeded" if np.isfinite(row.upper) else "is missed"
            says = f"{family.says.partition(',')[0]} {verb}"
            yield Breach(row.period, row.name, row.family, says, row.amount, family.unit)

    def _part_units(self) -> Iterator[Breach]:
        if len(self.mix.periods) < len(self.problem.timeline):
            return
        for name, new in zip(self.problem.system.fleet, self.new, strict=True):
            if self.problem.given(name, "unit_size"):
                size = self.problem.values(name, "unit_size")
                off = np.abs(new - size * np.round(new / size))
                for p in np.flatnonzero(off > NOTICEABLE * np.maximum(new, size)):
                    yield Breach(
                        int(p), name, "unit_size", "a multiple of the unit size is missed", off[p], "MW"
                    )

    def operation(self, p: int) -> Iterator[Breach]:
        program, system, hours = self.program, self.problem.system, self.problem.slots.weight
        rows = np.flatnonzero(self.is_hourly & (program.rows["period"] == p))
        balance = np.intersect1d(rows, program.rows_of("balance"))
        sums = np.intersect1d(rows, program.rows_of("yearly_generation"))
        known = np.full(len(self.x), np.nan)
        fixed = np.r_[program.decisions, program.columns_of("generation", "demand")]
        known[fixed], known[program.columns_of("unserved", "lost_load", "shortfall")] = self.x[fixed], 0
        # The side of the equation on which Pyomo has put the generation is its own affair.
        generation = program.columns_of("generation")[p :: len(self.problem.timeline)]
        side = program.matrix[sums][:, generation].diagonal()
        rules = program.rows_where(
            lambda family: (family.soft or family.role == "need") and "slot" in family.axes
        )
        hourly = program.rows.iloc[by_slot := np.union1d(balance, np.intersect1d(rows, rules))]
        hours = hours[hourly["slot"]]
        is_source = among(self.problem, system.sources).astype(float)
        _, slack = self._relaxed(
            rows,
            known,
            np.r_[by_slot, sums, sums],
            np.r_[np.where(np.isfinite(hourly["lower"]), 1.0, -1.0), -side, side],
            np.r_[UNSERVED_WEIGHT * hours, is_source, is_source],
        )
        missed, short, over = np.split(slack, [len(by_slot), len(by_slot) + len(sums)])
        least = NOTICEABLE * self.mix.generation[:, p].sum()
        yearly = (
            hourly.assign(missed=missed * hours).groupby(["family", "name"], observed=True)["missed"].sum()
        )
        for (family, name), amount in yearly[yearly > least].items():
            says = f"{program.constraints[family].says} is missed"
            yield Breach(p, name, "load" if family == "balance" else family, says, amount, "MWh/yr")
        for name, amount in zip(system.assets, (short - over) * is_source, strict=True):
            if abs(amount) > least:
                limit, verb = ("less_output", "falls short") if amount > 0 else ("more_output", "must rise")
                yield Breach(p, name, limit, f"in operation, its generation {verb}", abs(amount), "MWh/yr")

    def _relaxed(
        self,
        rows: np.ndarray,
        known: np.ndarray,
        yielding: np.ndarray,
        direction: np.ndarray,
        weights: np.ndarray | None = None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Solves these rows for the columns that are not known, with the least slack in the yielding ones."""
        program, matrix = self.program, self.program.matrix[rows]
        free = np.intersect1d(matrix.indices, np.flatnonzero(np.isnan(known)))
        count, settled = len(yielding), matrix @ np.nan_to_num(known)
        slack = sparse.csr_array(
            (direction, (rows.searchsorted(yielding), np.arange(count))), (len(rows), count)
        )
        elastic = sparse.hstack([matrix[:, free], slack], format="csr")
        is_open = np.diff(elastic.indptr) > 0
        lower, upper = program.column_bounds(free)
        least, most = ((side - settled)[is_open] for side in program.row_bounds(rows))
        columns = np.r_[lower, np.zeros(count)], np.r_[upper, np.full(count, np.inf)]
        solver = Solver(elastic[is_open], columns, (least, most), self.context)
        solver.minimise(
            np.r_[np.zeros(len(free)), 1 / solver.sizes[len(free) :] if weights is None else weights]
        )
        solution = solver.solve()
        if not solution.found:
            raise SolverError(f"the check of the case's limits ended as {solution.status}")
        x = known.copy()
        x[free] = solution.x[: len(free)]
        return x, solution.x[len(free) :]
