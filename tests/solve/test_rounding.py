"""Integer decisions by rounding, against branching on the whole program."""

import numpy as np
import pytest
from support.generated_grids import loaded_grid

from mixplan.model.build import build
from mixplan.solve import least_cost
from mixplan.solve.backend import SolverError
from mixplan.solve.solver import Context, Solver
from mixplan.solve.spec import SolverSpec


@pytest.fixture(autouse=True)
def as_if_large(monkeypatch):
    for name in ("LONG", "SMALL", "HUGE"):
        monkeypatch.setattr(least_cost, name, 0)


def in_units(folder, seed, share):
    """Gas and wind come in units of this share of a zone's mean load."""
    mean = loaded_grid(folder / "free", seed, days=2).values("system", "demand")[0] / 8760 / 3
    rows = {"gas.unit_size": share * mean, "wind.unit_size": share * mean, "system.lost_load_cost": 900}
    program = build(loaded_grid(folder, seed, days=2, **rows))
    return program, Solver.of(program, Context(SolverSpec(gap=1e-8))).solve().objective


@pytest.mark.parametrize("seed", [0, 1])
def test_the_plan_has_integers_and_the_optimum_lies_within_its_gap(tmp_path, seed):
    program, least = in_units(tmp_path, seed, 0.2)
    found = least_cost.least_cost(program, Context(SolverSpec(gap=0.03)))
    units = found.x[program.columns["integer"]]
    assert units.any() and np.array_equal(units, units.round())
    assert found.objective * (1 - found.gap) < least <= found.objective * (1 + 1e-7)
    assert (found.status, found.gap <= 0.03) == ("optimal", True)


def test_a_gap_that_rounding_cannot_prove_is_closed_by_branching_or_else_told(tmp_path, monkeypatch, caplog):
    (program, least), context = in_units(tmp_path, 0, 3), Context(SolverSpec(gap=1e-5))
    found = least_cost.least_cost(program, context)
    assert found.gap > 1e-5 and f"proven only within {found.gap:.2%}" in caplog.text
    monkeypatch.setattr(least_cost, "HUGE", np.inf)
    assert least_cost.least_cost(program, context).objective == pytest.approx(least, rel=1e-5)


def test_a_huge_model_whose_rounded_fleet_has_no_plan_says_so(tmp_path):
    program = build(loaded_grid(tmp_path, 0, days=2, **{"gas.unit_size": 50}))
    # Between a fifth and four fifths of a unit.
    unit = np.flatnonzero(program.columns["integer"])[0]
    program.columns.loc[unit, ["lower", "upper"]] = 0.2, 0.8
    with pytest.raises(SolverError, match="once it is rounded"):
        least_cost.least_cost(program, Context(SolverSpec(gap=0.03)))
