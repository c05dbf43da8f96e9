"""A solution as result tables."""

import numpy as np
import pandas as pd

from mixplan.lineage.workings import WORKINGS, workings
from mixplan.model.economy_results import economy_tables
from mixplan.model.plan import Plan
from mixplan.model.problem import Problem
from mixplan.solve.program import Program
from mixplan.solve.solver import Solution
from mixplan.tables import Tables, labelled, stack, with_units

ENERGIES = ("demand", "unserved", "burnt")


def plan_tables(
    problem: Problem,
    program: Program,
    solution: Solution,
    name: str,
    prices: np.ndarray | None = None,
    **summary: object,
) -> Tables:
    """The usual tables of the plan `name`, with a method's own columns in its summary.

    Costs are at `prices`, one for each of the program's cost terms; by default the central ones.
    Without a solution there is only the row of the summary.
    """
    row = {"status": solution.status, "cost": np.nan, "co2": np.nan, "diversity": np.nan, "gap": solution.gap}
    row |= dict.fromkeys(ENERGIES, np.nan)
    tables: Tables = {}
    if solution.found:
        plan = Plan(problem, program, solution)
        tables = _fleet(plan) | _fuel(plan) | _costs(plan, prices) | _emissions(plan) | _slots(plan)
        if problem.system.has_economy:
            tables |= economy_tables(plan, tables["emissions"])
        tables[WORKINGS] = workings(problem, program, solution, prices)
        row |= {
            "cost": tables["costs"]["cost"].sum(),
            "co2": plan.by_period("total_co2")[0],
            "diversity": herfindahl(np.array([plan.generation[name][-1] for name in problem.system.sources])),
        }
        energies = (
            plan.by_period("demand"),
            plan.unserved @ problem.slots.weight,
            plan.burnt @ problem.slots.weight,
        )
        row |= dict(zip(ENERGIES, map(problem.timeline.mean, energies), strict=True))
    units = {"cost": problem.system.currency, "co2": "t", "diversity": "index", "gap": "share"}
    units |= dict.fromkeys(ENERGIES, "MWh/yr")
    tables["summary"] = with_units(pd.DataFrame([row | summary]), **units)
    return {table: labelled(rows, plan=name) for table, rows in tables.items()}


def herfindahl(amounts: np.ndarray) -> float:
    return float(amounts @ amounts / amounts.sum() ** 2) if amounts.sum() > 0 else np.nan


def _fleet(plan: Plan) -> Tables:
    system = plan.problem.system
    capacity = plan.table(
        "technology", system.fleet, capacity=plan.by_period("capacity"), new=plan.by_period("new")
    )
    generation = plan.table("technology", list(system.technologies), generation=plan.by_period("generation"))
    return {
        "capacity": with_units(capacity, capacity="MW", new="MW"),
        "generation": with_units(generation, generation="MWh/yr"),
    }


def _fuel(plan: Plan) -> Tables:
    fuels = plan.problem.system.fuels
    table = plan.table("fuel", fuels, use=plan.by_period("fuel"))
    units = {fuel: f"{plan.problem.fuel_unit(fuel)}/yr" for fuel in fuels}
    table["unit"] = table["fuel"].map(units).astype(object)
    return {"fuel": with_units(table, use="MWh/yr or t/yr")}


def _costs(plan: Plan, prices: np.ndarray | None) -> Tables:
    terms = plan.program.costs
    amounts = (
        terms["weight"] * (terms["value"] if prices is None else prices) * plan.solution.x[terms["column"]]
    )
    sums = amounts.groupby([terms["paid"], terms["name"], terms["kind"]]).sum().rename("cost").reset_index()
    table = plan.problem.timeline.labels().loc[sums.pop("paid")].reset_index(drop=True).join(sums)
    return {"costs": with_units(table, cost=plan.problem.system.currency)}


def _emissions(plan: Plan) -> Tables:
    """A pollutant that escapes is put down to the technologies by how much of it they make."""
    problem, system, generation = plan.problem, plan.problem.system, plan.generation
    escaped = dict(zip(system.pollutants, plan.by_period("escaped", list(system.pollutants)), strict=True))
    parts = []
    for substance in ("co2", *system.pollutants):
        names = [name for name in system.technologies if problem.given(name, substance)]
        made = np.array([problem.values(name, substance) * generation[name] for name in names])
        if substance in escaped and names:
            made *= escaped[substance] / np.where(made.sum(axis=0) > 0, made.sum(axis=0), 1)
        parts.append(plan.table("name", names, substance=np.full(made.shape, substance, object), amount=made))
    tables = {"emissions": with_units(stack(parts), amount="t/yr")}
    if system.controls:
        pollutants = [pollutant for pollutant, controls in system.pollutants.items() for _ in controls]
        removed = np.repeat(np.array(pollutants, object), len(problem.timeline))
        treated = plan.table("control", system.controls, substance=removed, treated=plan.by_period("treated"))
        tables["treatment"] = with_units(treated, treated="t/yr")
    return tables


def _slots(plan: Plan) -> Tables:
    problem, system = plan.problem, plan.problem.system
    slots = problem.slots.description().drop(columns="duration")
    frame = problem.timeline.labels().merge(slots, how="cross")
    units = {"hour": "h", "weight": "h/yr"}

    names, output = list(system.technologies), plan.by_slot("output")
    stores = [names.index(name) for name in system.of_kind("storage")]
    charge, level = np.zeros_like(output), np.full_like(output, np.nan)
    charge[stores], level[stores] = plan.by_slot("charge"), plan.by_slot("level")
    dispatch = frame.iloc[np.tile(np.arange(len(frame)), len(names))].reset_index(drop=True)
    dispatch["technology"] = np.repeat(np.array(names, dtype=object), len(frame))
    dispatch = dispatch.assign(output=output.ravel(), charge=charge.ravel(), level=level.ravel())

    duals, hours = plan.solution.duals, np.outer(problem.timeline.weights, problem.slots.weight).ravel()
    price = np.nan if duals is None else duals[plan.program.rows_of("balance")] / hours + 0.0
    prices = frame.assign(price=price, load=plan.load.ravel(), unserved=plan.unserved.ravel())
    return {
        "dispatch": with_units(dispatch, **units, output="MW", charge="MW", level="MWh"),
        "prices": with_units(prices, **units, price=f"{system.currency}/MWh", load="MW", unserved="MW"),
    }
