"""A study's tables as the figures see them. It notes what each one reads, for its lineage."""

from pathlib import Path

import pandas as pd

from mixplan.files import LISTING, read_json
from mixplan.report.colours import technology_colours
from mixplan.tables import read_table


class Results:
    def __init__(
        self, folder: Path, method: str, kinds: list[tuple[str, str]], colours: dict[str, str], currency: str
    ) -> None:
        self.folder, self.method, self.currency = folder, method, currency
        self.kinds = dict(kinds)
        self.colours = technology_colours(self.kinds, colours)
        self.read: list[str] = []
        self._names = read_json(folder / LISTING)
        self._loaded: dict[Path, pd.DataFrame] = {}

    def table(self, name: str) -> pd.DataFrame:
        """Empty if the study has no such table."""
        return self._read(self.folder / f"{name}.parquet") if name in self._names else pd.DataFrame()

    def of_plans(self, name: str, plans: pd.DataFrame | None) -> pd.DataFrame:
        """A table's rows for some rows of the summary, in their order; all of it if there are none to go by."""
        table = self.table(name)
        return table if plans is None or table.empty else plans[["scenario", "plan"]].merge(table)

    def headline(self) -> pd.Series:
        """The summary's row of the headline plan, in the first scenario that has one."""
        return self.table("summary").query("headline").iloc[0]

    def days(self, name: str) -> pd.DataFrame:
        path = self.folder / "prepared" / "days" / f"{name}.parquet"
        return self._read(path) if path.exists() else pd.DataFrame()

    def _read(self, path: Path) -> pd.DataFrame:
        if path not in self._loaded:
            self._loaded[path] = read_table(path)
        if str(path) not in self.read:
            self.read.append(str(path))
        return self._loaded[path].copy(deep=False)
