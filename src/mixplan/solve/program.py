"""The model as a labelled sparse matrix, which is what is stored and what solvers are given."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from scipy import sparse

from mixplan.case.system import SYSTEM
from mixplan.tables import Tables

NONE = -1
"""The period or slot of a column or row that has none."""

ALL = slice(None)
Bounds = tuple[np.ndarray, np.ndarray]
Role = Literal["decision", "total", "operation", "definition", "need", "limit"]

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
    """What a family of columns or rows is. Solvers, methods and messages ask this, and know no family by name."""

    axes: tuple[str, ...]
    role: Role
    """A `decision` is fixed before a plan is operated, `operation` differs within a year, and a `total` does not.

    Of rows, a `need` can fall short, a `limit` is the user's to move, and a `definition` always holds.
    """
    unit: str
    says: str = ""
    given: Sequence[str] = ()
    """The parameters behind it."""
    soft: bool = False
    """A rule of policy and not of physics: a fixed fleet breaks it before it sheds load."""
    derived: bool = False
    """A decision that follows from the others, as capacity does from what is built."""
    reported: str = ""
    """`table.column` in the results."""
    elsewhere: float = np.nan
    """That column's value in the rows that only other families of the table have."""


@dataclass(frozen=True)
class Program:
    columns: pd.DataFrame
    """`family, name`, a column for each axis, `lower, upper, integer`"""
    rows: pd.DataFrame
    """`family, name`, a column for each axis, `lower, upper`"""
    matrix: sparse.csr_array
    costs: pd.DataFrame
    """The cost is the sum over these terms of discount `weight` × price × the value of `column`.

    The price is that of `name`'s `parameter` in `period`: its `value`, with `low`, `high` and `sd`.
    """
    variables: dict[str, Family]
    constraints: dict[str, Family]
    periods: tuple[str, ...]

    def columns_of(self, *families: str, name: str | None = None) -> np.ndarray:
        """Their positions, in the order of the axes."""
        return _select(self.columns, self._columns_by_family, families, name)

    def rows_of(self, *families: str, name: str | None = None) -> np.ndarray:
        return _select(self.rows, self._rows_by_family, families, name)

    def columns_where(self, holds: Callable[[Family], object]) -> np.ndarray:
        return self.columns_of(*(name for name, family in self.variables.items() if holds(family)))

    def rows_where(self, holds: Callable[[Family], object]) -> np.ndarray:
        return self.rows_of(*(name for name, family in self.constraints.items() if holds(family)))

    def has_role(self, role: Role) -> np.ndarray:
        """By column."""
        names = [name for name, family in self.variables.items() if family.role == role]
        return self.columns["family"].isin(names).to_numpy()

    def reaches(self, role: Role) -> np.ndarray:
        """By row, whether it has a column of this role."""
        return abs(self.matrix) @ self.has_role(role) > 0

    @cached_property
    def decisions(self) -> np.ndarray:
        return np.flatnonzero(self.has_role("decision"))

    @cached_property
    def is_on_fleet(self) -> np.ndarray:
        """By row, whether it has decisions alone."""
        return ~(self.reaches("total") | self.reaches("operation"))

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

    def priced_at(self, cost: np.ndarray) -> Self:
        """With one nameless term for each column that costs anything."""
        columns = np.flatnonzero(cost)
        terms = pd.DataFrame({"column": columns, "weight": cost[columns], "value": 1.0})
        return replace(self, costs=terms)

    def with_columns(self, name: str, family: Family, lower: np.ndarray) -> Self:
        """The program with a further family of columns, which are in no row yet."""
        labels = {
            "family": name,
            "name": SYSTEM,
            "period": NONE,
            "slot": NONE,
            "upper": np.inf,
            "integer": False,
        }
        matrix = self.matrix
        shape = matrix.shape[0], matrix.shape[1] + len(lower)
        return replace(
            self,
            columns=appended(self.columns, pd.DataFrame(labels | {"lower": lower})),
            matrix=sparse.csr_array((matrix.data, matrix.indices, matrix.indptr), shape),
            variables=self.variables | {name: family},
        )

    def with_rows(
        self, name: str, family: Family, matrix: sparse.csr_array, upper: float | np.ndarray
    ) -> Self:
        """The program with a further family of rows over the whole horizon."""
        labels = {"family": name, "name": SYSTEM, "period": NONE, "slot": NONE, "lower": -np.inf}
        rows = pd.DataFrame(labels | {"upper": np.full(matrix.shape[0], upper)})
        return replace(
            self,
            rows=appended(self.rows, rows),
            matrix=sparse.vstack([self.matrix, matrix], format="csr"),
            constraints=self.constraints | {name: family},
        )

    @cached_property
    def _columns_by_family(self) -> dict[str, np.ndarray]:
        return _by_family(self.columns)

    @cached_property
    def _rows_by_family(self) -> dict[str, np.ndarray]:
        return _by_family(self.rows)

    def to_tables(self) -> Tables:
        entries = self.matrix.tocoo(copy=False)
        return {
            "columns": self.columns,
            "rows": self.rows,
            "coefficients": pd.DataFrame(
                {"row": entries.row, "column": entries.col, "value": entries.data}, copy=False
            ),
            "costs": self.costs,
            "variables": pd.DataFrame(
                {"family": name, **asdict(item)} for name, item in self.variables.items()
            ),
            "families": pd.DataFrame(
                {"family": name, **asdict(item)} for name, item in self.constraints.items()
            ),
            "periods": pd.DataFrame({"period": self.periods}),
        }

    @classmethod
    def from_tables(cls, tables: Tables) -> Self:
        """Release 1 stored no `variables` and no axes, and had another name for `integer`."""
        columns, rows, entries = _compact(tables["columns"]), _compact(tables["rows"]), tables["coefficients"]
        shape = (len(rows), len(columns))
        matrix = sparse.csr_array((entries["value"], (entries["row"], entries["column"])), shape=shape)
        variables, constraints = (
            {row.pop("family"): _family(**row) for row in tables.get(name, pd.DataFrame()).to_dict("records")}
            for name in ("variables", "families")
        )
        columns, periods = columns.rename(columns={"whole": "integer"}), tuple(tables["periods"]["period"])
        return cls(columns, rows, matrix, tables["costs"], variables, constraints, periods)


def _by_family(labels: pd.DataFrame) -> dict[str, np.ndarray]:
    groups = labels.groupby("family", observed=True).indices
    return {family: positions.astype(np.int32) for family, positions in groups.items()}


def _compact(labels: pd.DataFrame) -> pd.DataFrame:
    """An axis without members comes back from Parquet as objects, which take eight times the memory."""
    for name in labels.columns[labels.dtypes == np.dtype(object)]:
        labels[name] = labels[name].astype("category")
    return labels


def appended(labels: pd.DataFrame, further: pd.DataFrame) -> pd.DataFrame:
    """Categories stay categories, which take an eighth of the memory of text."""
    further, columns = further.reindex(columns=labels.columns), {}
    for name, column in labels.items():
        if isinstance(column.dtype, pd.CategoricalDtype):
            new = pd.Index(further[name].dropna().unique(), object).difference(column.cat.categories)
            column = column.cat.add_categories(new)
        columns[name] = pd.concat([column, further[name].astype(column.dtype)], ignore_index=True)
    return pd.DataFrame(columns, copy=False)


def _family(axes: Sequence[str] = (), given: Sequence[str] = (), **rest: Any) -> Family:
    return Family(tuple(axes), given=tuple(given), **rest)


def _select(
    labels: pd.DataFrame, by_family: dict[str, np.ndarray], families: Iterable[str], name: str | None
) -> np.ndarray:
    none = np.array([], dtype=int)
    found = np.concatenate([none, *(by_family.get(family, none) for family in families)])
    return found if name is None else found[(labels["name"].iloc[found] == name).to_numpy()]
