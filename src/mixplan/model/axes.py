"""The named axes of variables and constraints.

The axis `SLOT` lets a rule be written for all slots at once, so that Pyomo's work does not grow with their
number. The rule is called once, with the slot `NOW`; `NOW - 1` is the slot before, and a number that differs
between slots is a `BySlot`. Compiling repeats the row for every slot.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from pyomo.core.expr.numeric_expr import NumericValue


class AxisError(TypeError):
    """A fault in a block, not in a case."""


class Axis:
    def __init__(
        self, name: str, members: Iterable[Any], zone_of: Callable[[Any], str] | None = None
    ) -> None:
        self.name, self.positions = name, {member: position for position, member in enumerate(members)}
        self._zone_of = zone_of

    def __iter__(self) -> Iterator[Any]:
        return iter(self.positions)

    def __contains__(self, member: object) -> bool:
        return member in self.positions

    def __len__(self) -> int:
        return len(self.positions)

    def where(self, holds: Callable[[Any], object]) -> "Axis":
        return Axis(self.name, filter(holds, self), self._zone_of)

    def at(self, *zones: str) -> list[Any]:
        """The members in these zones."""
        return [member for zone in zones for member in self._by_zone.get(zone, ())]

    @cached_property
    def _by_zone(self) -> dict[str, list[Any]]:
        if not self._zone_of:
            raise AxisError(f"the members of the axis {self.name} lie in no zone")
        by_zone: dict[str, list[Any]] = {}
        for member in self:
            by_zone.setdefault(self._zone_of(member), []).append(member)
        return by_zone


@dataclass(frozen=True)
class Slot:
    """So many steps before each slot, round its day: before a day's first comes its last."""

    lag: int

    def __sub__(self, steps: int) -> "Slot":
        return Slot(self.lag + steps)


NOW, BEFORE = Slot(0), Slot(1)
SLOT = Axis("slot", [NOW])


def checked(family: str, axes: tuple[Axis, ...]) -> tuple[str, ...]:
    """The axes' names."""
    if not all(isinstance(axis, Axis) for axis in axes):
        raise AxisError(f"{family}: each index must be an Axis")
    names = tuple(axis.name for axis in axes)
    if len(set(names)) < len(names) or SLOT.name in names[:-1]:
        raise AxisError(f"{family} has the axes {', '.join(names)}; each may come once, and slot comes last")
    return names


class BySlot(NumericValue):
    """To Pyomo a parameter, whose value is an array."""

    __slots__ = ("values",)

    def __init__(self, values: np.ndarray) -> None:
        self.values = values

    def __call__(self, exception: bool = True) -> np.ndarray:
        return self.values

    def is_potentially_variable(self) -> bool:
        return False

    def is_fixed(self) -> bool:
        return True


class Only(NamedTuple):
    """A relation that has rows in some slots and none in the others."""

    relation: Any
    where: np.ndarray
