"""A case under one scenario, read and prepared: all that a method is given."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from mixplan.case.parameters import Field, Key, Parameters
from mixplan.case.system import SYSTEM, System
from mixplan.errors import InputError
from mixplan.model.timeline import Timeline
from mixplan.series.slots import HOURS_PER_YEAR, Slots
from mixplan.series.spec import LOAD
from mixplan.series.time_spec import TimeSpec
from mixplan.tables import Tables
from mixplan.usage import note

MOST_OUTPUTS = 20_000_000
"""Solving takes 2 to 4 kB of memory for each."""


@dataclass(frozen=True)
class Problem:
    system: System
    parameters: Parameters
    timeline: Timeline
    slots: Slots
    history: pd.DataFrame | None = None
    """The joined series as measured."""
    time: TimeSpec = field(default_factory=TimeSpec)
    economy: Tables | None = None
    """The disaggregated input-output tables."""

    def __post_init__(self) -> None:
        periods, slots, count = len(self.timeline), len(self.slots), len(self.system.technologies)
        if periods * slots * count > MOST_OUTPUTS:
            raise InputError(
                f"{periods} periods of {slots:,} slots for {count} technologies make {periods * slots * count:,} "
                f"variables, and the limit is {MOST_OUTPUTS:,}; use fewer periods, or typical days"
            )

    def given(self, name: str, parameter: str) -> bool:
        return self.parameters.given(name, parameter)

    def values(self, name: str, parameter: str, which: Field = "value") -> np.ndarray:
        """A parameter in each period: its value in the period's first year, or its default."""
        return self.parameters.in_years(name, parameter, self.timeline.years.tolist(), which)

    def with_values(self, values: Mapping[Key, np.ndarray | float]) -> Self:
        return replace(self, parameters=self.parameters.with_values(values))

    def without(self, *keys: Key) -> Self:
        return replace(self, parameters=self.parameters.without(*keys))

    @property
    def has_demand(self) -> bool:
        return self.given(SYSTEM, "demand") or self.slots.has_load or self.system.has_economy

    def demand(self) -> np.ndarray:
        """MWh a year in each period, for a case without an economy."""
        if self.given(SYSTEM, "demand"):
            return self.values(SYSTEM, "demand")
        if not self.slots.has_load:
            raise InputError("the case has no demand: give system.demand, or a series named load")
        return np.full(len(self.timeline), self.slots.mean_load * HOURS_PER_YEAR)

    def largest_load(self) -> float:
        """The order of size of the system, in MW."""
        if self.given(SYSTEM, "peak"):
            return float(self.values(SYSTEM, "peak", "high").max())
        if self.system.has_economy:
            energy = sum(self.values(name, "base_generation") for name in self.system.plants)
        else:
            energy = self.demand()
        return float(np.max(energy) * self.load_shape().max())

    def load_shape(self) -> np.ndarray:
        """MW of load per MWh of yearly demand, by period and slot."""
        note(f"series.{LOAD}")
        if self.slots.margins is not None:
            note("refine")
        shape = self.slots.profiles[LOAD] / self.slots.mean_load if self.slots.has_load else 1.0
        return np.broadcast_to(shape, (len(self.timeline), len(self.slots))) / HOURS_PER_YEAR

    def peak_per_demand(self) -> np.ndarray:
        """MW of peak load per MWh of yearly demand, by period."""
        return np.full(len(self.timeline), self.slots.peak_load / self.slots.mean_load / HOURS_PER_YEAR)

    def capacity_factor(self, technology: str) -> np.ndarray:
        """The most output per MW, by period and slot."""
        series = self.system.technologies[technology].series
        if series:
            note(f"series.{series}")
        profile = self.slots.profiles[series] if series else np.ones(len(self.slots))
        return self.values(technology, "availability")[:, np.newaxis] * profile

    def alive_shares(self, technology: str) -> np.ndarray:
        """By period of building and period of service, the share of new capacity that counts."""
        lifetimes = self.values(technology, "lifetime")
        return np.array([self.timeline.alive(built, lifetime) for built, lifetime in enumerate(lifetimes)])

    def credit(self, technology: str) -> np.ndarray:
        if self.system.technologies[technology].kind == "variable" and not self.given(technology, "credit"):
            return np.zeros(len(self.timeline))
        return self.values(technology, "credit")

    def fuel_unit(self, fuel: str) -> str:
        """MWh or t."""
        burners = [name for name, item in self.system.technologies.items() if item.fuel == fuel]
        uses = [self.parameters.tracks[name, "fuel_use"] for name in burners if self.given(name, "fuel_use")]
        return uses[0].unit.partition("/")[0] if uses else "MWh"
