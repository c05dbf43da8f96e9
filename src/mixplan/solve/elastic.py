"""Lets chosen rows of a program give way."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from mixplan.solve.program import Family, Program, appended

SLACK = "slack"


def with_slack(program: Program, rows: np.ndarray) -> Program:
    """The program with a column of the family `slack` for each of these rows, in their order.

    It loosens an upper bound, or else makes up what is missing to the lower one.
    """
    labels = program.rows.iloc[rows]
    direction = np.where(np.isfinite(labels["lower"]), 1.0, -1.0)
    entries = sparse.csr_array(
        (direction, (rows, np.arange(len(rows)))), shape=(len(program.rows), len(rows))
    )
    slack = labels.assign(family=SLACK, lower=0.0, upper=np.inf, integer=False)
    columns = appended(program.columns, slack)
    matrix, variables = (
        sparse.hstack([program.matrix, entries], format="csr"),
        {SLACK: Family((), "operation", "")},
    )
    return replace(program, columns=columns, matrix=matrix, variables=program.variables | variables)
