"""The `rts` example in its three areas against PyPSA, as `against_pypsa` has it on one node."""

from collections.abc import Iterator

from benchmarks.against_pypsa import on_layout
from benchmarks.harness import Comparison


def compare() -> Iterator[Comparison]:
    return on_layout("areas", "rts_areas", "`rts` in three areas", 2)
