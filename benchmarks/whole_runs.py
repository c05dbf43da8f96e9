"""The examples from an empty `results/` to their reports, and the share of each study that is building."""

import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import BIN, Comparison, copy_examples, measure_command, spare_downloads
from mixplan.lineage.records import RESULTS, Record, record_paths

OFFLINE = ("xiamen_trilemma_yearly", "province_full")
WITH_PUBLIC_DATA = ("china", "rts", "rts_whole_year", "rts_two_layer")
LONG_STUDY = 10
BUILT = re.compile(r"built in ([\d.]+) s")


def compare() -> Iterator[Comparison]:
    yield _run()
    yield from map(_run, OFFLINE)
    spare_downloads()
    yield from map(_run, WITH_PUBLIC_DATA)


def _run(*studies: str) -> Comparison:
    with TemporaryDirectory() as scratch:
        folder = copy_examples(Path(scratch))
        run = measure_command([BIN / "mixplan", "run", *studies, "--cores", "2"], folder)
        times = {path.name: _seconds(folder, path.name) for path in folder.glob(f"{RESULTS}/*/")}
    shares = {
        name: building / whole for name, (building, whole) in sorted(times.items()) if whole > LONG_STUDY
    }
    return Comparison(
        f"`{' '.join(['mixplan run', *studies])}`",
        run,
        target=f"building under 25% of any study over {LONG_STUDY} s",
        met=all(share < 0.25 for share in shares.values()),
        agreement=", ".join(f"{name} {share:.0%}" for name, share in shares.items()),
    )


def _seconds(folder: Path, study: str) -> tuple[float, float]:
    """Of building, and of all steps. Building is the rule `build`, and what other steps build as they search."""
    records = [Record.read(path) for path in record_paths(folder, study)]
    logs = [log for log in (folder / RESULTS / study / "logs").iterdir() if not log.name.startswith("build@")]
    in_searches = sum(float(found) for log in logs for found in BUILT.findall(log.read_text("utf-8")))
    in_rule = sum(record.seconds for record in records if record.rule == "build")
    return in_rule + in_searches, sum(record.seconds for record in records)
