"""Watches which inputs are read, so that lineage names those alone and a warning can name the rest."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Self


@dataclass(eq=False)
class Usage:
    parameters: dict[str, set[int]] = field(default_factory=dict)
    """By `name.parameter`, the years whose values were read."""
    others: set[str] = field(default_factory=set)
    """Settings, series and the like, as a warning would name them."""

    def add(self, other: "Usage") -> None:
        for key, years in other.parameters.items():
            self.parameters.setdefault(key, set()).update(years)
        self.others |= other.others

    def as_details(self) -> dict[str, Any]:
        """For a lineage record."""
        by_years: dict[str, list[str]] = {}
        for key in sorted(self.parameters):
            by_years.setdefault(" ".join(map(str, sorted(self.parameters[key]))), []).append(key)
        details = {"parameters": sorted(self.parameters), "years": by_years, "others": sorted(self.others)}
        return {name: found for name, found in details.items() if found}

    @classmethod
    def from_details(cls, details: dict[str, Any]) -> Self:
        groups = details.get("years", {}).items()
        years = {key: set(map(int, years.split())) for years, keys in groups for key in keys}
        return cls(years, set(details.get("others", ())))


# Not a context variable, since a search reads from threads of its own.
_watchers: list[Usage] = []


@contextmanager
def watching() -> Iterator[Usage]:
    _watchers.append(usage := Usage())
    try:
        yield usage
    finally:
        _watchers.remove(usage)


@contextmanager
def unwatched() -> Iterator[None]:
    """For a check, which reads an input without using it."""
    paused = _watchers.copy()
    _watchers.clear()
    try:
        yield
    finally:
        _watchers.extend(paused)


def note(what: str) -> None:
    for usage in _watchers:
        usage.others.add(what)


def note_parameter(name: str, parameter: str, years: Iterable[int]) -> None:
    for usage in _watchers:
        usage.parameters.setdefault(f"{name}.{parameter}", set()).update(years)
