"""Signs of life during long work."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

log = logging.getLogger(__name__)

INTERVAL_SECONDS = 15.0
_busy: dict[int, tuple[str, float]] = {}


@contextmanager
def heartbeat(doing: str) -> Iterator[None]:
    """Says at intervals that the work goes on. One watcher serves all, as searches make thousands of solves."""
    _watcher()
    worker = threading.get_ident()
    is_outermost = worker not in _busy
    _busy.setdefault(worker, (doing, time.monotonic()))
    try:
        yield
    finally:
        if is_outermost:
            del _busy[worker]


@cache
def _watcher() -> threading.Thread:
    thread = threading.Thread(target=_watch, daemon=True)
    thread.start()
    return thread


def _watch() -> None:
    while True:
        time.sleep(INTERVAL_SECONDS)
        for doing, started in list(_busy.values()):
            if (elapsed := time.monotonic() - started) >= INTERVAL_SECONDS / 3:
                log.info(f"{doing}: {elapsed:.0f} s so far")
