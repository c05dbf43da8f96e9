"""Mistakes that a user can mend. They are shown as a message, never as a traceback."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches

MOST_FAULTS_SHOWN = 100
OPPOSITES = (
    (r"min|least|floor|lower|low\b|target|must", r"max|most|ceiling|upper|high|limit|cap\b"),
    (r"(?:ramp|min)?up", r"(?:ramp|min)?down"),
    ("start|first|begin", r"stop|shut|last|end\b"),
    ("import", "export"),
    ("input|inflow", "output|outflow"),
    ("charg", "discharg"),
    ("includ", "exclud"),
    ("fix", "var"),
    ("optimist", "pessimist"),
    ("positive", "negative"),
    ("avail", "unavail"),
    ("buy|purchas", "sell|sale"),
    ("revenue|income", "cost"),
)
"""How words begin that are spelt alike, or stand in like names, and mean the opposite."""


@dataclass(frozen=True)
class Place:
    """A spot in a user's file. Rows count from 1, as an editor or a spreadsheet shows them."""

    file: str
    row: int | None = None
    sheet: str | None = None

    def __str__(self) -> str:
        parts = (self.file, self.sheet and f"sheet {self.sheet}", self.row and f"row {self.row}")
        return ", ".join(part for part in parts if part)


class MixplanError(Exception):
    """Anything that is explained in the user's own terms."""


class InputError(MixplanError):
    """One or more faults in a user's files, one to a line."""

    def __init__(self, cause: str, place: Place | None = None) -> None:
        super().__init__(f"{place}: {cause}" if place else cause)


class Faults:
    """Gathers faults, so that the user hears of all of them at once."""

    def __init__(self) -> None:
        self._lines: dict[str, None] = {}

    def __len__(self) -> int:
        return len(self._lines)

    def add(self, cause: str, place: Place | None = None) -> None:
        self._lines.update(dict.fromkeys(str(InputError(cause, place)).splitlines()))

    @contextmanager
    def gathering(self, place: Place | None = None) -> Iterator[None]:
        """Notes an InputError and goes on. `place` is for errors that carry none of their own."""
        try:
            yield
        except InputError as error:
            self.add(str(error), place)

    def raise_any(self) -> None:
        if self._lines:
            raise self.as_error()

    def as_error(self) -> InputError:
        lines = list(self._lines)
        if len(lines) > MOST_FAULTS_SHOWN:
            lines[MOST_FAULTS_SHOWN:] = [f"... and {len(lines) - MOST_FAULTS_SHOWN} more"]
        return InputError("\n".join(lines))


def unknown(what: str, given: object, known: Iterable[str]) -> str:
    """The message for a name that is not known, with the nearest one that is."""
    by_folded = {name.casefold(): name for name in known}
    typed = str(given).casefold()
    nearest = get_close_matches(typed, [name for name in by_folded if not _are_opposite(typed, name)], n=1)
    if nearest:
        return f"unknown {what} {given!r}; did you mean {by_folded[nearest[0]]!r}?"
    names = list(by_folded.values())
    listed = ", ".join(names[:15]) + (", ..." if len(names) > 15 else "")
    return f"unknown {what} {given!r}; " + (f"known: {listed}" if names else "there is none here")


def _are_opposite(first: str, second: str) -> bool:
    def sides(name: str, pair: tuple[str, str]) -> list[bool]:
        return [bool(re.search(rf"\b(?:{side})", name.replace("_", " "))) for side in pair]

    found = ((sides(first, pair), sides(second, pair)) for pair in OPPOSITES)
    return any((a and d and not c) or (b and c and not d) for (a, b), (c, d) in found)
