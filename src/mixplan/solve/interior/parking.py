"""Keeps on disk what a search does not need just now: the program while its segments are worked on, or the reverse."""

import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from mixplan.memory import return_free_memory

PARKED_FROM = 500_000
"""Columns."""


class Parking:
    """A parked item keeps only the attributes that are other items. It is written once, so it must not change."""

    def __init__(self, file: IO[bytes] | None) -> None:
        self._file, self._places, self._parked = file, dict[int, int](), set[int]()

    def park(self, *items: object) -> None:
        if not self._file:
            return
        for item in (item for item in items if id(item) not in self._parked):
            own = {
                name: value
                for name, value in vars(item).items()
                if all(value is not other for other in items)
            }
            if id(item) not in self._places:
                self._places[id(item)] = self._file.seek(0, 2)
                pickle.dump(own, self._file, protocol=5)
            for name in list(own):
                del vars(item)[name], own[name]
            self._parked.add(id(item))

    def fetch(self, *items: object) -> None:
        if not self._file:
            return
        return_free_memory()
        for item in items:
            if id(item) in self._parked:
                self._parked.remove(id(item))
                self._file.seek(self._places[id(item)])
                vars(item).update(pickle.load(self._file))


@contextmanager
def parking_for(columns: int, folder: Path | None) -> Iterator[Parking]:
    if columns < PARKED_FROM:
        yield Parking(None)
        return
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
    with TemporaryFile(dir=folder) as file:
        yield Parking(file)
