"""Rules on named axes give the rows that they say, and a wrong axis is refused."""

import numpy as np
import pytest
from support.generated_systems import generated_problem

from mixplan.model.axes import NOW, SLOT, Axis, AxisError, BySlot, Only
from mixplan.model.build import build
from mixplan.model.fleet import add_fleet
from mixplan.solve.program import Program

SHARES = np.array([0.5, 0, 2, 1, 3, 4])


@pytest.fixture(scope="module")
def problem(tmp_path_factory):
    return generated_problem(tmp_path_factory.mktemp("case"), 1, hours=6)


def entries(program, family, **labels):
    """One row's coefficients, by the labels of their columns."""
    row = program.rows[
        (program.rows[["family", *labels]] == [family, *labels.values()]).all(axis=1)
    ].index.item()
    terms = program.matrix[[row]].tocoo()
    columns = program.columns.loc[terms.col, ["family", "name", "period", "slot"]]
    return dict(zip(columns.itertuples(index=False, name=None), terms.data, strict=True))


def test_a_rule_for_all_slots_has_a_row_in_each(problem):
    def block(model):
        output, capacity = model["output"], model["capacity"]

        @model.constraint(model.assets("variable"), model.periods, SLOT, unit="MW")
        def hourly(name, p, s):
            left = BySlot(SHARES) * output[name, p, s] - 2 * output["grid", p, s - 2] + BySlot(SHARES**2)
            return Only(left <= BySlot(SHARES + p) * capacity[name, p] + 7, where=SHARES != 2)

    program = build(problem, block)
    rows = program.rows.iloc[program.rows_of("hourly")].query("period == 1")
    assert dict(zip(rows["slot"], rows["upper"], strict=True)) == {0: 6.75, 1: 7, 3: 6, 4: -2, 5: -9}
    assert entries(program, "hourly", asset="wind", period=1, slot=0) == {
        ("output", "wind", 1, 0): 0.5,
        ("output", "grid", 1, 4): -2,
        ("capacity", "wind", 1, -1): -1.5,
    }


def test_further_axes_in_any_order_keep_their_names_when_stored(problem):
    def block(model):
        lines = Axis("line", ["north", "south"])
        sent = model.variable("sent", model.periods, model.fuels, lines, SLOT, unit="MW")

        @model.constraint(lines, model.days, model.periods, model.fuels, unit="MWh")
        def daily(line, day, p, fuel):
            return sent.over_the_year(p, fuel, line, weights=SHARES * (model.problem.slots.day == day)) <= 5

    program = Program.from_tables(build(problem, block).to_tables())
    found = entries(program, "daily", line="south", day="series", period=2, fuel="gas")
    assert found == {("sent", "gas, south", 2, slot): share for slot, share in enumerate(SHARES) if share}
    assert program.variables["sent"].axes == ("period", "fuel", "line", "slot")
    assert program.columns.groupby(["line", "fuel"], observed=True).size().tolist() == [3 * 6] * 4


@pytest.mark.parametrize(
    ("axes", "relation", "said"),
    [
        (
            "period",
            lambda model, p: model["capacity"][p, "wind"] <= 1,
            "0 is not on the axis asset of capacity",
        ),
        ("period", lambda model, p: model["capacity"]["grid", p] <= 1, "'grid' is not on the axis asset"),
        (
            "period",
            lambda model, p: model["output"]["wind", p] <= 1,
            r"output has the axes \(asset, period, slot\)",
        ),
        ("period", lambda model, p: model["output"]["wind", p, 3] <= 1, "3 is not on the axis slot"),
        ("period", lambda model, p: model["output"]["wind", p, NOW] <= 1, "has no axis slot"),
        ("period", lambda model, p: BySlot(SHARES) * model["demand"]["system", p] <= 1, "has no axis slot"),
        (
            "period slot",
            lambda model, p, s: model["output"].over_the_year("wind", p) <= 1,
            "a sum over the slots",
        ),
        ("slot period", None, "slot comes last"),
        ("period period", None, "each may come once"),
        ("list", None, "must be an Axis"),
    ],
)
def test_a_wrong_axis_is_an_error(problem, axes, relation, said):
    def block(model):
        known = {"period": model.periods, "slot": SLOT, "list": ["wind"]}

        @model.constraint(*map(known.get, axes.split()), unit="MW")
        def wrong(*keys):
            return relation(model, *keys)

    with pytest.raises(AxisError, match=said):
        build(problem, block)


def test_a_rule_that_is_not_linear_is_refused(problem):
    def squared(model):
        @model.constraint(model.periods, unit="MW")
        def square(p):
            return model["demand"]["system", p] ** 2 <= 1

    with pytest.raises(ValueError, match=r"square.* is not linear"):
        build(problem, squared)


def test_the_fleet_block_serves_a_further_fleet(problem):
    """It lasts as the battery does, so its rows are the battery's own."""
    program = build(problem, lambda model: add_fleet(model, model.assets("storage"), "spares", "spare_"))
    power, spare = (
        entries(program, f"{prefix}fleet_size", asset="battery", period=2) for prefix in ("", "spare_")
    )
    assert len(power) == 4 and spare == {
        (f"spare_{family}", *rest): share for (family, *rest), share in power.items()
    }
    assert np.isin(program.columns_of("spare_new"), program.decisions).all()
