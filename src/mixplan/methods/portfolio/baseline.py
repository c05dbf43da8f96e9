"""The plan that portfolios vary, and how it is taken from a study's results."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from mixplan.case.areas import SYSTEM, located
from mixplan.errors import InputError, Place, unknown
from mixplan.methods.portfolio.settings import StudyPlan
from mixplan.model.problem import Problem
from mixplan.model.reported import full_names, with_zone
from mixplan.tables import Tables, stack, with_units

NOISE = 1e-9
"""Of a period's total, below which an amount is a solver's rounding."""
SIZES = {"energy_capacity": "MWh", "charge_capacity": "MW"}
SIZED_BY = ("energy_investment", "charge_investment")


@dataclass(frozen=True)
class Mix:
    """MWh a year and MW, by asset in the case's order and by period."""

    generation: np.ndarray
    capacity: np.ndarray
    periods: tuple[int, ...]
    """Those that the plan covers."""
    unserved: np.ndarray
    """MWh a year by period, as far as the plan says."""
    lines: np.ndarray
    """MW by line and period."""
    sizes: dict[str, np.ndarray]
    """Each of the `SIZES` that the plan gives, by asset and period."""

    @classmethod
    def of(cls, rows: pd.DataFrame, problem: Problem, origin: Place) -> Self:
        """From the columns `name`, of an asset or a line, `year`, `generation` and `capacity`."""
        system = problem.system

        def amounts(column: str, names: Collection[str]) -> np.ndarray:
            wide = rows.pivot(index="name", columns="year", values=column)
            return _without_noise(wide.reindex(index=list(names), columns=system.periods).to_numpy(float))

        generation, capacity = amounts("generation", system.assets), amounts("capacity", system.assets)
        capacity[~among(problem, system.fleet)] = 0
        periods = tuple(p for p, year in enumerate(system.periods) if year in set(rows["year"]))
        for p in periods:
            if not generation[among(problem, system.sources), p].any():
                raise InputError(f"nothing is generated in {system.periods[p]}", origin)
        sizes = {column: amounts(column, system.assets) for column in SIZES if column in rows}
        for name, power in zip(system.assets, capacity, strict=True):
            if power.any() and not sizes and any(problem.given(name, cost) for cost in SIZED_BY):
                raise InputError(
                    f"{name} has its energy or charging capacity built apart, which this plan does not give; "
                    "take the plan from a study of this case",
                    origin,
                )
        return cls(
            generation,
            capacity,
            periods,
            np.zeros(len(system.periods)),
            amounts("capacity", system.lines),
            sizes,
        )

    def scaled(self, factors: np.ndarray) -> Self:
        """Capacity moves with generation, so capacity factors stay the plan's."""
        return replace(self, generation=self.generation * factors, capacity=self.capacity * factors)

    def fleet_tables(self, problem: Problem, p: int) -> Tables:
        """A mix of one period does not say when its plants were built, so `new` is empty."""
        system, year = problem.system, problem.system.periods[p]
        is_fleet = among(problem, system.fleet)
        plants = pd.DataFrame(
            {
                "year": year,
                "technology": np.array(system.fleet, object),
                "capacity": self.capacity[is_fleet, p],
            }
            | {"new": np.nan, "retired": np.nan}
        )
        holds = among(problem, system.of_kind("storage", "reservoir"))[is_fleet]
        for column in SIZES:
            plants[column] = (
                np.where(holds, self.sizes[column][is_fleet, p], np.nan) if self.sizes else np.nan
            )
        tables = {"capacity": with_units(with_zone(plants, "technology", system), retired="MW", **SIZES)}
        if system.lines:
            ends = [(year, name, line.from_, line.to) for name, line in system.lines.items()]
            lines = pd.DataFrame(ends, columns=["year", "line", "from", "to"])
            tables["lines"] = lines.assign(capacity=self.lines[:, p])
        return {
            name: with_units(table.assign(new=np.nan), capacity="MW", new="MW")
            for name, table in tables.items()
        }

    def supplied(self, problem: Problem) -> np.ndarray:
        """MWh a year that count towards demand, by zone and period."""
        safety = [
            problem.values(located(SYSTEM, zone), "supply_safety") for zone in problem.system.zones_of()
        ]
        sold = in_zones(problem) @ (
            self.generation * among(problem, problem.system.of_kind("export"))[:, np.newaxis]
        )
        return in_zones(problem) @ (self.generation * delivered_shares(problem)) * safety - sold


def among(problem: Problem, names: Collection[str]) -> np.ndarray:
    """Which of the case's assets these are, or are of these technologies."""
    wanted = set(names)
    return np.array(
        [bool({name, asset.technology} & wanted) for name, asset in problem.system.assets.items()]
    )


def in_zones(problem: Problem) -> np.ndarray:
    """By zone and asset, whether it lies there."""
    assets = problem.system.assets.values()
    return np.array([[asset.zone == zone for asset in assets] for zone in problem.system.zones_of()])


def by_asset(problem: Problem, parameter: str) -> np.ndarray:
    return np.array([problem.values(name, parameter) for name in problem.system.assets])


def delivered_shares(problem: Problem) -> np.ndarray:
    """How much of each MWh counts towards demand: all of a plant's, less of an import's, none of a store's."""
    shares = np.zeros((len(problem.system.assets), len(problem.timeline)))
    shares[among(problem, problem.system.plants)] = 1
    for position, (name, asset) in enumerate(problem.system.assets.items()):
        if asset.kind == "import":
            shares[position] = problem.values(name, "efficiency")
    return shares


def from_study(tables: Tables, wanted: StudyPlan, problem: Problem) -> Mix:
    origin, system = Place(f"the study {wanted.study}"), problem.system
    plans = _plans_meant(tables, wanted, origin)
    own = {
        name: tables[name][tables[name]["plan"].isin(plans)]
        for name in ("generation", "capacity", "lines")
        if name in tables
    }
    generation, fleet = (
        table.assign(name=full_names(table)).groupby(["year", "name"])
        for table in (own["generation"], stack(own[name] for name in own if name != "generation"))
    )
    sizes = [column for column in ("capacity", *SIZES) if column in own["capacity"]]
    # Where periods are months, the year has their mean generation and their last capacity.
    rows = pd.concat([generation["generation"].mean(), fleet[sizes].last()], axis="columns").reset_index()
    rows = rows[rows["year"].isin(system.periods)]
    if rows.empty:
        raise InputError("none of its periods is a period of this case", origin)
    running = rows.loc[rows["generation"] > NOISE * rows["generation"].max(), "name"]
    if strangers := sorted(set(running) - set(system.assets)):
        raise InputError(f"its plan uses {', '.join(strangers)}, which this case or scenario lacks", origin)
    prices = tables.get("prices", pd.DataFrame(columns=["plan", "year", "unserved", "weight"]))
    prices = prices[prices["plan"].isin(plans)]
    shed = (prices["unserved"] * prices["weight"]).astype(float).groupby(prices["year"]).sum()
    return replace(
        Mix.of(rows, problem, origin), unserved=shed.reindex(system.periods, fill_value=0).to_numpy()
    )


def _plans_meant(tables: Tables, wanted: StudyPlan, origin: Place) -> list[str]:
    """One plan or, from a study of portfolios, one for each period."""
    summary, generation = tables["summary"], tables["generation"]
    plans = generation["plan"].unique().tolist()
    if not plans:
        raise InputError("it has no plan in this scenario", origin)
    if wanted.plan is not None:
        if wanted.plan not in plans:
            raise InputError(unknown("plan", wanted.plan, plans), origin)
        return [wanted.plan]
    if "chosen" in summary and summary["chosen"].eq(True).any():
        plans = summary.loc[summary["chosen"].eq(True), "plan"].tolist()
    if generation[generation["plan"].isin(plans)].groupby("year")["plan"].nunique().max() > 1:
        raise InputError(
            f"it has several plans ({', '.join(plans[:6])}{', ...' if len(plans) > 6 else ''}); "
            f"name one, as in `plan: {{study: {wanted.study}, plan: {plans[0]}}}`",
            origin,
        )
    return plans


def _without_noise(amounts: np.ndarray) -> np.ndarray:
    known = np.nan_to_num(amounts)
    return np.where(known > NOISE * known.sum(axis=0), known, 0.0)
