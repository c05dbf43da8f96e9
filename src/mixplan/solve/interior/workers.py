"""Where the segments are worked on: on this job's cores, or on a Dask cluster.

A piece of work gives two things. One stays with the worker, and is known here only by a handle. The other is told.
"""

import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from operator import itemgetter
from typing import Any, Protocol

from threadpoolctl import threadpool_limits

from mixplan.errors import InputError

Work = Callable[..., tuple[Any, Any]]
PATIENCE_SECONDS = 20


class Workers(Protocol):
    def place(self, items: Sequence[Any]) -> list[Any]: ...

    def fetch(self, handles: Sequence[Any]) -> list[Any]: ...

    def each(self, work: Work, *lists: Sequence[Any], **common: Any) -> tuple[list[Any], list[Any]]: ...


class Threads:
    def __init__(self, pool: ThreadPoolExecutor) -> None:
        self._pool = pool

    def place(self, items: Sequence[Any]) -> list[Any]:
        return list(items)

    fetch = place

    def each(self, work: Work, *lists: Sequence[Any], **common: Any) -> tuple[list[Any], list[Any]]:
        kept, told = zip(*self._pool.map(lambda *own: work(*own, **common), *lists), strict=True)
        return list(kept), list(told)


class Cluster:
    """Dask knows how each result was made, so it makes those of a lost worker again, and no others."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def place(self, items: Sequence[Any]) -> list[Any]:
        # As tasks, since scattered data would be lost for good with its worker.
        return [self._client.submit(_Parcel(item), pure=False) for item in items]

    def fetch(self, handles: Sequence[Any]) -> list[Any]:
        return self._client.gather(list(handles))

    def each(self, work: Work, *lists: Sequence[Any], **common: Any) -> tuple[list[Any], list[Any]]:
        both = self._client.map(_Call(work, common), *lists, pure=False)
        kept, told = (self._client.map(itemgetter(side), both, pure=False) for side in (0, 1))
        return kept, self._client.gather(told)


class _Parcel:
    def __init__(self, item: Any) -> None:
        self._item = item

    def __call__(self) -> Any:
        return self._item


class _Call:
    def __init__(self, work: Work, common: dict[str, Any]) -> None:
        self._work, self._common = work, common

    def __call__(self, *own: Any) -> tuple[Any, Any]:
        return self._work(*own, **self._common)


@contextmanager
def workers_at(address: str | None, pool: ThreadPoolExecutor) -> Iterator[Workers]:
    # The cores go to the segments, so each call of BLAS keeps to one.
    with threadpool_limits(1):
        if address is None:
            yield Threads(pool)
            return
        try:
            from distributed import Client
        except ImportError:
            raise InputError("solver.workers needs Dask: install mixplan with its extra `dask`") from None
        try:
            client = Client(address, timeout=PATIENCE_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"solver.workers: no Dask scheduler answers at {address} ({error})") from None
        with client, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            yield Cluster(client)
