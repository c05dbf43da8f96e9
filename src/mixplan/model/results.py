"""A solution as result tables."""

from typing import cast

import numpy as np
import pandas as pd

from mixplan.case.system import SYSTEM
from mixplan.model.accounts import accounts_of
from mixplan.model.economy_results import economy_tables
from mixplan.model.indicators import indicator_tables, overall_units, with_co2_price
from mixplan.model.line_results import line_tables
from mixplan.model.plan import Plan
from mixplan.model.problem import Problem
from mixplan.model.reported import reported_tables, with_zone
from mixplan.model.shadow_prices import shadow_prices
from mixplan.model.timeline import Timeline
from mixplan.model.workings import WORKINGS, duals_in_money, workings
from mixplan.solve.program import Program
from mixplan.solve.solver import Solution, gap_of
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
    row = {
        "status": solution.status,
        "cost": np.nan,
        "co2": np.nan,
        "diversity": np.nan,
        "gap": solution.gap,
        "bound": np.nan,
    }
    row |= dict.fromkeys((*ENERGIES, *overall_units("")), np.nan)
    tables: Tables = {}
    if solution.found:
        plan = Plan(problem, program, solution)
        tables = with_details(reported_tables(problem, program, solution.x), problem)
        tables |= _costs(plan, prices) | _emissions(plan) | _prices(plan)
        if problem.system.lines:
            tables |= line_tables(plan, tables["lines"])
        if problem.system.has_economy:
            tables |= economy_tables(plan, tables["emissions"])
        found, overall = plan_indicators(plan, prices)
        tables |= found
        row |= overall
        if (duals := duals_in_money(program, solution, program.cost(prices), 2 * solution.gap)) is not None:
            tables = with_shadow_prices(tables, shadow_prices(plan, duals), problem)
        tables[WORKINGS] = workings(problem, program, solution, prices)
        row |= {
            "cost": tables["costs"]["cost"].sum(),
            "co2": plan.by_period("total_co2")[0],
            "diversity": herfindahl(_final_mix(plan)),
        }
        row |= _proof(solution, tables["costs"]["cost"].sum())
        energies = (
            plan.by_period("demand"),
            plan.unserved @ problem.slots.weight,
            plan.burnt @ problem.slots.weight,
        )
        row |= dict(zip(ENERGIES, map(problem.timeline.mean, energies), strict=True))
    units = {"cost": problem.system.currency, "co2": "t", "diversity": "index", "gap": "share"}
    units |= dict.fromkeys(ENERGIES, "MWh/yr") | {"bound": problem.system.currency}
    units |= overall_units(problem.system.currency)
    if (source := problem.system.source_objective) and problem.timeline == Timeline.of(problem.system):
        row["source_objective"] = source.of(cast(float, row["cost"]))
        units["source_objective"] = source.unit or problem.system.currency
    tables["summary"] = with_units(pd.DataFrame([row | summary]), **units)
    return {table: labelled(rows, plan=name) for table, rows in tables.items()}


def plan_indicators(
    plan: Plan, prices: np.ndarray | None, available: np.ndarray | None = None
) -> tuple[Tables, dict[str, float]]:
    """Their tables, and their columns of the summary."""
    accounts, investment = accounts_of(plan, prices, available)
    tables, overall = indicator_tables(accounts, plan.problem.system.currency)
    return tables | {"investment": investment}, overall.iloc[0].to_dict()


def with_shadow_prices(tables: Tables, prices: pd.DataFrame, problem: Problem) -> Tables:
    indicators = with_co2_price(tables["indicators"], prices, problem.given(SYSTEM, "co2_budget"))
    return tables | {"shadow_prices": prices, "indicators": indicators}


def _proof(solution: Solution, cost: float) -> dict[str, float]:
    """Nothing if the solver sought something else than the cost. A dispatch that was tidied since may cost less."""
    bound, rounding = solution.bound, 1e-6 * abs(cost)
    if not bound - rounding <= cost <= solution.objective + rounding:
        return {}
    bound = min(bound, cost) if solution.gap else cost
    return {"bound": bound, "gap": gap_of(cost, bound)}


def _final_mix(plan: Plan) -> np.ndarray:
    system, generation = plan.problem.system, plan.generation
    last = pd.Series([generation[name][-1] for name in system.sources], dtype=float)
    return last.groupby([system.assets[name].technology for name in system.sources]).sum().to_numpy()


def herfindahl(amounts: np.ndarray) -> float:
    return float(amounts @ amounts / amounts.sum() ** 2) if amounts.sum() > 0 else np.nan


def with_details(tables: Tables, problem: Problem) -> Tables:
    """What only the case knows: each fuel's unit, and what each control removes."""
    system = problem.system
    fuels = {
        name: _with_fuel_units(tables[name], key, problem)
        for name, key in (("fuel", "fuel"), ("fuel_supply", "step"))
        if name in tables
    }
    if (treatment := tables.get("treatment")) is not None:
        removes = {control: name for name, controls in system.pollutants.items() for control in controls}
        treatment.insert(len(treatment.columns) - 1, "substance", treatment["control"].map(removes))
    for fleet in (tables[name] for name in ("capacity", "lines") if name in tables):
        fleet["new"] = fleet.pop("new")
    capacity = _with_sizes(tables["capacity"], problem)
    return tables | fuels | {"capacity": capacity}


def _with_fuel_units(table: pd.DataFrame, key: str, problem: Problem) -> pd.DataFrame:
    units = {name: f"{problem.fuel_unit(name)}/yr" for name in set(table[key])}
    table["unit"] = table[key].map(units).astype(object)
    return with_units(table, use="MWh/yr or t/yr")


def _with_sizes(fleet: pd.DataFrame, problem: Problem) -> pd.DataFrame:
    """What follows from `capacity` where it is no decision. The rows are by period, then by asset."""
    system, shape = problem.system, (len(problem.timeline), len(problem.system.fleet))
    power, (energy, charge) = fleet["capacity"].to_numpy().reshape(shape), np.full((2, *shape), np.nan)
    for at, name in enumerate(system.fleet):
        if system.assets[name].kind == "reservoir":
            energy[:, at] = problem.values(name, "volume")
        elif system.assets[name].kind == "storage":
            charge[:, at] = power[:, at] * problem.values(name, "charge_ratio")
            if not problem.given(name, "energy_investment"):
                energy[:, at] = power[:, at] * problem.values(name, "duration")
    for column, implied in (("retired", 0 * power), ("energy_capacity", energy), ("charge_capacity", charge)):
        decided = fleet.pop(column) if column in fleet else np.nan
        fleet[column] = np.where(np.isnan(decided), implied.ravel(), decided)
    return with_units(fleet, retired="MW", energy_capacity="MWh", charge_capacity="MW")


def _costs(plan: Plan, prices: np.ndarray | None) -> Tables:
    terms = plan.program.costs
    amounts = (
        terms["weight"] * (terms["value"] if prices is None else prices) * plan.solution.x[terms["column"]]
    )
    names = pd.Series(
        plan.program.columns["name"].iloc[terms["column"]].to_numpy(object), terms.index, name="name"
    )
    sums = amounts.groupby([terms["paid"], names, terms["kind"]]).sum().rename("cost").reset_index()
    table = plan.problem.timeline.labels().loc[sums.pop("paid")].reset_index(drop=True).join(sums)
    return {
        "costs": with_units(with_zone(table, "name", plan.problem.system), cost=plan.problem.system.currency)
    }


def _emissions(plan: Plan) -> Tables:
    """A pollutant that escapes is put down to the technologies by how much of it they make, or by their routes."""
    problem, system, generation = plan.problem, plan.problem.system, plan.generation
    zones, parts = system.zones_of(), []
    escaped = plan.by_period("escaped", [*system.pollutants] * len(zones))
    escaped = escaped.reshape(len(system.pollutants), len(zones), len(problem.timeline))
    for substance, by_zone in zip(("co2", *system.pollutants), (None, *escaped), strict=True):
        names = [name for name in system.assets if problem.given(name, substance)]
        made = np.array([problem.values(name, substance) * generation[name] for name in names])
        if substance == "co2":
            _add_starts(plan, names, made)
        if any(substance == own for _, own, _ in system.routes):
            routed = plan.by_period("routed", [control for *_, control in system.routes])
            for (name, own, control), tonnes in zip(system.routes, routed, strict=True):
                if own == substance and name in names:
                    made[names.index(name)] -= problem.values(control, "removal") * tonnes
        elif by_zone is not None and names:
            at, sums = [zones.index(system.assets[name].zone) for name in names], np.zeros(by_zone.shape)
            np.add.at(sums, at, made)
            made *= (by_zone / np.where(sums > 0, sums, 1))[at]
        parts.append(plan.table("name", names, substance=np.full(made.shape, substance, object), amount=made))
    return {"emissions": with_units(with_zone(stack(parts), "name", system), amount="t/yr")}


def _add_starts(plan: Plan, names: list[str], co2: np.ndarray) -> None:
    for at, name in enumerate(names):
        if plan.problem.given(name, "start_co2") and len(
            starts := plan.program.columns_of("starts", name=name)
        ):
            co2[at] += plan.problem.values(name, "start_co2") * plan.solution.x[starts]


def _prices(plan: Plan) -> Tables:
    system = plan.problem.system
    table = plan.slot_table("zone", system.zones_of(), price=plan.prices, load=plan.loads, unserved=plan.shed)
    return {"prices": with_units(table, price=f"{system.currency}/MWh", load="MW", unserved="MW")}
