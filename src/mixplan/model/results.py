"""A solution as result tables."""

import numpy as np
import pandas as pd

from mixplan.model.economy_results import economy_tables
from mixplan.model.plan import Plan
from mixplan.model.problem import Problem
from mixplan.model.reported import reported_tables
from mixplan.model.workings import WORKINGS, workings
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
        tables = _with_details(reported_tables(problem, program, solution.x), problem)
        tables |= _costs(plan, prices) | _emissions(plan) | _prices(plan)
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


def _with_details(tables: Tables, problem: Problem) -> Tables:
    """What only the case knows: each fuel's unit, and what each control removes."""
    fuel, system = tables["fuel"], problem.system
    fuel["unit"] = (
        fuel["fuel"].map({name: f"{problem.fuel_unit(name)}/yr" for name in system.fuels}).astype(object)
    )
    if (treatment := tables.get("treatment")) is not None:
        removes = {control: name for name, controls in system.pollutants.items() for control in controls}
        treatment.insert(len(treatment.columns) - 1, "substance", treatment["control"].map(removes))
    tables["capacity"]["new"] = tables["capacity"].pop("new")
    return tables | {"fuel": with_units(fuel, use="MWh/yr or t/yr")}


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
    return {"emissions": with_units(stack(parts), amount="t/yr")}


def _prices(plan: Plan) -> Tables:
    problem, duals = plan.problem, plan.solution.duals
    table = problem.timeline.labels().merge(problem.slots.description().drop(columns="duration"), how="cross")
    hours = np.outer(problem.timeline.weights, problem.slots.weight).ravel()
    price = np.nan if duals is None else duals[plan.program.rows_of("balance")] / hours + 0.0
    table = table.assign(price=price, load=plan.load.ravel(), unserved=plan.unserved.ravel())
    units = {
        "hour": "h",
        "weight": "h/yr",
        "price": f"{problem.system.currency}/MWh",
        "load": "MW",
        "unserved": "MW",
    }
    return {"prices": with_units(table, **units)}
