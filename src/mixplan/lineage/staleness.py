"""The ways in which a step's record can cease to hold."""

import json
from collections.abc import Collection, Iterator
from typing import Any

from mixplan.lineage.records import Stamp

ABSENT = "not set"


def stamp_changes(before: Stamp, now: Stamp) -> Iterator[str]:
    yield from input_changes(before, now)
    yield from software_changes(before, now)


def input_changes(before: Stamp, now: Stamp, written: Collection[str] | None = None) -> Iterator[str]:
    """Other code may have other keys and defaults. It is then only among the `written` keys that one is blamed."""
    for file, sha256 in now.files.items():
        if before.files.get(file, sha256) != sha256:
            yield f"{file} has changed" if sha256 else f"{file} is missing"
    for keys, old, new in _changes(before.settings, now.settings, ()):
        if written is None or before.code == now.code or keys[-1] in written:
            yield f"the setting {'.'.join(keys)} was {old} and is {new}"


def software_changes(before: Stamp, now: Stamp) -> Iterator[str]:
    if before.code != now.code:
        yield "mixplan's code has changed"
    for package, version in now.packages.items():
        if before.packages.get(package, version) != version:
            yield f"{package} was {before.packages[package]} and is {version}"


def setting_changes(before: Any, now: Any) -> Iterator[tuple[str, str, str]]:
    """Each key that differs, with both values as text."""
    return ((".".join(keys), old, new) for keys, old, new in _changes(before, now, ()))


def _changes(before: Any, now: Any, keys: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], str, str]]:
    """Order counts, as it is that of the results' rows."""
    if isinstance(before, dict) and isinstance(now, dict):
        for key in before | now:
            yield from _changes(before.get(key), now.get(key), (*keys, key))
        if keys and before.keys() == now.keys() and list(before) != list(now):
            yield keys, f"in the order {', '.join(before)}", f"in the order {', '.join(now)}"
    elif before != now:
        yield keys, _as_text(before), _as_text(now)


def _as_text(value: Any) -> str:
    if value is None:
        return ABSENT
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
