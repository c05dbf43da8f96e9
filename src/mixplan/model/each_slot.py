"""Lets a rule be written for all slots at once, so that Pyomo's work does not grow with their number.

A rule over `EACH_SLOT` is called once for each name and period. Its slot is `NOW`, the slot before that is
`BEFORE`, and a number that differs between slots is a `BySlot`. Compiling repeats the row for every slot.
"""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from pyomo.core.expr.numeric_expr import NumericValue


class Slot(Enum):
    NOW = auto()
    BEFORE = auto()
    """Before a day's first slot comes its last."""


NOW, BEFORE = Slot
EACH_SLOT = (NOW,)


@dataclass(frozen=True)
class Lag:
    """The slot so many before `NOW`, or after it if below 0, round the day."""

    steps: int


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
