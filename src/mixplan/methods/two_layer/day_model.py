"""A day, or several in a row, as the one model: by hour with commitment, by quarter hour, and both together.

Days differ in a few numbers only. So they are built many at a time, and each is kept as its differences
from one pattern. A plan's fleet reaches a day as the bounds of a few rows.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from threading import RLock

import numpy as np
import pandas as pd
from scipy import sparse

from mixplan.case.vocabulary import define
from mixplan.methods.two_layer.days import HOURLY, QUARTERLY, QUARTERS, Calendar
from mixplan.model.axes import BySlot, Only
from mixplan.model.blocks import declare
from mixplan.model.build import build
from mixplan.model.carried import GIVEN_LEVELS, add_given_levels
from mixplan.model.commitment import (
    add_commitment,
    add_running_limits,
    committed_plants,
)
from mixplan.model.core import Expression, Model, Rule
from mixplan.model.lost_load import with_lost_load_price
from mixplan.model.operating_reserve import add_operating_reserve
from mixplan.model.problem import Problem
from mixplan.model.shortfalls import OF_PLANTS, SHORTFALLS, shortfall_places
from mixplan.model.timeline import Timeline
from mixplan.series.slots import HOURS_PER_YEAR, Slots
from mixplan.series.typical import HOURS
from mixplan.solve.program import NONE, Bounds, Family, Program

KINDS = ("lost_load", *SHORTFALLS)
SIZES = {"capacity": "", "line_capacity": "", "energy_capacity": " energy", "charge_capacity": " charging"}
"""The families through which a plan's fleet reaches a day, in this order, and what each adds to a name."""
GIVEN = {"given_fleet": tuple(SIZES), "given_demand": ("demand",), "given_levels": GIVEN_LEVELS}
"""By the family of the rows that set them, all that a day is given."""
GIVEN_COLUMNS = tuple(family for families in GIVEN.values() for family in families)
SWITCHING = ("committed", "started", "stopped")
DAYS_AT_A_TIME = 32

# Pyomo keeps state between calls, and would gain nothing from threads.
_building = RLock()


@dataclass(frozen=True)
class Layout:
    """Where one resolution of a day lies in a program."""

    program: Program
    first_column: int = 0
    first_row: int = 0

    def columns(self, *families: str) -> np.ndarray:
        return self.first_column + self.program.columns_of(*families)

    def rows(self, *families: str) -> np.ndarray:
        return self.first_row + self.program.rows_of(*families)

    @cached_property
    def totals(self) -> np.ndarray:
        return self.columns(*day_totals(self.program))

    @cached_property
    def shortfalls(self) -> np.ndarray:
        """By place and step."""
        return self.columns("unserved", "shortfall").reshape(-1, self.program.columns["slot"].max() + 1)


@dataclass(frozen=True)
class Form:
    """A day at one resolution or at both."""

    program: Program
    layouts: dict[str, Layout]

    @property
    def first(self) -> Layout:
        """The one that is given the fleet and the demand."""
        return next(iter(self.layouts.values()))


@dataclass(frozen=True)
class Differences:
    matrix: sparse.csr_array
    """To be added to the pattern's."""
    row_bounds: Bounds


class Pattern:
    """All spans of so many days at one resolution, in the years that differ only in fleet, demand and prices."""

    def __init__(self, year: Problem, profiles: dict[str, np.ndarray], check: str, days: int) -> None:
        self._year, self._profiles, self._check, self._days = year, profiles, check, days
        self._differences: dict[int, Differences] = {}

    @cached_property
    def layout(self) -> Layout:
        with _building:
            return Layout(self._built([0]))

    def of(self, row: int) -> Differences:
        self.prepare([row])
        return self._differences[row]

    def prepare(self, rows: Iterable[int]) -> None:
        with _building:
            if not self._differences:
                pattern = self.layout.program
                self._differences[0] = Differences(
                    sparse.csr_array(pattern.matrix.shape), pattern.row_bounds()
                )
            missing = sorted(set(rows) - set(self._differences))
            for start in range(0, len(missing), DAYS_AT_A_TIME):
                self._cut(missing[start : start + DAYS_AT_A_TIME])

    def _built(self, rows: list[int]) -> Program:
        blocks = (add_commitment, add_operating_reserve) if self._check == HOURLY else (add_running_limits,)
        slots = _slots(self._year, self._profiles, rows, self._days)
        return _with_given_fleet(
            build(replace(self._year, slots=slots), *blocks, add_given_levels, _keep_to_a_day)
        )

    def _cut(self, rows: list[int]) -> None:
        """A span is its own slots' rows and columns, and all that have no slot."""
        pattern, together = self.layout.program, self._built(rows)
        steps, usual = self._days * _steps(self._profiles), pattern.row_bounds()
        of_row, of_column = (table["slot"].to_numpy() // steps for table in (together.rows, together.columns))
        for number, row in enumerate(rows):
            own_rows, own_columns = (
                np.flatnonzero((of == number) | (of == NONE)) for of in (of_row, of_column)
            )
            bounds = together.row_bounds(own_rows)
            self._differences[row] = Differences(
                (together.matrix[own_rows][:, own_columns] - pattern.matrix).copy(),
                usual if all(map(np.array_equal, bounds, usual)) else bounds,
            )


class Patterns:
    def __init__(self, operation: Problem, calendar: Calendar) -> None:
        self.operation, self.profiles = operation, {HOURLY: calendar.hourly, QUARTERLY: calendar.quarterly}
        self._patterns: dict[tuple[tuple[float, ...], str, int], Pattern] = {}
        self._models: dict[tuple[int, int, int], DayModel] = {}
        self._years = [
            replace(operation, timeline=Timeline.single(operation.system, year))
            for year in operation.system.years
        ]
        self._numbers = _matrix_numbers(self._years[0])

    def model(self, year: int, row: int, days: int = 1) -> "DayModel":
        """`year` counts from 0."""
        if (year, row, days) not in self._models:
            problems, patterns = {}, {}
            for check, profiles in self.profiles.items():
                problems[check] = replace(
                    self._years[year], slots=_slots(self.operation, profiles, [row], days)
                )
                patterns[check] = self._patterns.setdefault(
                    (self._numbers[year], check, days), Pattern(self._years[year], profiles, check, days)
                )
            self._models[year, row, days] = DayModel(year, row, problems, patterns)
        return self._models[year, row, days]

    def in_order(self, year: int, row: int, days: int, check: str) -> Program:
        """So many days in a row, which only stored energy ties together."""
        problem = self._years[year].without(
            *((name, "ramp") for name in self.operation.parameters.owners("ramp"))
        )
        slots = _slots(problem, self.profiles[check], [row], days)
        reserves = [add_operating_reserve] if check == HOURLY else []
        with _building:
            return _with_given_fleet(
                build(replace(problem, slots=slots), add_running_limits, *reserves, _keep_to_a_day)
            )


@dataclass(frozen=True, eq=False)
class DayModel:
    year: int
    row: int
    """The place in the calendar of its first day."""
    problems: dict[str, Problem]
    patterns: dict[str, Pattern]

    @property
    def problem(self) -> Problem:
        return self.problems[HOURLY]

    @cached_property
    def plants(self) -> list[str]:
        return committed_plants(self.problem)

    @cached_property
    def lumpy(self) -> list[str]:
        return [name for name in self.plants if self.problem.given(name, "unit_size")]

    def form(self, *checks: str) -> Form:
        programs = []
        for pattern in (self.patterns[check] for check in checks):
            usual, own = pattern.layout.program, pattern.of(self.row)
            rows = usual.rows.assign(lower=own.row_bounds[0], upper=own.row_bounds[1])
            programs.append(replace(usual, matrix=sparse.csr_array(usual.matrix + own.matrix), rows=rows))
        if len(checks) > 1:
            return _joined(*programs)
        return Form(programs[0], {checks[0]: self.patterns[checks[0]].layout})

    def cost(self, program: Program) -> np.ndarray:
        """Of each column, at this year's prices."""
        keys = zip(program.costs["name"], program.costs["parameter"], strict=True)
        return program.cost(np.array([self.problem.values(*key)[0] for key in keys]))

    def load(self, check: str, demand: np.ndarray) -> np.ndarray:
        """MW by zone and step."""
        problem = self.problems[check]
        return np.array([problem.load_shape(zone)[0] for zone in problem.system.zones_of()]) * demand[:, None]

    @cached_property
    def places(self) -> list[tuple[str, str]]:
        """The kind and the area of each shortfall."""
        shedding = [("lost_load", zone) for zone in self.problem.system.zones_of()]
        return shedding + shortfall_places(self.problem, SHORTFALLS)

    @cached_property
    def counted_places(self) -> list[int]:
        """All but the sums of others."""
        zones = self.problem.system.zones_of()
        return [at for at, (kind, area) in enumerate(self.places) if kind not in OF_PLANTS or area in zones]

    @cached_property
    def lossy_lines(self) -> list[str]:
        """Those that could burn energy by sending it both ways at once."""
        lines = self.problem.system.lines
        return [
            name
            for name in lines
            if not lines[name].one_way and self.problem.values(name, "efficiency")[0] < 1
        ]

    def opposite_flows(self, layout: Layout) -> np.ndarray:
        """Pairs of columns of which one must be 0, by side, then by store or lossy line, and step."""
        stores, steps = self.problem.system.of_kind("storage"), layout.shortfalls.shape[1]

        def columns(family: str, names: list[str]) -> np.ndarray:
            own = layout.program.columns_of(family).reshape(-1, steps)
            owners = pd.Index(layout.program.columns["name"].iloc[own[:, 0]].to_numpy(object))
            return layout.first_column + own[owners.get_indexer(names)] if names else own[:0]

        sides = (("charge", "sent_back"), ("output", "sent_forward"))
        return np.array([np.vstack([columns(a, stores), columns(b, self.lossy_lines)]) for a, b in sides])


def operation_of(problem: Problem) -> Problem:
    """The case with a price on all that may fall short, and a demand that each trial sets."""
    system = problem.system.model_copy(update={"has_economy": False, "commitment": "none"})
    margins = [(name, "reserve_margin") for name in problem.parameters.owners("reserve_margin")]
    return replace(with_lost_load_price(problem), system=system, economy=None).without(*margins)


def day_totals(program: Program) -> list[str]:
    """The families that a day adds to its month's account, as yearly rates. The ledger works out the others."""
    yearly = {
        name
        for name, family in program.variables.items()
        if family.role == "total" and "period" in family.axes
    }
    return sorted(
        yearly - {"demand", "peak", "co2", "sector_co2", "sector_surplus", "co2_excess", "penalised"}
    )


def _keep_to_a_day(model: Model) -> None:
    """A day answers neither for building nor for a rule on more than a day."""
    for name, constraint in list(model.constraints.items()):
        if constraint.family.role != "definition" and "slot" not in constraint.family.axes:
            del model.constraints[name]
    model.costs = [cost for cost in model.costs if cost.amounts.family.role != "decision"]
    for name, variable in model.variables.items():
        if name == "co2_excess" or (variable.family.role == "decision" and not variable.family.derived):
            variable.upper = 0
        elif variable.family.role == "total" and name in ("bought", "sold"):
            variable.lower = -np.inf  # Another day may have prices below 0.
    for name in {"import_cut_off", "export_cut_off"} & model.constraints.keys():
        model.constraints[name] = replace(
            model.constraints[name], rule=_in_every_slot(model.constraints[name].rule)
        )


def _in_every_slot(rule: Rule) -> Rule:
    """All days must have the same rows, so those that a series leaves out are unbounded instead."""

    def unbounded_elsewhere(*keys: object) -> Expression:
        found: Only = rule(*keys)
        left, right = found.relation.args
        return left <= right + BySlot(np.where(found.where, 0, np.inf))

    return unbounded_elsewhere


def _with_given_fleet(program: Program) -> Program:
    """The rows that say what is built and demanded make way for one on each size and each demand."""
    is_kept = ~program.is_on_fleet | (program.rows["slot"] != NONE).to_numpy()
    is_kept[program.rows_of("stated_demand")] = False
    program = replace(
        program, rows=program.rows[is_kept].reset_index(drop=True), matrix=program.matrix[is_kept]
    )
    identity = sparse.eye_array(len(program.columns), format="csr")
    for name, families in GIVEN.items():
        if len(columns := program.columns_of(*families)):
            program = program.with_rows(name, Family((), "definition", ""), identity[columns], 0)
    return program


def _matrix_numbers(operation: Problem) -> list[tuple[float, ...]]:
    """By year, the parameters that may shape a day: no price, and none that is behind yearly rows alone."""
    families = [constraint.family for constraint in declare(operation).constraints.values()]
    by_slot = {parameter for family in families if "slot" in family.axes for parameter in family.given}
    bounds = {
        parameter for family in families if family.role == "limit" for parameter in family.given
    } - by_slot
    tracks = [
        track.value
        for (_, parameter), track in operation.parameters.tracks.items()
        if parameter not in {*bounds, "existing", "peak", "demand"} and not define(parameter).is_cost
    ]
    return [tuple(track[year] for track in tracks) for year in range(len(operation.system.years))]


def _steps(profiles: dict[str, np.ndarray]) -> int:
    """In a day."""
    return next(iter(profiles.values())).shape[1]


def _slots(problem: Problem, profiles: dict[str, np.ndarray], rows: list[int], days: int) -> Slots:
    """Each span weighs a whole year, so that its totals are yearly rates."""
    duration = HOURS / _steps(profiles)
    count, spans = days * _steps(profiles), np.add.outer(rows, np.arange(days))
    return Slots(
        day=np.repeat(rows, count),
        hour=np.tile(np.arange(count) * duration, len(rows)),
        duration=np.full(count * len(rows), duration),
        weight=np.full(count * len(rows), HOURS_PER_YEAR / count),
        profiles={name: values[spans].ravel() for name, values in profiles.items()},
        mean_loads=problem.slots.mean_loads,
        peak_load=problem.slots.peak_load,
    )


def _joined(coarse: Program, fine: Program) -> Form:
    """Both dispatches, with one fleet, one demand and one commitment."""
    kept = np.setdiff1d(np.arange(len(fine.rows)), fine.rows_of(*GIVEN))
    fine = replace(fine, rows=fine.rows.iloc[kept].reset_index(drop=True), matrix=fine.matrix[kept])
    shared = GIVEN_COLUMNS
    leaders = np.r_[
        coarse.columns_of(*shared, "started"), np.repeat(coarse.columns_of("committed"), QUARTERS)
    ]
    followers = (
        len(coarse.columns)
        + np.r_[
            fine.columns_of(*shared), fine.columns_of("started")[::QUARTERS], fine.columns_of("committed")
        ]
    )
    identity = sparse.eye_array(len(coarse.columns) + len(fine.columns), format="csr")
    links = pd.DataFrame({"family": "link", "lower": np.zeros(len(leaders)), "upper": 0.0})
    matrix = [sparse.block_diag([coarse.matrix, fine.matrix]), identity[leaders] - identity[followers]]
    program = replace(
        coarse,
        columns=pd.concat([coarse.columns, fine.columns], ignore_index=True),
        rows=pd.concat([coarse.rows, fine.rows, links], ignore_index=True),
        matrix=sparse.csr_array(sparse.vstack(matrix)),
    )
    layouts = {HOURLY: Layout(coarse), QUARTERLY: Layout(fine, len(coarse.columns), len(coarse.rows))}
    return Form(program, layouts)
