"""`mixplan diff`: which inputs changed between two runs, and which results moved."""

from pathlib import Path

from mixplan.inspection.diff import differences


def main(before: Path, after: Path) -> None:
    print("\n".join(differences(before, after)))
