"""Gives a step its earlier outputs back when nothing that decides them has changed.

Snakemake runs every job below one that ran, even if that wrote the same bytes, and it deletes a job's
outputs first. So each output has a hard link among Snakemake's own files, which takes no space.
"""

import hashlib
import json
import os
import shutil
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from mixplan.files import LISTING, STATE, checksum, replacing
from mixplan.lineage.records import RESULTS, Record, record_path
from mixplan.workflow.recipes.recipe import Recipe

SHELVES = STATE / "kept"
# The studies of one case have these in common.
SHARED_RULES = ("series", "weather", "days")


def basis_of(recipe: Recipe, inputs: dict[str, str]) -> str:
    """One checksum for all that a step reads of earlier steps, the same in whichever study it runs."""
    own = f"{RESULTS / recipe.wildcards.get('study', '')}/"
    scenario = recipe.wildcards.get("scenario")
    read = {
        path.removeprefix(own): _share(Path(path), sha256, scenario) if scenario else sha256
        for path, sha256 in inputs.items()
    }
    return hashlib.sha256(json.dumps(read).encode()).hexdigest()


def _share(path: Path, sha256: str, scenario: str) -> object:
    """Of another study's tables a scenario reads only its own rows, which a new scenario leaves alone."""
    collected = path.name == LISTING and Record.find(record_path("collect", {"study": path.parent.name}))
    if not collected or collected.outputs.get(str(path)) != sha256:
        return sha256
    stamp = collected.stamp
    return [collected.parts_for(scenario), stamp.code, stamp.packages, stamp.settings["settings"]]


def keep(record: Record) -> None:
    discard(record)
    shelf(record).mkdir(parents=True)
    for path, kept in zip(record.outputs, _kept(record), strict=True):
        _link(Path(path), kept)


def adopt(record: Record) -> None:
    """Results that were copied here have no links yet, and their times mean nothing."""
    if not all(kept.exists() for kept in _kept(record)):
        with suppress(FileNotFoundError):
            keep(record)


def discard(record: Record) -> None:
    shutil.rmtree(shelf(record), ignore_errors=True)


def restore(recipe: Recipe, inputs: dict[str, str]) -> bool:
    """Puts back the outputs of an equal step, if there was one."""
    own, basis = recipe.record_path, basis_of(recipe, inputs)
    others = sorted(RESULTS.glob(f"*/lineage/{own.name}")) if recipe.rule in SHARED_RULES else []
    for earlier in filter(None, map(Record.find, dict.fromkeys([own, *others]))):
        if not (recipe.matches(earlier) and earlier.basis == basis and _is_intact(earlier)):
            continue
        record = _taken_over(earlier, recipe, inputs)
        for source, target in zip(_kept(earlier), record.outputs, strict=True):
            with replacing(Path(target)) as draft:
                # Studies never share a link: Snakemake would take a touch of one for a change of the other.
                (_link if earlier.path == own else shutil.copyfile)(source, draft)
        if earlier.path != own:
            keep(record)
        if record != earlier:
            record.write()
        return True
    return False


def _is_intact(record: Record) -> bool:
    try:
        return [checksum(file) for file in _kept(record)] == list(record.outputs.values())
    except OSError:
        return False


def _taken_over(earlier: Record, recipe: Recipe, inputs: dict[str, str]) -> Record:
    old, new = f"{RESULTS / earlier.study}/", f"{RESULTS / recipe.wildcards.get('study', '')}/"
    return replace(
        earlier,
        wildcards=recipe.wildcards,
        inputs=inputs,
        named={name: [path.replace(old, new, 1) for path in paths] for name, paths in earlier.named.items()},
        declared=[path.replace(old, new, 1) for path in earlier.declared],
        outputs={path.replace(old, new, 1): sha256 for path, sha256 in earlier.outputs.items()},
        written_in=recipe.written_in,
        seed=recipe.seed,
    )


def shelf(record: Record) -> Path:
    return SHELVES / record.path.relative_to(RESULTS)


def _kept(record: Record) -> list[Path]:
    return [shelf(record) / str(number) for number in range(len(record.outputs))]


def _link(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)
