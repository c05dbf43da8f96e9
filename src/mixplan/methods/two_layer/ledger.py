"""The account of the operated days: their totals in the monthly model's columns, and its yearly limits."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from mixplan.case.system import SYSTEM
from mixplan.methods.operating.penalties import SHARE_OF_SHEDDING, penalties_of
from mixplan.methods.two_layer.day_model import SIZES, day_totals
from mixplan.methods.two_layer.months import monthly_problem
from mixplan.methods.two_layer.trial import FIRM, NOISE, Steering
from mixplan.model.build import build
from mixplan.model.lost_load import with_lost_load_price
from mixplan.model.monthly import MONTHS, add_operating_costs, over_years, yearly_limits
from mixplan.model.problem import Problem
from mixplan.model.reported import with_zone
from mixplan.solve.program import NONE, Program
from mixplan.tables import with_units


@dataclass(frozen=True)
class Breach:
    limit: int
    excess: float
    proven: bool
    """Whether even divisible units cannot keep the limits with this fleet."""


class Ledger:
    def __init__(self, problem: Problem) -> None:
        self.problem = monthly = monthly_problem(with_lost_load_price(problem), None, 1)
        program = build(monthly, add_operating_costs)
        self.program = program = over_years(program, yearly_limits(program))
        self.months = len(monthly.timeline)
        self._totals = program.columns_of(*day_totals(program)).reshape(-1, self.months).T
        self.limits = program.rows_of(*yearly_limits(program))
        self.labels = program.rows.iloc[self.limits].reset_index(drop=True)
        # Every limit is written as an upper one.
        signs = np.where(np.isfinite(self.labels["upper"]), 1.0, -1.0)
        self.matrix = sparse.csr_array(sparse.diags_array(signs) @ program.matrix[self.limits])
        self.bounds = np.where(signs > 0, self.labels["upper"], -self.labels["lower"])
        self.is_priced = (self.labels["family"] == "purchase_limit").to_numpy() & problem.given(
            SYSTEM, "carbon_penalty"
        )
        self.discounts = monthly.timeline.weights.reshape(-1, MONTHS).sum(axis=1)
        self._entry = self._entries()
        uses = (self.matrix @ self._entry).toarray()
        by_year = uses.reshape(len(self.limits), len(self.discounts), MONTHS, self._totals.shape[1]).sum(
            axis=2
        )
        self.steering = [self._steering(year, by_year[:, year]) for year in range(len(self.discounts))]

    def shared_columns(self, planned: Program) -> tuple[np.ndarray, np.ndarray]:
        """The columns without a slot that both programs have: here, and there."""
        here, there = (
            each.columns.loc[each.columns["slot"] == NONE, ["family", "name", "period"]].reset_index()
            for each in (self.program, planned)
        )
        both = here.merge(there, on=["family", "name", "period"])
        return both["index_x"].to_numpy(), both["index_y"].to_numpy()

    def as_planned(self, planned: Program, x: np.ndarray) -> np.ndarray:
        here, there = self.shared_columns(planned)
        columns = np.zeros(len(self.program.columns))
        columns[here] = x[there]
        return columns

    def opening(self, planned: np.ndarray) -> np.ndarray:
        """A plan's columns before any day is entered."""
        opening = planned - self._entry @ planned[self._totals].ravel()
        opening[self.program.columns_of("co2_excess")] = 0
        return opening

    def yearly_allotments(self, planned: np.ndarray) -> list[np.ndarray]:
        """By year and limit of its steering: the planned use, and an equal part of what the plan leaves over."""
        totals = planned[self._totals].reshape(len(self.steering), MONTHS, -1).mean(axis=1)
        years = np.bincount(np.concatenate([each.rows for each in self.steering]), minlength=len(self.limits))
        spare = self.room(planned) / years.clip(1)
        return [each.uses @ own + spare[each.rows] for each, own in zip(self.steering, totals, strict=True)]

    def entered(self, opening: np.ndarray, totals: np.ndarray) -> np.ndarray:
        """`totals` are by month. CO2 beyond a year's purchase limit is put down to the months that are over it."""
        x, columns = opening + self._entry @ totals.ravel(), self.program.columns_of
        if len(columns("co2_excess")) and self.is_priced.any():
            limit = self.problem.values(SYSTEM, "purchase_limit")
            allowed = np.multiply(limit, x[columns("quota")], out=limit.copy(), where=np.isfinite(limit))
            over = (x[columns("co2_bought")] - allowed).reshape(-1, MONTHS)
            yearly, monthly = over.sum(axis=1, keepdims=True).clip(0), over.clip(0)
            excess = (monthly * yearly / np.where(yearly > 0, monthly.sum(axis=1, keepdims=True), 1)).ravel()
            x[columns("co2_excess")] = excess
            x[columns("co2_bought")] -= excess
        return x

    def room(self, opening: np.ndarray) -> np.ndarray:
        return self.bounds - self.matrix @ opening

    def excess(self, x: np.ndarray) -> np.ndarray:
        """By limit; 0 where it is kept."""
        excess, size = self.matrix @ x - self.bounds, abs(self.matrix) @ np.abs(x)
        return np.where((excess > NOISE * (size + 1)) & ~self.is_priced, excess, 0)

    def capacity_gains(self, limit: int) -> np.ndarray:
        """By month and size, how much a unit widens the limit itself, as it does `utilisation`."""
        row = self.matrix[[limit]].toarray()[0]
        return -row[self.program.columns_of(*SIZES)].reshape(-1, self.months).T

    def table(self, breaches: list[Breach]) -> pd.DataFrame:
        rows, problem = [], self.problem
        for breach in breaches:
            cap, name, period = self.labels.loc[breach.limit, ["family", "name", "period"]]
            unit = self.program.constraints[cap].unit
            rows.append(
                {
                    "cap": cap,
                    "name": name,
                    "year": np.nan if period == NONE else float(problem.timeline.years[period]),
                    "excess": breach.excess,
                    "unit": unit.replace("fuel", problem.fuel_unit(name)),
                    "proven": breach.proven,
                }
            )
        columns = ["cap", "name", "year", "excess", "unit", "proven"]
        table = with_zone(pd.DataFrame(rows, columns=columns), "name", problem.system)
        return with_units(table, excess="see unit")

    def _entries(self) -> sparse.csr_array:
        """From totals by month to columns. The technologies' CO2 is also part of the year's and the horizon's."""
        columns, count = self.program.columns_of, self._totals.size
        direct = np.flatnonzero(np.isin(self._totals.ravel(), columns("direct_co2")))
        months = direct // self._totals.shape[1]
        rows = np.r_[
            self._totals.ravel(), columns("co2")[months], np.repeat(columns("total_co2"), len(direct))
        ]
        amounts = np.r_[np.ones(count + len(direct)), self.problem.timeline.lengths[months]]
        shape = (len(self.program.columns), count)
        return sparse.csr_array((amounts, (rows, np.r_[np.arange(count), direct, direct])), shape=shape)

    def _steering(self, year: int, uses: np.ndarray) -> Steering:
        rows, values = np.flatnonzero(uses.any(axis=1)), self.problem.values
        penalties = (
            FIRM * penalties_of(self.program, self.limits[rows]) / SHARE_OF_SHEDDING / self.discounts[year]
        )
        if self.is_priced[rows].any():
            penalties[self.is_priced[rows]] = (
                values(SYSTEM, "carbon_penalty") - values(SYSTEM, "carbon_price")
            )[year * MONTHS]
        return Steering(rows, uses[rows], penalties)
