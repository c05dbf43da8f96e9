"""Compiles loops once for an installation, and keeps the machine code wherever it may be written."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from mixplan.files import STATE

config: Any = numba.config
njit: Any = numba.njit

Function = TypeVar("Function", bound=Callable[..., Any])

# The loops allocate nothing, and counting references to their many arrays would take most of their time.
OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def inner(function: Function) -> Function:
    """For a loop that only other loops call."""
    return cast(Function, njit(function, no_cpython_wrapper=True, **OPTIONS))


def kept(function: Function, **options: Any) -> Function:
    """For a loop that Python calls. It may call only those of its own package."""
    before, folder = config.CACHE_DIR, cache_folder(Path(function.__code__.co_filename).parent)
    config.CACHE_DIR = str(folder or "")
    try:
        return cast(Function, njit(function, cache=folder is not None, **OPTIONS, **options))
    finally:
        config.CACHE_DIR = before


def vectorised(function: Function) -> Function:
    """For a kept loop whose sums may be taken in any order."""
    return kept(function, fastmath={"reassoc", "contract"})


def cache_folder(package: Path) -> Path | None:
    """Named after all the package's sources, since Numba notices a change in only one of them."""
    sources = [Path(__file__), *sorted(package.glob("*.py"))]
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in sources)).hexdigest()
    homes = [Path(config.CACHE_DIR)] if config.CACHE_DIR else []
    homes.append(package / "__pycache__")
    with suppress(RuntimeError):  # The user may have no home.
        homes.append(Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "mixplan")
    for home in (*homes, STATE.absolute()):
        with suppress(OSError):
            (folder := home / f"compiled-{digest[:16]}").mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None
