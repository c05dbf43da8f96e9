"""What a solve leaves behind for `mixplan why`: a plan's exposures to prices, its values and its duals.

A row holds the arrays of one family and name, so that a sweep of many large plans stays a short table.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from mixplan.case.parameters import Key
from mixplan.model.problem import Problem
from mixplan.solve.program import NONE, Program
from mixplan.solve.solver import Solution

WORKINGS = "workings"
COLUMNS = ("what", "family", "name", "period", "slot", "amount")
TOLERANCE = 1e-5
WIDEST_GAP = 0.1
"""Beyond which a search's duals say little."""


def workings(
    problem: Problem, program: Program, solution: Solution, prices: np.ndarray | None
) -> pd.DataFrame:
    """`what` is a `price`, the `exposure` to it or its `cost`, by year; a `parameter`; a `value` or a `dual`."""
    x, terms = solution.x[: len(program.columns)], program.costs
    exposures = terms["weight"].to_numpy() * x[terms["column"]]
    paid = np.asarray(terms["value"] if prices is None else prices)
    years = problem.timeline.years[terms["period"]] - problem.timeline.first_year
    priced = pd.DataFrame(
        {"family": terms["parameter"], "name": terms["name"], "period": years, "slot": NONE}
    )
    once = ~priced.duplicated().to_numpy()
    rows = [*_rows("exposure", priced, exposures), *_rows("cost", priced, exposures * paid)]
    rows += [*_rows("price", priced[once], paid[once]), *_numbers(problem)]
    if (duals := duals_in_money(program, solution, program.cost(prices))) is not None:
        rows += [*_rows("value", program.columns, x), *_rows("dual", program.rows, duals)]
    return pd.DataFrame(rows, columns=list(COLUMNS))


def as_planned(problem: Problem, workings: pd.DataFrame) -> Problem:
    """The problem with the values for which one plan was made."""
    numbers = workings[workings["what"] == "parameter"].itertuples()
    return problem.with_values({(row.name, row.family): row.amount for row in numbers})


def by_year(workings: pd.DataFrame, what: str, problem: Problem) -> dict[Key, np.ndarray]:
    """One plan's `price`, `exposure` or `cost` of each parameter; 0 in a year that starts no period."""
    return {
        (terms.name, terms.family): np.bincount(terms.period, terms.amount, len(problem.parameters.years))
        for terms in workings[workings["what"] == what].itertuples()
    }


def duals_in_money(
    program: Program, solution: Solution, cost: np.ndarray, gap: float = 0
) -> np.ndarray | None:
    """The duals, if they prove that no cheaper plan has the same integers, and the totals that a search may steer."""
    columns, x = program.columns, solution.x[: len(cost)]
    if (
        solution.duals is None
        or gap > WIDEST_GAP
        or not np.isclose(solution.objective, cost @ x, rtol=max(TOLERANCE, gap))
    ):
        return None
    duals = solution.duals[: len(program.rows)]
    is_fixed = columns["integer"].to_numpy() | program.has_role("total")
    unexplained = np.abs((cost - program.matrix.T @ duals) * x)[~is_fixed].sum()
    if not unexplained <= max(TOLERANCE, gap) * (np.abs(cost) @ np.abs(x)):
        return None
    # A limit with no parameter behind it is the method's own target, which no cell moves.
    targets = program.rows_where(lambda family: family.role == "limit" and not family.given)
    return np.where(np.isin(np.arange(len(duals)), targets), 0, duals)


def _rows(what: str, labels: pd.DataFrame, amounts: np.ndarray) -> Iterator[tuple[Any, ...]]:
    """Zeros are left out, but every family and name has its row."""
    periods, slots = (labels[key].to_numpy("int32") for key in ("period", "slot"))
    for (family, name), members in labels.groupby(["family", "name"], observed=True).indices.items():
        kept = members[amounts[members] != 0]
        yield what, family, name, periods[kept], slots[kept], amounts[kept]


def _numbers(problem: Problem) -> Iterator[tuple[Any, ...]]:
    """A method may have planned for other values than the central ones."""
    years = np.arange(len(problem.parameters.years), dtype="int32")
    for (name, parameter), track in sorted(problem.parameters.tracks.items()):
        yield (
            "parameter",
            parameter,
            name,
            years,
            np.full_like(years, NONE),
            np.array(track.value, dtype=float),
        )
