"""Keeps the last point of a search on disk, so that a run that was killed goes on from there."""

import time
from hashlib import sha256
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from mixplan.files import replacing
from mixplan.solve.interior.segments import Split
from mixplan.solve.interior.standing import Point

FORMAT_VERSION = 2
LEAST_SECONDS = 2.0
WORK_OVER_SAVING = 15


class Checkpoint:
    """Its name is the checksum of the program, so it can only be taken up by the search that left it."""

    def __init__(self, folder: Path | None, split: Split) -> None:
        self._path = folder and folder / f"{_checksum(split)}.npz"
        self._parts, self._due = len(split.parts), time.monotonic() + LEAST_SECONDS

    def load(self) -> tuple[list[Point], int] | None:
        """The points, and their round."""
        if not self._path:
            return None
        try:
            with np.load(self._path) as stored:
                fields = range(len(Point._fields))
                points = [
                    Point(*(stored[f"{part}.{field}"] for field in fields)) for part in range(self._parts)
                ]
                return points, int(stored["round"])
        except (OSError, BadZipFile, KeyError, ValueError, EOFError):
            return None

    @property
    def is_due(self) -> bool:
        return bool(self._path) and time.monotonic() > self._due

    def save(self, points: list[Point], number: int) -> None:
        assert self._path
        started = time.monotonic()
        arrays = {
            f"{part}.{field}": values
            for part, point in enumerate(points)
            for field, values in enumerate(point)
        }
        with replacing(self._path) as draft, draft.open("wb") as file:
            np.savez(file, allow_pickle=False, round=number, **arrays)
        self._due = time.monotonic() + max(WORK_OVER_SAVING * (time.monotonic() - started), LEAST_SECONDS)

    def remove(self) -> None:
        """With the drafts of runs that were killed while saving."""
        for path in self._path.parent.glob(f"*{self._path.name}*") if self._path else ():
            path.unlink(missing_ok=True)


def _checksum(split: Split) -> str:
    digest = sha256(str(FORMAT_VERSION).encode())
    for part in split.parts:
        for matrix in (part.equations, part.equation_links, part.limits.links, part.shares):
            digest.update(matrix.data.data)
            digest.update(matrix.indices.data)
        for vector in (part.cost, part.sides, part.limits.columns, part.limits.signs, part.limits.floors):
            digest.update(vector.data)
    return digest.hexdigest()[:32]
