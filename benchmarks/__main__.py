"""`python -m benchmarks [NAME ...]`. A benchmark is a module whose `compare` yields comparisons."""

import os
import sys
from importlib import import_module
from pathlib import Path

from benchmarks.harness import Comparison, Measured, UnavailableError


def main(names: list[str]) -> None:
    modules = sorted(Path(__file__).parent.glob("*.py"))
    known = [path.stem for path in modules if "\ndef compare(" in path.read_text(encoding="utf-8")]
    if unknown := set(names) - set(known):
        sys.exit(f"no benchmark {', '.join(unknown)}; there are: {', '.join(known)}")
    # Otherwise every job would compile our sources anew, which an installed peer never does.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    print("| work | mixplan | against | theirs | ratio | target | answers |\n" + "|---" * 7 + "|")
    all_agree = True
    for name in names or known:
        try:
            for comparison in import_module(f"benchmarks.{name}").compare():
                print(_row(comparison), flush=True)
                all_agree &= comparison.agrees
        except UnavailableError as reason:
            print(f"| {name} | left out: {reason} | | | | | |", flush=True)
    sys.exit(not all_agree)


def _row(item: Comparison) -> str:
    ratio = f"{item.theirs.seconds / item.ours.seconds:.1f}x" if item.theirs else ""
    target = item.target + {True: ", met", False: ", MISSED", None: ""}[item.met]
    answers = item.agreement if item.agrees else f"DISAGREE: {item.agreement}"
    return f"| {' | '.join([item.work, _cost(item.ours), item.against, _cost(item.theirs), ratio, target, answers])} |"


def _cost(side: Measured | None) -> str:
    return f"{side.seconds:.3g} s, {side.megabytes:.0f} MB" if side else ""


main(sys.argv[1:])
