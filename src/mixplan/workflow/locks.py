"""Locks that the system releases when their process dies, so that none is ever left over."""

import fcntl
import os
import threading
import time
from pathlib import Path
from typing import IO

LAUNCHER = "MIXPLAN_LAUNCHER"
_locked: list[IO[str]] = []


def lock(path: Path, wait: bool = False) -> bool | None:
    """Holds a lock until this process ends. False if another has it; None if the disk has no locks."""
    path.parent.mkdir(parents=True, exist_ok=True)
    file = path.open("a")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except OSError as error:
        file.close()
        return False if isinstance(error, BlockingIOError) else None
    _locked.append(file)
    return True


def end_with_launcher() -> None:
    """If `mixplan run` is killed, the Snakemake that it started must not go on holding the folder."""

    def watch(launcher: int) -> None:
        while os.getppid() == launcher:
            time.sleep(0.1)
        os._exit(1)

    if launcher := os.environ.pop(LAUNCHER, None):
        threading.Thread(target=watch, args=[int(launcher)], daemon=True).start()
