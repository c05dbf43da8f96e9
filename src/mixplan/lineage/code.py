"""Which code a step runs, so that a change reruns just the steps that it affects."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

PACKAGE = Path(__file__).parents[1]

# Import lines are matched, not parsed: this runs at every start, for the whole package.
_IMPORT = re.compile(r"^ *(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))", re.MULTILINE)
_DISTRIBUTIONS = {
    **{name: name for name in ("clarabel", "copulas", "demandlib", "gurobipy", "highspy", "jinja2", "numpy")},
    **{name: name for name in ("pandas", "pint", "pvlib", "pyarrow", "pyomo", "pyvinecopulib", "scipy")},
    **{name: name for name in ("numba", "pymetis")},
    "charset_normalizer": "charset-normalizer",
    "python_calamine": "python-calamine",
    "vl_convert": "vl-convert-python",
    "windpowerlib": "windpowerlib",
}


@cache
def fingerprint(script: Path, modules: tuple[str, ...] = ()) -> tuple[str, dict[str, str]]:
    """The checksum of a script with all the project's code that it imports, and its libraries' versions.

    `modules` are those that it imports by name.
    """
    seen, libraries = set(), set()
    waiting = [script, *_files(modules)]
    while waiting:
        if (file := waiting.pop()) not in seen:
            seen.add(file)
            _, own, foreign = _read(file)
            waiting += own
            libraries |= foreign
    digest = hashlib.sha256("".join(sorted(_read(file)[0] for file in seen)).encode()).hexdigest()
    return digest, {name: installed_version(name) for name in sorted(libraries)}


@cache
def installed_version(distribution: str) -> str:
    try:
        return version(distribution)
    except PackageNotFoundError:
        return "absent"


def own_imports(script: Path) -> list[str]:
    """The project's modules that a script itself names."""
    return [module for module in _imports(script.read_bytes()) if module in _sources()]


def _imports(content: bytes) -> Iterator[str]:
    for package, names, plain in _IMPORT.findall(content.decode()):
        yield plain or package
        yield from (f"{package}.{name}" for name in re.findall(r"\w+", names))


@cache
def _read(file: Path) -> tuple[str, list[Path], set[str]]:
    content = file.read_bytes()
    modules = list(_imports(content)) if file.suffix == ".py" else []
    own = _files(modules) + sorted(file.with_name(f"{file.stem}_assets").glob("*.*"))
    foreign = {
        _DISTRIBUTIONS[top] for module in modules if (top := module.partition(".")[0]) in _DISTRIBUTIONS
    }
    return hashlib.sha256(content).hexdigest(), own, foreign


def _files(modules: Iterable[str]) -> list[Path]:
    return [file for module in modules if module.startswith("mixplan.") and (file := _sources().get(module))]


@cache
def _sources() -> dict[str, Path]:
    parts = ((file, file.relative_to(PACKAGE.parent).with_suffix("").parts) for file in PACKAGE.rglob("*.py"))
    return {".".join(names).removesuffix(".__init__"): file for file, names in parts}
