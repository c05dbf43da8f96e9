"""Checks every result against its record, and every record against the inputs, settings and code of today."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal

from mixplan.errors import InputError
from mixplan.files import LISTING
from mixplan.lineage.checksums import Checksums
from mixplan.lineage.code import installed_version
from mixplan.lineage.records import RESULTS, Record, record_paths
from mixplan.lineage.staleness import input_changes, software_changes
from mixplan.lineage.trace import Lineage
from mixplan.workflow.config import Studies
from mixplan.workflow.recipes.recipe import recipe_of

log = logging.getLogger(__name__)

# No later record names these, so the loss of their own record would go unseen.
LAST_OUTPUTS = (LISTING, "figures/findings.json", "report.html")


@dataclass(frozen=True)
class Fault:
    kind: Literal["edited", "lost", "stale", "unrecorded"]
    study: str
    subject: str
    """A file or, if it is stale, a step."""
    cause: str = ""
    is_upgrade: bool = False
    """Only the software differs: the result is still what its inputs gave."""


def find_faults(lineage: Lineage, studies: Studies) -> list[Fault]:
    """Every file is read anew."""
    checksums = Checksums()
    for name in sorted({record.study for record in lineage.records} - {"", *studies}):
        log.warning(f"{RESULTS / name} is of no study in the configuration; its inputs cannot be checked")
    faults = [fault for record in lineage.records for fault in faults_of(record, lineage, studies, checksums)]
    return list(dict.fromkeys([*faults, *_unrecorded(lineage, studies)]))


def faults_of(record: Record, lineage: Lineage, studies: Studies, checksums: Checksums) -> Iterator[Fault]:
    for path, sha256 in record.outputs.items():
        if (found := checksums(Path(path))) != sha256:
            yield Fault("edited" if found else "lost", record.study, path)
    for title in dict.fromkeys(lineage.makers[path].title for path in lineage.remade_inputs(record)):
        yield Fault("stale", record.study, record.title, f"`{title}` has given other results since")
    yield from _changes(record, studies, checksums)


def _changes(record: Record, studies: Studies, checksums: Checksums) -> Iterator[Fault]:
    study, scenario = studies.get(record.study), record.wildcards.get("scenario")
    stale = partial(Fault, "stale", record.study, record.title)
    if record.study and not study:
        return
    if study and scenario and scenario not in study.scenarios:
        yield stale(f"the scenario {scenario} has been removed")
        return
    try:
        now = recipe_of(studies, record.rule, record.wildcards, checksums).stamp
    except (KeyError, AssertionError):
        yield stale("the study no longer has this step")
        return
    yield from map(stale, input_changes(record.stamp, now, study.written_keys if study else None))
    made_by = f"; mixplan {record.version} made this" * (record.version != installed_version("mixplan"))
    yield from (stale(cause + made_by, is_upgrade=True) for cause in software_changes(record.stamp, now))


def _unrecorded(lineage: Lineage, studies: Studies) -> Iterator[Fault]:
    for path in record_paths():
        if path not in lineage.by_path:
            try:
                Record.read(path)
            except InputError:
                yield Fault("edited", _study_of(str(path)), str(path), "it is no longer a whole record")
    read = [path for record in lineage.records for path in record.inputs]
    last = [str(file) for name in studies for end in LAST_OUTPUTS if (file := RESULTS / name / end).exists()]
    for name in (name for name in (*read, *last) if name not in lineage.makers):
        if Path(name).exists():
            yield Fault("unrecorded", _study_of(name), name, "no record says how it was made")
        else:
            yield Fault("lost", _study_of(name), name)


def _study_of(path: str) -> str:
    parts = Path(path).parts
    return parts[1] if len(parts) > 2 else ""


def describe(faults: list[Fault]) -> list[str]:
    """One cause is told once for a study, however many of its steps it makes stale."""
    subjects: dict[tuple[str, str, str], list[str]] = {}
    for fault in faults:
        subjects.setdefault((fault.kind, fault.study, fault.cause), []).append(fault.subject)
    lines = []
    for (kind, study, cause), names in subjects.items():
        if kind == "stale" and study:
            steps = ", ".join(name.removeprefix(f"{study}: ") for name in names)
            lines.append(f"stale: {RESULTS / study}, from {steps} on: {cause}")
        else:
            lines += [f"{kind}: {name}" + (f": {cause}" if cause else "") for name in names]
    return lines
