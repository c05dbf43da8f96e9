"""Looks over a study's solves: a failed scenario is a warning, and no plan at all is an error."""

import logging
from collections import Counter
from pathlib import Path

from mixplan.case.system import System
from mixplan.case.unused import warn_of_unused
from mixplan.errors import MixplanError
from mixplan.files import read_json
from mixplan.lineage.records import Record, record_path, upstream
from mixplan.lineage.trace import Lineage
from mixplan.methods.failures import explain
from mixplan.tables import read_table
from mixplan.usage import Usage

log = logging.getLogger(__name__)


def review(study: str, solved: list[Path], cells: list[Path]) -> dict[str, dict[str, int]]:
    """How many plans ended in each status, by scenario."""
    outcomes: dict[str, Counter[str]] = {}
    failures = {}
    cells_of = {path.parent.name: path for path in cells}
    for part in solved:
        scenario = part.parent.name
        record = Record.read(record_path("solve", {"study": study, "scenario": scenario, "part": part.name}))
        outcomes.setdefault(scenario, Counter()).update(record.details.get("status", {}))
        if (conflicts := part / "conflicts.parquet").exists() and scenario not in failures:
            failures[scenario] = "\n".join(explain(read_table(conflicts), read_table(cells_of[scenario])))
    has_plan = any((part / "generation.parquet").exists() for part in solved)
    messages = [
        f"{study}, scenario {scenario}: {_tally(outcomes[scenario])}\n{reasons}"
        for scenario, reasons in failures.items()
    ]
    if failures and not has_plan:
        raise MixplanError(
            "\n".join([*messages, "there is no plan; any earlier results are left as they were"])
        )
    for message in messages:
        log.warning(message)
    for scenario, counts in outcomes.items():
        if counts["time_limit"]:
            log.warning(
                f"scenario {scenario} reached the time limit; the summary has the gap of what was found"
            )
    return {scenario: dict(counts) for scenario, counts in outcomes.items()}


def review_inputs(study: str, solved: list[Path], cells: list[Path], stated: list[str]) -> None:
    """Names what none of the steps up to these solves has read."""
    records, usage = [record for record in Lineage().records if record.study == study], Usage()
    solves = [record for record in records if set(record.declared) & set(map(str, solved))]
    for record in upstream(solves, records):
        if record.rule != "parameters":  # It reads rows only to check them.
            usage.add(Usage.from_details(record.details))
    systems = [System.model_validate(read_json(path.with_name("system.json"))) for path in cells]
    warn_of_unused(zip(systems, map(read_table, cells), strict=True), stated, usage)


def _tally(counts: Counter[str]) -> str:
    failed = {status: count for status, count in counts.items() if status != "optimal"}
    words = " or ".join(failed).replace("time_limit", "out of time")
    return words if counts.total() == 1 else f"{sum(failed.values())} of {counts.total()} plans are {words}"
