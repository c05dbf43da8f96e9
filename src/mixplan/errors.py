"""Mistakes that a user can mend. They are shown as a message, never as a traceback."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import SequenceMatcher, get_close_matches

MOST_FAULTS_SHOWN = 100
ALIKE = 0.6
BOUNDS = (r"min|least|floor|lower|low\b|target|must", r"max|most|ceiling|upper|high|limit|cap\b")
NEGATION = r"^(?:in|un|non|not|no|dis|de)"
OPPOSITES = (
    BOUNDS,
    (r"(?:ramp|min)?up", r"(?:ramp|min)?down"),
    ("start|first|begin", r"stop|shut|last|end\b"),
    ("import|buy|purchas", "export|sell|sale"),
    ("input|inflow", "output|outflow"),
    ("includ", "exclud"),
    ("fix", "var"),
    ("optimist", "pessimist"),
    ("positive", "negative"),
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
    nearest = get_close_matches(typed, [name for name in by_folded if _may_mean(typed, name)], 1, ALIKE)
    if nearest:
        return f"unknown {what} {given!r}; did you mean {by_folded[nearest[0]]!r}?"
    names = list(by_folded.values())
    listed = ", ".join(names[:15]) + (", ..." if len(names) > 15 else "")
    return f"unknown {what} {given!r}; " + (f"known: {listed}" if names else "there is none here")


def _may_mean(typed: str, name: str) -> bool:
    """Whether the one could be a slip for the other. No hint is better than one that turns the meaning."""
    sides = [(_sides(typed, pair), _sides(name, pair)) for pair in OPPOSITES]
    if any(ours - theirs and theirs - ours for ours, theirs in sides):
        return False
    # A name that does not say which bound it is, such as `availability`, may be the other one.
    if _sides(typed, BOUNDS) - _sides(name, BOUNDS):
        return False
    first, second = typed.split("_"), name.split("_")
    ours, theirs = (
        [word for word in first if word not in second],
        [word for word in second if word not in first],
    )
    if _negates(ours, second) or _negates(theirs, first):
        return False
    # A shared word, such as `limit`, does not make the others alike.
    left, right = "_".join(ours), "_".join(theirs)
    are_synonyms = any(_sides(left, pair) & _sides(right, pair) for pair in OPPOSITES)
    return not (left and right) or are_synonyms or _likeness(left, right) >= ALIKE


def _sides(name: str, pair: tuple[str, str]) -> set[str]:
    return {side for side in pair if re.search(rf"\b(?:{side})", name.replace("_", " "))}


def _negates(words: list[str], others: list[str]) -> bool:
    """Whether a word is a negation, or is one of the others with a negation in front."""
    for word in words:
        stem = re.sub(NEGATION, "", word)
        if word in ("no", "non", "not") or any(
            _likeness(stem, other) > max(_likeness(word, other), ALIKE) for other in others
        ):
            return True
    return False


def _likeness(first: str, second: str) -> float:
    return SequenceMatcher(None, first, second).ratio()
