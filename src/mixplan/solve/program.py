"""The model as a labelled sparse matrix, which is what is stored and what solvers are given."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np
import pandas as pd
from scipy import sparse

from mixplan.case.system import SYSTEM
from mixplan.tables import Tables

NONE = -1
"""The period or slot of a column or row that has none."""

BUILD_DECISIONS = ("new", "capacity", "units", "builds")
"""The families of columns that make up a plan. All others are its operation."""

ALL = slice(None)
Bounds = tuple[np.ndarray, np.ndarray]
Role = Literal["definition", "need", "limit"]

TERM_COLUMNS = {
    "column": int,
    "kind": object,
    "name": object,
    "parameter": object,
    "period": int,
    "paid": int,
}
TERM_COLUMNS |= dict.fromkeys(("weight", "value", "low", "high", "sd"), float)


@dataclass(frozen=True)
class Family:
    """What a family of rows means, so that a conflict can be told in the user's words."""

    role: Role
    """A `need` can fall short, a `limit` is the user's to move, and a `definition` always holds."""
    unit: str
    says: str
    given: tuple[str, ...]
    """The parameters behind it."""
    soft: bool = False
    """A rule of policy and not of physics: a fixed fleet breaks it before it sheds load."""


@dataclass(frozen=True)
class Program:
    columns: pd.DataFrame
    """`family, name, period, slot, lower, upper, whole`"""
    rows: pd.DataFrame
    """`family, name, period, slot, lower, upper`"""
    matrix: sparse.csr_array
    costs: pd.DataFrame
    """The cost is the sum over these terms of discount `weight` × price × the value of `column`.

    The price is that of `name`'s `parameter` in `period`: its `value`, with `low`, `high` and `sd`.
    """
    families: dict[str, Family]
    periods: tuple[str, ...]

    def columns_of(self, *families: str, name: str | None = None) -> np.ndarray:
        """Their positions, ordered by name, then period, then slot."""
        return _select(self.columns, self._columns_by_family, families, name)

    def rows_of(self, *families: str, name: str | None = None) -> np.ndarray:
        return _select(self.rows, self._rows_by_family, families, name)

    def column_bounds(self, columns: np.ndarray | slice = ALL) -> Bounds:
        return self.columns["lower"].to_numpy()[columns], self.columns["upper"].to_numpy()[columns]

    def row_bounds(self, rows: np.ndarray | slice = ALL) -> Bounds:
        return self.rows["lower"].to_numpy()[rows], self.rows["upper"].to_numpy()[rows]

    def cost(self, prices: np.ndarray | None = None) -> np.ndarray:
        """The cost of a unit of each column, at a price for each term; by default the central ones."""
        amounts = self.costs["weight"] * (self.costs["value"] if prices is None else prices)
        return np.bincount(self.costs["column"], amounts, minlength=len(self.columns)).astype(float)

    def exposures(self, terms: pd.DataFrame, by: list[str]) -> tuple[pd.DataFrame, sparse.csr_array]:
        """Groups of terms, and the matrix that gives each group's sum of `weight` × column."""
        groups = terms.groupby(by, sort=False)
        shape = (groups.ngroups, len(self.columns))
        matrix = sparse.csr_array((terms["weight"], (groups.ngroup(), terms["column"])), shape=shape)
        return groups.first().reset_index(), matrix

    def with_rows(self, name: str, family: Family, matrix: sparse.csr_array, upper: float) -> Self:
        """The program with a further family of rows over the whole horizon."""
        labels = {"family": name, "name": SYSTEM, "period": NONE, "slot": NONE, "lower": -np.inf}
        rows = pd.DataFrame(labels | {"upper": np.full(matrix.shape[0], upper)})
        return replace(
            self,
            rows=pd.concat([self.rows, rows], ignore_index=True),
            matrix=sparse.vstack([self.matrix, matrix], format="csr"),
            families=self.families | {name: family},
        )

    @cached_property
    def _columns_by_family(self) -> dict[str, np.ndarray]:
        return self.columns.groupby("family", observed=True).indices

    @cached_property
    def _rows_by_family(self) -> dict[str, np.ndarray]:
        return self.rows.groupby("family", observed=True).indices

    def to_tables(self) -> Tables:
        entries = self.matrix.tocoo()
        return {
            "columns": self.columns,
            "rows": self.rows,
            "coefficients": pd.DataFrame({"row": entries.row, "column": entries.col, "value": entries.data}),
            "costs": self.costs,
            "families": pd.DataFrame(
                {"family": name, **asdict(item)} for name, item in self.families.items()
            ),
            "periods": pd.DataFrame({"period": self.periods}),
        }

    @classmethod
    def from_tables(cls, tables: Tables) -> Self:
        columns, rows, entries = tables["columns"], tables["rows"], tables["coefficients"]
        shape = (len(rows), len(columns))
        matrix = sparse.csr_array((entries["value"], (entries["row"], entries["column"])), shape=shape)
        families = {
            row.family: Family(row.role, row.unit, row.says, tuple(row.given), getattr(row, "soft", False))
            for row in tables["families"].itertuples()
        }
        return cls(columns, rows, matrix, tables["costs"], families, tuple(tables["periods"]["period"]))


def _select(
    labels: pd.DataFrame, by_family: dict[str, np.ndarray], families: Iterable[str], name: str | None
) -> np.ndarray:
    none = np.array([], dtype=int)
    found = np.concatenate([none, *(by_family.get(family, none) for family in families)])
    return found if name is None else found[(labels["name"].iloc[found] == name).to_numpy()]
