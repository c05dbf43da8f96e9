"""The course of reservoirs and seasonal stores through a year, which gives each day its levels at midnight.

It is one linear program over all hours, with divisible units and each day's own fleet.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mixplan.methods.two_layer.day_model import GIVEN, SIZES, Layout, Patterns
from mixplan.methods.two_layer.days import HOURLY
from mixplan.methods.two_layer.operate import solved
from mixplan.methods.two_layer.repair import minimise_worst
from mixplan.methods.two_layer.trial import NOISE, Trial, given_terms
from mixplan.model.lost_load import OVER_DEAREST, assumed_price
from mixplan.series.slots import HOURS_PER_YEAR
from mixplan.series.typical import HOURS
from mixplan.solve.backend import SolverError
from mixplan.solve.scaling import TYPICAL_VALUE
from mixplan.solve.solver import Solver

UNEVEN = 1e-3
"""Of the dearest LCOE: the price that settles ties in favour of a month's days releasing alike."""


@dataclass(frozen=True)
class Course:
    closing: np.ndarray
    """MWh by day and carrier. The first day opens as the last closes."""
    missing: float = 0.0
    """If every course has a shortfall, the least that the worst can be."""
    gains: np.ndarray | None = None
    """Then, by day and size, what a unit more takes off that."""

    def levels(self, row: int) -> np.ndarray:
        """A day's `GIVEN_LEVELS`, each by carrier."""
        return self.closing[[row - 1, row, row]]


def course_of(patterns: Patterns, days: list[Trial], months: np.ndarray, allotment: np.ndarray) -> Course:
    """`days` are all of the series, in these `months`. The `allotment` is the year's, of each yearly limit."""
    year = _Year(patterns, days)
    solver = year.solver()
    cost = days[0].cost(year.layout)[year.free]
    _, rows = days[0].steering.add_to(solver, year.place[year.layout.totals])
    if len(rows):
        solver.bound_rows(rows, -np.inf, allotment)
    solver.minimise(np.r_[cost, days[0].steering.penalties, _add_unevenness(solver, year, months)])
    for leeway in days[0].leeways:
        year.allow(solver, leeway)
        if (solution := solved(solver)).found:
            closing = solution.x[year.columns("level")[:, HOURS - 1 :: HOURS]].T.clip(0)
            return Course(closing, *_tangent(year)) if leeway else Course(closing)
    raise SolverError(
        "a year cannot be operated even with load shed; look for an extreme number in the inputs"
    )


class _Year:
    def __init__(self, patterns: Patterns, days: list[Trial]) -> None:
        self.days, self.model = days, days[0].model
        program = patterns.in_order(self.model.year, 0, len(days), HOURLY)
        self.layout, is_free = Layout(program), ~program.has_role("decision")
        is_free[program.columns_of("demand")] = False
        self.free, self.place = np.flatnonzero(is_free), is_free.cumsum() - 1
        self.rows = np.setdiff1d(np.arange(len(program.rows)), program.rows_of(*GIVEN))

    def solver(self) -> Solver:
        program = self.layout.program
        taken, (lower, upper) = given_terms(program, self.rows, self.days), program.row_bounds(self.rows)
        matrix = sparse.csr_array(program.matrix[self.rows][:, self.free])
        return Solver(
            matrix, program.column_bounds(self.free), (lower - taken, upper - taken), self.days[0].context
        )

    def allow(self, solver: Solver, leeway: float) -> None:
        most = np.hstack([day.allowance(HOURLY, leeway) for day in self.days])
        solver.bound_columns(self.place[self.layout.shortfalls].ravel(), 0, most.ravel())

    def columns(self, family: str, names: list[str] | None = None) -> np.ndarray:
        """In the solver, by carrier and hour."""
        names = names or self.model.problem.system.carriers
        return self.place[np.array([self.layout.program.columns_of(family, name=name) for name in names])]


def _add_unevenness(solver: Solver, year: _Year, months: np.ndarray) -> np.ndarray:
    """Columns for the most and the least that each carrier releases on a day of each month. Returns their costs.

    Where the days of release make no difference to the cost, a solver would leave some days none at all.
    """
    problem, month = year.model.problem, np.unique(months, return_inverse=True)[1]
    count, hours = month.max() + 1, len(months) * HOURS
    daily = sparse.kron(sparse.eye_array(len(months)), np.ones((1, HOURS)))
    for name in problem.system.carriers:
        families = ["output", *["spill"] * (problem.system.assets[name].kind == "reservoir")]
        released = [year.columns(family, [name])[0] for family in families]
        size = HOURS * np.median(solver.sizes[released[0]]) * TYPICAL_VALUE
        most, least = solver.add_columns(np.full(2 * count, size)).reshape(2, count)
        identity = sparse.eye_array(len(solver.sizes), format="csr")
        release = daily @ sum(identity[columns] for columns in released)
        solver.add_rows(
            sparse.vstack([release - identity[most[month]], identity[least[month]] - release], "csr"), upper=0
        )
    price = UNEVEN * assumed_price(problem) / OVER_DEAREST * HOURS_PER_YEAR / hours
    return np.tile(np.repeat([price, -price], count), len(problem.system.carriers))


def _tangent(year: _Year) -> tuple[float, np.ndarray]:
    """The worst shortfall is convex in the fleets, so its tangent bars none that has no shortfall."""
    solver, program = year.solver(), year.layout.program
    year.allow(solver, np.inf)
    shortfalls = year.place[year.layout.shortfalls]
    minimise_worst(solver, year.model, shortfalls, year.model.counted_places)
    solution = solved(solver)
    if solution.duals is None:
        raise SolverError("the stores were not carried through the year in time; raise solver.time_limit")
    entries = program.matrix[year.rows][:, program.columns_of(*SIZES)].tocoo()
    day, gains = (
        program.rows["slot"].to_numpy()[year.rows] // HOURS,
        np.zeros((len(year.days), entries.shape[1])),
    )
    np.add.at(gains, (day[entries.row], entries.col), solution.duals[entries.row] * entries.data)
    # Fleets are rounded, so a rule that is met exactly would leave a trace of the shortfall.
    noise = NOISE * max(day.peak() for day in year.days)
    return (solution.objective + noise / 100 if solution.objective > noise else 0), gains
