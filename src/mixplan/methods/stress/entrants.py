"""The plans that enter a stress test."""

from dataclasses import dataclass

import pandas as pd

from mixplan.errors import InputError, unknown
from mixplan.methods.operating.building import SMALLEST_BUILD
from mixplan.methods.stress.settings import Settings
from mixplan.model.problem import Problem
from mixplan.model.reported import full_names
from mixplan.tables import Tables


@dataclass(frozen=True)
class Entrant:
    study: str
    name: str
    tables: Tables


def entrants_of(problem: Problem, settings: Settings, studies: dict[str, Tables]) -> list[Entrant]:
    entrants = []
    for study in settings.other_studies():
        plans = _plans(study, studies[study]["summary"], settings.plans.get(study))
        for plan in plans:
            own = {
                name: rows[rows["plan"] == plan] for name, rows in studies[study].items() if "plan" in rows
            }
            _check_builds(study, own, problem)
            entrants.append(Entrant(study, study if len(plans) == 1 else f"{study}: {plan}", own))
    return entrants


def _plans(study: str, summary: pd.DataFrame, named: tuple[str, ...] | None) -> list[str]:
    found = summary[summary["status"].isin(["optimal", "time_limit"]) & summary["cost"].notna()]
    for plan in named or ():
        if plan not in set(found["plan"]):
            raise InputError(f"plans: {unknown(f'plan of {study}', plan, found['plan'])}")
    if "chosen" in found and not named:
        found = found[found["chosen"].eq(True)]
    if found.empty:
        raise InputError(
            f"the study {study} has no plan with builds and a cost to test; leave it out of `studies`"
        )
    return list(dict.fromkeys(named or found["plan"]))


def _check_builds(study: str, tables: Tables, problem: Problem) -> None:
    system, capacity = problem.system, tables["capacity"]
    if not system.fleet:
        return
    if "new" not in capacity or capacity["new"].isna().any() or set(capacity["year"]) != set(system.periods):
        raise InputError(
            f"the study {study} does not plan builds for the periods {', '.join(map(str, system.periods))}; "
            "a stress test compares plans of one case with the same periods"
        )
    fleets = pd.concat(tables[name] for name in ("capacity", "lines") if name in tables)
    if strangers := set(full_names(fleets[fleets["new"] > SMALLEST_BUILD])) - {*system.fleet, *system.lines}:
        raise InputError(
            f"the study {study} builds {', '.join(sorted(strangers))}, which this case or scenario lacks"
        )
