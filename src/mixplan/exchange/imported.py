"""What an importer found, and the files that it becomes. Nothing that exists is written over."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from mixplan.errors import InputError, Place
from mixplan.files import CONFIG, write_text

PARAMETER_COLUMNS = ["name", "parameter", "year", "value", "sd", "unit", "source"]
NOTES = "import_notes.md"


@dataclass
class Imported:
    name: str
    title: str
    currency: str
    periods: list[int] = field(default_factory=list)
    end: int = 0
    discount_rate: float = 0.0
    technologies: dict[str, dict[str, Any]] = field(default_factory=dict)
    parameters: list[dict[str, Any]] = field(default_factory=list)
    plan: pd.DataFrame | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    """Of the portfolio study."""
    assumed: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)

    @property
    def folder(self) -> Path:
        return Path("resources", self.name)

    def study_entry(self) -> str:
        settings = {"plan": (self.folder / "plan.csv").as_posix()} | self.settings
        entry = {"case": (self.folder / "case.yaml").as_posix(), "method": "portfolio", "settings": settings}
        return _as_yaml({"studies": {self.name: entry}})

    def notes(self) -> str:
        sections = {"Assumed": self.assumed, "Left out": self.left_out}
        lists = [
            f"## {title}\n\n" + "".join(f"- {line}\n" for line in lines)
            for title, lines in sections.items()
            if lines
        ]
        return "\n".join([f"# {self.title}\n", *lists])


def write_imported(imported: Imported, to: Path, snakefile: str) -> bool:
    """Returns whether the folder's configuration has the study: one that exists already is left as it is."""
    if (to / imported.folder).exists():
        cause = "exists already, and nothing is overwritten; choose another folder with --to"
        raise InputError(cause, Place(str(to / imported.folder)))
    parameters = pd.DataFrame(imported.parameters, columns=PARAMETER_COLUMNS).astype({"year": "Int64"})
    files = {
        imported.folder / "case.yaml": _case(imported),
        imported.folder / "parameters.csv": _as_csv(parameters),
        imported.folder / NOTES: imported.notes(),
    }
    if imported.plan is not None:
        files[imported.folder / "plan.csv"] = _as_csv(imported.plan)
        optional = {CONFIG: imported.study_entry(), Path("Snakefile"): snakefile}
        files |= {path: text for path, text in optional.items() if not (to / path).exists()}
    try:
        for path, text in files.items():
            write_text(to / path, text)
    except OSError as error:
        raise InputError(f"cannot be written to: {error.strerror}", Place(str(to))) from None
    return CONFIG in files


def _case(imported: Imported) -> str:
    notes = [f"Assumed: {line}" for line in imported.assumed]
    notes.append(f"What the import left out is listed in {(imported.folder / NOTES).as_posix()}.")
    head = yaml.safe_dump(
        {"title": imported.title, "notes": notes}, sort_keys=False, allow_unicode=True, width=110
    )
    keys = {key: getattr(imported, key) for key in ("currency", "periods", "end", "discount_rate")}
    return head + _as_yaml(keys | {"parameters": ["parameters.csv"], "technologies": imported.technologies})


def _as_yaml(content: dict[str, Any]) -> str:
    return yaml.safe_dump(content, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110)


def _as_csv(table: pd.DataFrame) -> str:
    """A space keeps a spreadsheet from taking text for a formula, and is trimmed on reading."""
    texts = {
        column: table[column].replace(r"^(?=[=+\-@])", " ", regex=True)
        for column in table.select_dtypes("object")
    }
    return table.assign(**texts).to_csv(index=False, lineterminator="\n", float_format="%.12g")
