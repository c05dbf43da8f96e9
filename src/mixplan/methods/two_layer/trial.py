"""A day with a fleet, and what comes of operating it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from mixplan.case.areas import SYSTEM
from mixplan.methods.two_layer.day_model import SIZES, SWITCHING, DayModel, Layout
from mixplan.methods.two_layer.days import HOURLY, QUARTERS
from mixplan.model.carried import GIVEN_LEVELS
from mixplan.model.shortfalls import OF_PLANTS
from mixplan.series.typical import HOURS
from mixplan.solve.program import Program
from mixplan.solve.scaling import TYPICAL_VALUE
from mixplan.solve.solver import Context, Solution, Solver

NOISE = 1e-6
"""Of the load: a shortfall that is only the solver's rounding."""
ODD_SWITCHING = tuple(f"odd_{family}" for family in SWITCHING)
ANY_GAP = 0.99
FIRM = 10
"""Times `lost_load_cost`: the most that a day pays, for a MWh, to keep within a yearly limit."""


@dataclass(frozen=True)
class Schedule:
    values: dict[str, np.ndarray]
    """By family, and within it by name and step."""
    shortfalls: np.ndarray
    """By place and step."""
    totals: np.ndarray
    prices: np.ndarray
    """By zone and step."""
    objective: float
    gap: float

    @classmethod
    def read(cls, layout: Layout, solution: Solution) -> Self:
        x, duals, steps = solution.x, solution.duals, layout.shortfalls.shape[1]
        families = (
            "output",
            "charge",
            "level",
            "spill",
            "sent_forward",
            "sent_back",
            *SWITCHING,
            *ODD_SWITCHING,
        )
        balance = layout.rows("balance").reshape(-1, steps)
        return cls(
            {family: x[layout.columns(family)].reshape(-1, steps) + 0.0 for family in families},
            x[layout.shortfalls] + 0.0,
            x[layout.totals] + 0.0,
            np.full(balance.shape, np.nan) if duals is None else duals[balance],
            solution.objective,
            solution.gap,
        )

    def by_hour(self) -> Self:
        """Each hour's means, but the level at its end. Prices are on the hour's energy."""
        steps = self.prices.shape[1] // HOURS

        def means(values: np.ndarray) -> np.ndarray:
            return values.reshape(len(values), HOURS, steps).mean(axis=2)

        values = {family: means(each) for family, each in self.values.items()}
        values["level"] = self.values["level"][:, steps - 1 :: steps]
        prices = steps * means(self.prices)
        return replace(self, values=values, shortfalls=means(self.shortfalls), prices=prices)

    def by_quarter_hour(self) -> dict[str, np.ndarray]:
        """An hourly schedule's commitment. Units start and stop on the hour."""
        on_the_hour = np.eye(QUARTERS)[0]
        return {
            family: np.kron(
                self.values[family].ravel(), np.ones(QUARTERS) if family == "committed" else on_the_hour
            )
            for family in SWITCHING
        }


@dataclass(frozen=True)
class Verdict:
    schedules: dict[str, Schedule]
    failed: str | None = None
    screened: bool = False
    """Whether linear programs alone settled it."""
    avoidable: float = 0.0
    """The most that a better commitment could save, as a yearly rate."""


@dataclass(frozen=True, eq=False)
class Steering:
    """The yearly limits that a year's days draw on."""

    rows: np.ndarray = field(default_factory=lambda: np.empty(0, int))
    """Their places among all the horizon's limits."""
    uses: np.ndarray = field(default_factory=lambda: np.empty((0, 0)))
    """By limit, what a unit of each of a day's totals draws."""
    penalties: np.ndarray = field(default_factory=lambda: np.empty(0))
    """For each unit beyond a day's allotment."""

    def add_to(self, solver: Solver, totals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """use − beyond ≤ allotment. Returns the columns of what is beyond, and the rows, as yet unbounded."""
        if not len(self.rows):
            return self.rows, self.rows
        beyond = solver.add_columns((np.abs(self.uses) * solver.sizes[totals]).max(axis=1) * TYPICAL_VALUE)
        matrix = np.zeros((len(beyond), len(solver.sizes)))
        matrix[:, totals], matrix[np.arange(len(beyond)), beyond] = self.uses, -1
        return beyond, solver.add_rows(sparse.csr_array(matrix))


@dataclass(frozen=True)
class Trial:
    """A day, with the `SIZES` that are in service, of which the assets' MW come first."""

    model: DayModel
    fleet: np.ndarray
    demand: np.ndarray
    """By zone."""
    tolerance: float
    context: Context
    steering: Steering
    allotment: np.ndarray
    """Of each limit of the steering, as a yearly rate."""
    levels: np.ndarray = field(default_factory=lambda: np.empty((len(GIVEN_LEVELS), 0)))
    """The `GIVEN_LEVELS`, each by carrier."""

    @cached_property
    def given(self) -> np.ndarray:
        """The values of the `GIVEN_COLUMNS`."""
        return np.r_[self.fleet, self.demand, self.levels.ravel()]

    @property
    def key(self) -> tuple[DayModel, bytes]:
        return self.model, self.given.tobytes()

    @property
    def leeways(self) -> tuple[float, float, float]:
        """Shortfalls are first forbidden, then kept to the tolerance, and only then set free, to be measured."""
        return 0, self.tolerance, np.inf

    @cached_property
    def unit_sizes(self) -> np.ndarray:
        return np.array([self.model.problem.values(name, "unit_size")[0] for name in self.model.lumpy])

    @cached_property
    def like_units(self) -> np.ndarray:
        return np.floor(self._lumpy_capacity / self.unit_sizes + 1e-6)

    @cached_property
    def odd_sizes(self) -> np.ndarray:
        """What is left over from the like units is one smaller unit."""
        left = self._lumpy_capacity - self.like_units * self.unit_sizes
        return np.where(left > 1e-6 * self.unit_sizes, left, 0)

    @cached_property
    def _lumpy_capacity(self) -> np.ndarray:
        return self.fleet[[self.model.problem.system.fleet.index(name) for name in self.model.lumpy]]

    def like_and_odd(self, name: str) -> tuple[float, float]:
        """The MW in service of a plant's like units, and of its odd one."""
        odd = self.odd_sizes[self.model.lumpy.index(name)] if name in self.model.lumpy else 0.0
        return self.fleet[self.model.problem.system.fleet.index(name)] - odd, odd

    def gap(self, leeway: float) -> float:
        """Days together enter no account, so any schedule without a shortfall will do."""
        return ANY_GAP if leeway == 0 and len(self.model.problem.slots) > HOURS else self.context.solver.gap

    def peak(self, check: str = HOURLY) -> float:
        return float(self.model.load(check, self.demand).sum(axis=0).max())

    def scale(self, check: str) -> np.ndarray:
        """What each shortfall is a share of, by place and step: its area's load, or its net load's steepest ramp.

        The plants of a zone serve its lines too, so these add to its scale, up to the whole system's.
        """
        problem, loads = self.model.problems[check], self.model.load(check, self.demand)
        system, zones, nets = problem.system, problem.system.zones_of(), loads.copy()
        reach = dict.fromkeys(system.areas, 0.0)
        for name, size in zip([*system.fleet, *system.lines], self.fleet, strict=False):
            if line := system.lines.get(name):
                reach[line.from_] += size
                reach[line.to] += size
            elif system.assets[name].kind == "variable":
                nets[zones.index(system.assets[name].zone)] -= problem.capacity_factor(name)[0] * size

        def own(kind: str, area: str) -> np.ndarray:
            inside = [zones.index(zone) for zone in system.zones_of(area)]
            if kind.startswith("ramp"):
                return np.full(loads.shape[1], np.abs(np.diff(nets[inside].sum(axis=0))).max())
            return loads[inside].sum(axis=0)

        return np.array(
            [
                np.minimum(own(kind, area) + reach[area], own(kind, SYSTEM))
                if kind in OF_PLANTS and area != SYSTEM
                else own(kind, area)
                for kind, area in self.model.places
            ]
        )

    def allowance(self, check: str, leeway: float) -> np.ndarray:
        """The most of each shortfall, by place and step. By the hour, ramp limits hold without fail."""
        shape = len(self.model.places), len(self.model.problems[check].slots)
        allowed = leeway * self.scale(check) if 0 < leeway < np.inf else np.full(shape, float(leeway))
        allowed[[check == HOURLY and kind.startswith("ramp") for kind, _ in self.model.places]] = 0
        return allowed

    def cost(self, layout: Layout) -> np.ndarray:
        """Of each of the layout's own columns. No load is shed, and no reserve given up, to keep a yearly limit."""
        cost = self.model.cost(layout.program)
        if len(self.steering.rows):
            cost[layout.program.columns_of("lost_load", "penalised")] *= FIRM**2
        return cost

    def two_way(self, x: np.ndarray, layouts: list[Layout]) -> np.ndarray:
        """If a store or lossy line runs both ways, the columns to shut so that each keeps its net direction."""
        flows = np.concatenate([self.model.opposite_flows(layout) for layout in layouts], axis=2)
        if x[flows].min(axis=0).max(initial=0) <= 1e-9 * x[flows].max(initial=1):
            return np.empty(0, int)
        return np.where(x[flows[0]] > x[flows[1]], flows[1], flows[0]).ravel()


def given_terms(program: Program, rows: np.ndarray, days: list[Trial]) -> np.ndarray:
    """In these rows of days in order, the sum of the terms of each day's own fleet and demand."""
    given, slots = np.array([np.r_[day.fleet, day.demand] for day in days]), program.rows["slot"].to_numpy()
    day = slots[rows] * len(days) // (slots.max() + 1)
    entries = program.matrix[rows][:, program.columns_of(*SIZES, "demand")].tocoo()
    return np.bincount(entries.row, entries.data * given[day[entries.row], entries.col], len(rows))
