"""The points found by cuts are those of Clarabel, which takes the cones as they are."""

import clarabel
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from support.generated_systems import generated_problem

import mixplan
from mixplan.model.build import build
from mixplan.solve import benders
from mixplan.solve.solver import sizes_of

STEPS = 3


def conic_minimum(program, cost, cone, radius=None):
    """Of the cost with ‖cone x‖ ≤ radius or, without a radius, of that norm."""
    sizes = np.r_[sizes_of(program) * 100, unit := np.linalg.norm(cone * sizes_of(program) * 100)]
    width = len(sizes)
    rows = sparse.vstack([program.matrix, sparse.eye_array(width - 1)], format="csr")
    rows.resize((rows.shape[0], width))
    rows = rows @ sparse.diags_array(sizes)
    scale = np.maximum(abs(rows).max(axis=1).toarray().ravel(), 1e-9)
    rows = sparse.csr_array(sparse.diags_array(1 / scale) @ rows)
    lower, upper = (np.r_[program.rows[side], program.columns[side]] / scale for side in ("lower", "upper"))
    equal = lower == upper
    above, below = np.isfinite(lower) & ~equal, np.isfinite(upper) & ~equal
    norm = np.eye(1, width, width - 1) * (radius is None)
    terms = np.c_[cone, np.zeros(len(cone))] * sizes / unit
    matrix = sparse.vstack([rows[equal], -rows[above], rows[below], sparse.csr_array(-np.r_[norm, terms])])
    sides = np.r_[upper[equal], -lower[above], upper[below], (radius or 0) / unit, np.zeros(len(cone))]
    cones = [
        clarabel.ZeroConeT(equal.sum()),
        clarabel.NonnegativeConeT(above.sum() + below.sum()),
        clarabel.SecondOrderConeT(len(cone) + 1),
    ]
    objective = (norm[0] if radius is None else np.r_[cost, 0]) * sizes
    options = clarabel.DefaultSettings()
    options.verbose, options.tol_feas, options.tol_gap_abs, options.tol_gap_rel = False, 1e-10, 1e-10, 1e-10
    empty, scaled = sparse.csc_matrix((width, width)), objective / np.abs(objective).max()
    found = clarabel.DefaultSolver(empty, scaled, sparse.csc_matrix(matrix), sides, cones, options).solve()
    assert str(found.status).endswith("Solved")
    return objective @ found.x


def mix_of(problem, program):
    columns = program.columns
    is_last = (columns["family"] == "generation") & (columns["period"] == len(program.periods) - 1)
    return np.eye(len(columns))[is_last & (columns["name"] != "battery")]


def shocks_of(problem, program):
    keys = sorted({f"{term.name}.{term.parameter}" for term in program.costs.itertuples()})
    exposure, correlation = np.zeros((len(keys), len(program.columns))), np.eye(len(keys))
    for term in program.costs.itertuples():
        exposure[keys.index(f"{term.name}.{term.parameter}"), term.column] += term.weight * term.sd
    for first, second, value in problem.system.correlations:
        pair = [keys.index(first), keys.index(second)]
        correlation[pair, pair[::-1]] = value
    return np.linalg.cholesky(correlation).T @ exposure


@pytest.mark.parametrize("split_from", [10**9, 0], ids=["whole", "by periods"])
@settings(max_examples=2)
@given(seed=st.integers(0, 10**6))
def test_diversity_and_risk(tmp_path_factory, monkeypatch, split_from, seed):
    monkeypatch.setattr(benders, "SPLIT_FROM", split_from)
    problem = generated_problem(tmp_path_factory.mktemp("case"), seed).without(("system", "lost_load_cost"))
    program = build(problem)
    tables = mixplan.run(problem, "frontier", {"objectives": ["diversity", "risk"], "steps": STEPS})
    summary, generation = tables["summary"].set_index("plan"), tables["generation"]
    final = generation[(generation["year"] == 2035) & (generation["technology"] != "battery")]
    lengths = final.groupby("plan")["generation"].agg(np.linalg.norm)
    for name, cone, norms, power in [
        ("diversity", mix_of(problem, program), lengths, 2),
        ("risk", shocks_of(problem, program), summary["risk"], 1),
    ]:
        least = conic_minimum(program, None, cone)
        radii = np.linspace(norms[f"{name}-0"] ** power, least**power, STEPS + 1) ** (1 / power)
        assert [norms[f"{name}-{step}"] for step in range(STEPS + 1)] == pytest.approx(radii, rel=2e-6)
        for step in range(STEPS):
            expected = conic_minimum(program, program.cost(), cone, radii[step])
            assert summary["cost"][f"{name}-{step}"] == pytest.approx(expected, rel=2e-6)
