"""What one search leaves for the next, of a program that differs only in its numbers (Gondzio 1998)."""

from dataclasses import dataclass, field
from typing import Any

KEPT_ABOVE = 0.1
"""Of the cost, in Σ room × z. A point that is closer to its own optimum has no room to turn towards another."""


@dataclass
class WarmStart:
    points: list[Any] = field(default_factory=list)
    """By part."""
