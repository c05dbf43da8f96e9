"""From a plan's tables to its decisions, through the model's own rows on the fleet."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from mixplan.model.problem import Problem
from mixplan.model.reported import labels_of
from mixplan.solve.backend import SolverError
from mixplan.solve.program import Program
from mixplan.solve.solver import TOLERANCE, Context, Solver
from mixplan.tables import Tables

SMALLEST_BUILD = 1e-6


class Building:
    """Every vector here is over the program's `decisions`."""

    def __init__(self, problem: Problem, program: Program, context: Context) -> None:
        self._problem, self._program, self._context = problem, program, context
        self._labels, self._matrix = (
            program.columns.iloc[program.decisions],
            program.matrix[:, program.decisions],
        )
        self._is_derived = np.isin(program.decisions, program.columns_where(lambda family: family.derived))
        defining = program.rows_where(lambda family: family.role == "definition")
        defines = program.is_on_fleet & (abs(self._matrix) @ self._is_derived > 0)
        limiting = program.rows_where(lambda family: family.role == "limit" and not family.soft)
        self._definitions, self._limits = defining[defines[defining]], limiting[program.is_on_fleet[limiting]]

    def of(self, tables: Tables) -> np.ndarray:
        """One plan's decisions. If it does not say when it builds, the least that gives its capacities."""
        program, given = self._program, np.zeros(len(self._program.columns))
        for name, family in program.variables.items():
            table, _, column = family.reported.partition(".")
            if family.role == "decision" and table in tables and len(program.columns_of(name)):
                labels = labels_of(self._problem, program, program.columns_of(name), family.axes)
                keys = [key for key in labels if key in tables[table]]  # Release 1 had no `zone`.
                sums = tables[table].groupby(keys)[column].sum(min_count=1).astype(float)
                found = labels.merge(sums.reset_index(), "left", indicator=True)
                given[program.columns_of(name)] = found[column].where(found["_merge"] == "both", 0)
        return self.completed(given[program.decisions])

    def completed(self, given: np.ndarray) -> np.ndarray:
        """With the derived decisions worked out. Where some others are NaN, the derived ones given are floors."""
        if not len(given):
            return given
        is_open, solver = np.isnan(given), self._solver()
        least = np.where((given > SMALLEST_BUILD) & (~self._is_derived | is_open.any()), given, 0)
        solver.bound_columns(
            np.arange(len(given)), least, np.where(self._is_derived | is_open, np.inf, least)
        )
        # Earlier periods weigh more, so that nothing is built before it is needed.
        solver.minimise(
            self._is_derived * (2 - self._labels["period"].to_numpy() / len(self._program.periods))
        )
        x = self._solved(solver)
        return np.where(
            self._labels["integer"], np.minimum(np.ceil(x * (1 - 1e-9)), self._labels["upper"]), x
        )

    def within_limits(self, planned: np.ndarray) -> tuple[np.ndarray, float]:
        """As much as may be built, each part as soon after its period as it may; and the most that is ever lacking."""
        limits, upper = self._matrix[self._limits], self._program.row_bounds(self._limits)[1]
        if (limits @ planned <= upper * (1 + TOLERANCE)).all():
            return planned, 0.0
        solver, chosen = self._solver(self._whole_in(planned)), self._labels[~self._is_derived]
        # What stands already may be above a limit.
        solver.add_rows(limits, upper=np.maximum(upper, limits @ self.completed(0 * planned)))
        # Σ over the periods so far of what is built ≤ the same sum in the plan
        item, period = (
            chosen.groupby(["family", "name"], observed=True).ngroup().to_numpy(),
            chosen["period"].to_numpy(),
        )
        so_far = sparse.csr_array(
            (item[:, np.newaxis] == item) & (period[:, np.newaxis] >= period), dtype=float
        )
        so_far = so_far @ sparse.eye_array(len(planned), format="csr")[~self._is_derived]
        solver.add_rows(so_far, upper=so_far @ planned)
        solver.minimise(-so_far.sum(axis=0))
        built = self.completed(self._solved(solver))
        return built, float(np.bincount(period.clip(0), so_far @ (planned - built)).max().round(6)) + 0.0

    def _whole_in(self, planned: np.ndarray) -> np.ndarray:
        """The integer decisions, but for units that a future has given another size than the plan's."""
        rows, (lower, upper) = self._matrix[self._definitions], self._program.row_bounds(self._definitions)
        is_off = np.maximum(lower - rows @ planned, rows @ planned - upper) > TOLERANCE * (
            abs(rows) @ planned + 1
        )
        resized = self._program.rows["name"].iloc[self._definitions[is_off]]
        return (self._labels["integer"] & ~self._labels["name"].isin(resized)).to_numpy()

    def _solver(self, integer: np.ndarray | None = None) -> Solver:
        bounds = np.zeros(len(self._labels)), np.full(len(self._labels), np.inf)
        # Within a gap, a small build could be dropped for no reason.
        exact = replace(self._context, solver=self._context.solver.model_copy(update={"gap": 1e-9}))
        rows = self._definitions
        return Solver(self._matrix[rows], bounds, self._program.row_bounds(rows), exact, integer)

    @staticmethod
    def _solved(solver: Solver) -> np.ndarray:
        if not (solution := solver.solve()).found:
            raise SolverError(f"the plan's fleet cannot be put together: {solution.status}")
        return solution.x
