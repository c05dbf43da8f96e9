"""The waits between a change and its answer: with nothing to do, for help, and after one cost has changed."""

import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import BIN, Comparison, Measured, copy_examples, measure_command

SNAKEMAKE = (BIN / "snakemake", "--cores", "2", "--quiet", "all")
RUN = (BIN / "mixplan", "run", "--cores", "2")
ONE_RULE = 'rule one:\n    output: "done"\n    shell: "touch {output}"\n'
STUDIES = 10
REPEATS = 5
STEP = re.compile(r"^(\w+): (\w+)", re.MULTILINE)
RULES = ("series", "days", "solve", "figures")
# Ten studies of the first example, cut short so that their first run is soon over.
STUDY = """\
  study_{number}:
    case: resources/xiamen/case.yaml
    method: least_cost
    overrides: {{periods: [2010, 2020]}}
"""


def compare() -> Iterator[Comparison]:
    with TemporaryDirectory() as scratch:
        bare, example = Path(scratch, "bare"), copy_examples(Path(scratch, "example"))
        bare.mkdir()
        (bare / "Snakefile").write_text(ONE_RULE)
        helped = _median([BIN / "mixplan", "--help"], example)
        yield Comparison("`mixplan --help`", helped, target="under 0.5 s", met=helped.seconds < 0.5)
        yield _after_a_change_of_cost(example)

        studies = "".join(STUDY.format(number=number) for number in range(STUDIES))
        (example / "config/config.yaml").write_text(f"studies:\n{studies}")
        measure_command(RUN, example)
        measure_command(SNAKEMAKE, bare)
        theirs = _median(SNAKEMAKE, bare)
        for name, words in (("snakemake", SNAKEMAKE), ("mixplan run", RUN)):
            ours = _median(words, example)
            is_met = ours.seconds <= 1.5 * theirs.seconds + 1
            work = f"`{name}` with nothing to do, {STUDIES} studies"
            yield Comparison(work, ours, "a one-rule workflow", theirs, "at most 1.5 times, plus 1 s", is_met)


def _after_a_change_of_cost(example: Path) -> Comparison:
    both = [*RUN, "xiamen", "fuzzy"]
    first = measure_command(both, example)
    table = example / "resources/xiamen/parameters.csv"
    table.write_text(table.read_text("utf-8").replace("coal,price,2010,720", "coal,price,2010,750"), "utf-8")
    again = measure_command(both, example)
    steps = {(study, rule) for study, rule in STEP.findall(again.answer) if rule in RULES}
    solved = again.answer.splitlines()[-1]
    is_as_meant = steps == {("xiamen", "solve"), ("xiamen", "figures")} and solved == "solved 1 models"
    return Comparison(
        "`xiamen` and `fuzzy`, after a cost of the first has changed",
        again,
        "their first run",
        first,
        "only that case's solves and figures",
        met=is_as_meant,
        agreement=solved,
        agrees=is_as_meant,
    )


def _median(words: list[str | Path] | tuple[str | Path, ...], folder: Path) -> Measured:
    runs = sorted((measure_command(words, folder) for _ in range(REPEATS)), key=lambda run: run.seconds)
    return runs[REPEATS // 2]
