"""The economy of a problem in numbers: who buys what in each period.

A vector of *goods* has money a year for each sector but electricity, and last MWh a year of electricity.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mixplan.case.parameters import Field
from mixplan.case.system import ECONOMY
from mixplan.economy.leontief import per_output
from mixplan.economy.table import read_labels
from mixplan.model.problem import Problem

ROUNDING = 1e-12


@dataclass(frozen=True)
class Order:
    """The capital goods for each MW of a technology that first serves in period `built`."""

    technology: str
    built: int
    placed: int
    """The period in which they are made."""
    goods: np.ndarray


class Flows:
    def __init__(self, problem: Problem) -> None:
        assert problem.economy is not None
        self.problem, self.tables = problem, problem.economy
        self._sectors, self._electricity = self.tables["sectors"], self.tables["electricity"].iloc[0]
        self.sectors: list[str] = list(self._sectors["sector"])
        self.price = float(self._electricity["price"])
        self._per_money = np.append(np.ones(len(self.sectors)), 1 / self.price)
        self._labels = read_labels(self.tables)
        self._positions = {
            name: index for index, name in enumerate([*self.sectors, self._electricity["sector"]])
        }

    @cached_property
    def inverse(self) -> np.ndarray:
        """Leontief's, of the sectors other than electricity."""
        return self._square("total")

    @cached_property
    def electricity_use(self) -> np.ndarray:
        """MWh for each unit of a sector's output."""
        return self.per_output(self._sectors["electricity"].to_numpy())

    @cached_property
    def co2_intensity(self) -> np.ndarray:
        """By period and sector. A sector's `base_co2` takes the place of the inventory's."""
        base = np.append(self._sectors["co2"].to_numpy(), 0)
        for name, sector in self._own("base_co2").items():
            base[sector] = self.problem.values(name, "base_co2")[0]
        return self.per_output(base[:-1]) * self._index("co2_index")[:, :-1]

    @cached_property
    def final_demand(self) -> np.ndarray:
        """Goods by period."""
        return self._base_demand * self._index("demand_index")

    @cached_property
    def inputs(self) -> dict[str, np.ndarray]:
        """Goods for each MWh, by asset."""
        return self._by_technology("per_mwh")

    @cached_property
    def orders(self) -> list[Order]:
        """An order is placed `lead_time` before the plant serves, and spread over that period's years."""
        timeline, shares, orders = self.problem.timeline, self._by_technology("capital"), []
        for name in (name for name in self.problem.system.fleet if shares[name].any()):
            start = timeline.offsets - self.problem.values(name, "lead_time")
            placed = np.searchsorted(timeline.offsets, start + 1e-9, side="right").clip(1) - 1
            yearly = self.problem.values(name, "investment") / timeline.lengths[placed]
            orders += [Order(name, b, int(p), yearly[b] * shares[name]) for b, p in enumerate(placed)]
        return orders

    @cached_property
    def explicit(self) -> list[int]:
        """The sectors that the Leontief solve might give a negative output, anywhere in the ranges.

        An output is the sum of what is bought of it, so only a negative entry in its row can make it
        negative: imports in its final demand, or a by-product. Such a sector is safe if final demand
        alone leaves it at least 0, and nothing that the model chooses takes from that.
        """
        inputs = np.array(list(self.inputs.values()))[:, :-1].T
        capital = np.array(list(self._by_technology("capital").values()))[:, :-1].T
        has_negative = (np.column_stack([self._base_demand[:-1], self._square("direct"), inputs]) < 0).any(
            axis=1
        )
        effects = np.hstack([self.inverse @ inputs, self.inverse @ capital, self.inverse[:, has_negative]])
        at_risk = (self._least_output() < 0).any(axis=0) | (effects < -ROUNDING).any(axis=1)
        return np.flatnonzero(has_negative & at_risk).tolist()

    def per_output(self, amounts: np.ndarray) -> np.ndarray:
        return per_output(amounts, self._sectors["output"].to_numpy())

    def _least_output(self) -> np.ndarray:
        """By period and sector, for final demand alone. Sectors that share an index move together."""
        own, demand = self._own("demand_index"), self._base_demand[:-1]
        shared = np.where(np.isin(np.arange(len(demand)), list(own.values())), 0, demand)
        effects = {ECONOMY: self.inverse @ shared}
        effects |= {name: self.inverse[:, at] * demand[at] for name, at in own.items() if at < len(demand)}
        fields: tuple[Field, ...] = ("low", "value", "high")
        points = np.array(
            [[self.problem.values(name, "demand_index", at) for name in effects] for at in fields]
        )
        matrix = np.array(list(effects.values()))
        return points.min(axis=0).T @ matrix.clip(min=0) + points.max(axis=0).T @ matrix.clip(max=0)

    @cached_property
    def _base_demand(self) -> np.ndarray:
        return np.append(self._sectors["final_demand"], self._electricity["final_demand"]) * self._per_money

    def _index(self, parameter: str) -> np.ndarray:
        index = np.tile(self.problem.values(ECONOMY, parameter)[:, np.newaxis], len(self._positions))
        for name, sector in self._own(parameter).items():
            index[:, sector] = self.problem.values(name, parameter)
        return index

    def _own(self, parameter: str) -> dict[str, int]:
        """The sectors that have this parameter, by the label under which it is given."""
        names = [
            name for name, what in self.problem.parameters.tracks if what == parameter and name != ECONOMY
        ]
        return {name: self._positions[self._labels.sector(name)] for name in sorted(names)}

    def _square(self, column: str) -> np.ndarray:
        return self.tables["leontief"][column].to_numpy().reshape(len(self.sectors), len(self.sectors))

    def _by_technology(self, column: str) -> dict[str, np.ndarray]:
        goods = (
            self.tables["purchases"][column].to_numpy().reshape(-1, len(self._positions)) * self._per_money
        )
        by_name = dict(zip(self.tables["technologies"]["technology"], goods, strict=True))
        return {name: by_name[asset.technology] for name, asset in self.problem.system.assets.items()}
