"""What a frontier trades against cost, as functions of the model's totals."""

import numpy as np
import pandas as pd
from scipy import sparse

from mixplan.case.correlations import correlation_root
from mixplan.case.system import System
from mixplan.solve.program import Program


def co2_vector(program: Program) -> np.ndarray:
    vector = np.zeros(len(program.columns))
    vector[program.columns_of("total_co2")] = 1
    return vector


def final_mix(system: System, program: Program) -> sparse.csr_array:
    """Picks out the last period's generation by technology, in all zones together.

    Its squared norm is the Herfindahl index times the squared total. Steering by that, and not by the
    index, means that energy made only to be wasted counts against a plan.
    """
    last = program.columns_of("generation").reshape(len(system.assets), -1)[:, -1]
    columns = last[np.isin(list(system.assets), system.sources)]
    rows, technologies = pd.factorize(np.array([system.assets[name].technology for name in system.sources]))
    return sparse.csr_array(
        (np.ones(len(columns)), (rows, columns)), (len(technologies), len(program.columns))
    )


def cost_shocks(system: System, program: Program) -> sparse.csr_array:
    """The change in a plan's cost under each of a set of independent shocks; its norm is the risk."""
    terms = program.costs[program.costs["sd"] > 0]
    if terms.empty:
        return sparse.csr_array((0, len(program.columns)))
    moved = terms.assign(weight=terms["weight"] * terms["sd"])
    parameters, exposure = program.exposures(moved, ["name", "parameter"])
    root = correlation_root(system, list(zip(parameters["name"], parameters["parameter"], strict=True)))
    # Rounding leaves traces between unrelated parameters, which would fill the matrix.
    return sparse.csr_array(np.where(np.abs(root) > 1e-12, root, 0).T) @ exposure
