"""The workflow's steps in one process, for notebooks. Nothing is written, and nothing is reused."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from mixplan.case.reading.yaml_file import Document
from mixplan.case.resolve import resolve
from mixplan.case.scenario import Scenario
from mixplan.case.schema import Case, read_case
from mixplan.case.strict import Block, parse
from mixplan.case.system import SYSTEM
from mixplan.case.unused import Inputs, warn_of_unused
from mixplan.economy.prepare import read_economy, split_economy
from mixplan.errors import Faults, InputError, MixplanError, Place, unknown
from mixplan.methods import METHODS, MethodName, implementation, settings_of
from mixplan.methods.collect import collect, combined
from mixplan.methods.failures import explain
from mixplan.methods.operating.headline import operate_headline
from mixplan.methods.sequences.credit import with_computed_credit
from mixplan.methods.task import Task
from mixplan.model.problem import Problem
from mixplan.model.timeline import Timeline
from mixplan.series.cut import cut_year
from mixplan.series.history import read_history
from mixplan.series.slots import Slots
from mixplan.series.spec import LOAD
from mixplan.solve.solver import Context
from mixplan.solve.spec import SolverSpec
from mixplan.tables import read_results as read_results
from mixplan.usage import watching


def load_case(
    path: str | Path,
    *,
    scale: Mapping[str, float] | None = None,
    exclude: Sequence[str] = (),
    parameters: Sequence[str | Path] = (),
    seed: int = 1,
) -> Problem:
    """Reads, checks and prepares a `case.yaml`. The keywords are those of a scenario."""
    case = read_case(Path(path))
    changes = {"scale": dict(scale or {}), "exclude": exclude, "parameters": list(parameters)}
    scenario = _parse(Scenario, "load_case", changes)
    for name in sorted(set(scenario.exclude) - set(case.technologies)):
        raise InputError(f"exclude: {unknown('technology', name, case.technologies)}")
    problem = prepare(case, scenario, seed)
    if LOAD in case.series and (cause := case.lacks_demand(problem.given(SYSTEM, "demand"))):
        raise InputError(cause, Place(str(path)))
    return problem


def run(
    case: Problem | str | Path,
    method: MethodName = "least_cost",
    settings: Mapping[str, Any] | None = None,
    *,
    solver: Mapping[str, Any] | None = None,
    seed: int = 1,
    threads: int = 1,
    studies: Mapping[str, dict[str, pd.DataFrame]] | None = None,
    operate: bool | None = None,
) -> dict[str, pd.DataFrame]:
    """The result tables by name. `studies` holds earlier results that the settings name."""
    problem = case if isinstance(case, Problem) else load_case(case, seed=seed)
    if method not in METHODS:
        raise InputError(unknown("method", method, METHODS))
    chosen = _parse(settings_of(method), "settings", settings)
    for key, cause in chosen.faults([*problem.system.technologies, *problem.system.excluded]):
        raise InputError(f"settings: {key}: {cause}")
    for name in sorted(set(chosen.other_studies()) - set(studies or {})):
        raise InputError(f"settings: {unknown('study', name, studies or {})}; pass its tables in `studies`")
    context, module = Context(_parse(SolverSpec, "solver", solver), seed, threads), implementation(method)
    with watching() as usage:
        programs = module.formulate(problem, chosen)
        tasks = [
            Task(problem, programs, chosen, context, part, dict(studies or {}), operate)
            for part in chosen.parts()
        ]
        parts = list(map(module.search, tasks))
    if chosen.leaves_a_plan:
        parts.append(operate_headline(problem, combined(method, chosen, parts), context, operate))
    tables = collect(method, chosen, {"base": parts})
    if "conflicts" in tables and tables["generation"].empty:
        reasons = explain(tables["conflicts"], None)
        raise MixplanError("\n".join([f"there is no plan: {tables['summary']['status'][0]}", *reasons]))
    if problem.inputs:
        usage.add(problem.inputs.usage)
        warn_of_unused(
            [(problem.system, problem.inputs.cells)], [*problem.time.stated(), *chosen.stated()], usage
        )
    return tables


def prepare(case: Case, scenario: Scenario, seed: int, origin: Place | None = None) -> Problem:
    faults, system, history = Faults(), case.system(scenario.exclude), None
    with faults.gathering():
        resolved = resolve(system, (*case.tables, *scenario.parameters), scenario.scale, origin)
    with faults.gathering(), watching() as usage:
        history = weather = read_history(case.series, case.time.align) if case.series else None
        if history is not None and case.time.weather == "generated":
            from mixplan.series.sequences.generator import fit

            weather = fit(history).years(range(case.time.years), seed, "1h")
        slots = Slots.from_table(cut_year(weather, case.time_mode, case.time, seed)["slots"])
    with faults.gathering():
        table = read_economy(case.economy, case.currency) if case.economy else None
    faults.raise_any()
    economy = None
    with watching() as later:
        if case.economy and table:
            file = case.economy.table.label
            economy = split_economy(
                table, case.economy.split, file, system, resolved.parameters, resolved.cells
            )
        problem = Problem(
            system, resolved.parameters, Timeline.of(system), slots, history, case.time, economy
        )
        problem = with_computed_credit(problem, seed)
    usage.add(later)
    return replace(problem, inputs=Inputs(resolved.cells, usage))


def _parse(block: type[Block], argument: str, given: Mapping[str, Any] | None) -> Block:
    return parse(block, Document(argument, dict(given or {})), Path())
