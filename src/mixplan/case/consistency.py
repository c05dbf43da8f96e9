"""Checks on a case's numbers taken together. Each says what to do about it."""

import logging
from collections.abc import Iterator

import numpy as np

from mixplan.case.parameters import Key, Parameters
from mixplan.case.system import SYSTEM, System, split_key
from mixplan.errors import Faults, Place, unknown
from mixplan.series.spec import LOAD

log = logging.getLogger(__name__)

# The parameter at whose row to point, if any, and what is wrong.
Finding = tuple[Key | None, str]


def check_consistency(
    system: System, parameters: Parameters, places: dict[Key, Place], table: Place, faults: Faults
) -> None:
    for check in (_technologies, _fuels, _annuities, _demand, _carbon, _controls, _correlations):
        for key, cause in check(system, parameters):
            faults.add(cause, places[key] if key else table)
    for doubt in (_free_of_charge, _free_to_emit, _always_running):
        for key, cause in doubt(system, parameters):
            log.warning(f"{places[key] if key else table}: {cause}")


def _technologies(system: System, parameters: Parameters) -> Iterator[Finding]:
    named = {name for name, _ in parameters.tracks}
    for name, technology in system.technologies.items():
        if name not in named:
            yield None, f"{name} has no row, so it would be free; give its costs or remove it"
        elif technology.kind == "storage" and not parameters.given(name, "duration"):
            yield None, f"the storage {name} needs a duration, in hours at full power"


def _fuels(system: System, parameters: Parameters) -> Iterator[Finding]:
    for name, technology in system.technologies.items():
        if technology.fuel and not parameters.given(name, "fuel_use"):
            if any(parameters.given(technology.fuel, what) for what in ("price", "supply_limit")):
                yield None, f"{name} burns {technology.fuel} but has no fuel_use, so its fuel would be free"
        elif parameters.given(name, "fuel_use") and not technology.fuel:
            yield (name, "fuel_use"), f"{name} has a fuel_use but no `fuel` in the case"


def _annuities(system: System, parameters: Parameters) -> Iterator[Finding]:
    if system.investment != "annuity" or system.discount_rate:
        return
    for name in system.fleet:
        for cost in ("investment", "build_charge"):
            if parameters.yearly(name, cost, "high").any() and not parameters.given(name, "lifetime"):
                yield (name, cost), f"{name} needs a lifetime: at a rate of 0 an endless annuity is nothing"


def _demand(system: System, parameters: Parameters) -> Iterator[Finding]:
    has_load, has_demand = LOAD in system.series, parameters.given(SYSTEM, "demand")
    if system.has_economy and has_demand:
        yield (SYSTEM, "demand"), "with an economy, demand is a result; use economy.demand_index"
    if parameters.given(SYSTEM, "reserve_margin") and not (has_load or parameters.given(SYSTEM, "peak")):
        yield (SYSTEM, "reserve_margin"), "a reserve margin needs system.peak or a load series"


def _carbon(system: System, parameters: Parameters) -> Iterator[Finding]:
    for dependant, needed in (("purchase_limit", "free_quota"), ("carbon_penalty", "purchase_limit")):
        if parameters.given(SYSTEM, dependant) and not parameters.given(SYSTEM, needed):
            yield (SYSTEM, dependant), f"{dependant} has no effect without system.{needed}"
    if parameters.given(SYSTEM, "carbon_penalty"):
        at_starts = np.array(system.periods) - system.periods[0]
        margin = parameters.yearly(SYSTEM, "carbon_penalty") - parameters.yearly(SYSTEM, "carbon_price")
        if (margin[at_starts] < 0).any():
            year = system.periods[int(np.argmax(margin[at_starts] < 0))]
            yield (SYSTEM, "carbon_penalty"), f"carbon_penalty is below carbon_price in {year}; raise it"


def _controls(system: System, parameters: Parameters) -> Iterator[Finding]:
    for control in system.controls:
        if not parameters.given(control, "removal"):
            yield None, f"the control {control} needs a removal: the share of each tonne that it takes out"


def _correlations(system: System, parameters: Parameters) -> Iterator[Finding]:
    seen: set[frozenset[str]] = set()
    for first, second, _ in system.correlations:
        for text in (first, second):
            if split_key(text) not in parameters.tracks:
                known = (".".join(key) for key in parameters.tracks)
                yield None, f"the case's correlations name an {unknown('parameter', text, known)}"
        if first == second or frozenset((first, second)) in seen:
            yield None, f"the case's correlations pair {first} with {second} once too often"
        seen.add(frozenset((first, second)))


def _free_of_charge(system: System, parameters: Parameters) -> Iterator[Finding]:
    """A row with a value of 0 says that it is meant."""
    given = parameters.given
    for name in system.fleet:
        has_room = parameters.yearly(name, "capacity_limit") > parameters.yearly(name, "existing")
        can_grow = has_room.any() and parameters.yearly(name, "build_limit").any()
        if can_grow and not (given(name, "investment") or given(name, "build_charge")):
            yield None, f"{name} has no investment, so it is built for free; give one, or a build_limit of 0"
    for name, item in system.technologies.items():
        is_bought = item.kind == "import" or (item.kind == "dispatchable" and not item.is_renewable)
        if is_bought and not (item.fuel or given(name, "variable_cost")):
            yield None, f"{name} has no variable_cost and no fuel, so its energy is free"
    for fuel in (fuel for fuel in system.fuels if not given(fuel, "price")):
        burners = [name for name, item in system.technologies.items() if item.fuel == fuel]
        # A plant's variable_cost may stand for its fuel.
        if unpaid := [name for name in burners if not given(name, "variable_cost")]:
            yield None, f"{fuel} has no price, so {', '.join(unpaid)} burns it for free"
    for control in (control for control in system.controls if not given(control, "treatment_cost")):
        if given(control, "removal") and parameters.yearly(control, "removal").any():
            yield None, f"the control {control} has no treatment_cost, so it cleans for free"


def _free_to_emit(system: System, parameters: Parameters) -> Iterator[Finding]:
    given = parameters.given
    rules = [
        what for what in ("co2_cap", "co2_budget", "co2_peak_year", "carbon_price") if given(SYSTEM, what)
    ]
    may_emit = [name for name, item in system.technologies.items() if item.fuel or item.kind == "import"]
    if not (system.has_economy or any(given(name, "co2") for name in system.technologies)):
        may_emit = system.sources
    if rules and (exempt := [name for name in may_emit if not given(name, "co2")]):
        yield (
            (SYSTEM, rules[0]),
            f"there is no co2 row for {', '.join(exempt)}, so {rules[0]} counts none from there",
        )
    if given(SYSTEM, "free_quota") and not given(SYSTEM, "carbon_price"):
        yield (
            (SYSTEM, "free_quota"),
            "there is no carbon_price, so CO2 beyond the free_quota is bought for free",
        )
    for pollutant in (name for name in system.pollutants if given(name, "allowance")):
        if not any(given(name, pollutant) for name in system.technologies):
            yield (
                (pollutant, "allowance"),
                f"no technology has a row {pollutant}, so its allowance limits nothing",
            )


def _always_running(system: System, parameters: Parameters) -> Iterator[Finding]:
    for name in system.of_kind("variable"):
        limited = any(parameters.given(name, what) for what in ("availability", "utilisation"))
        if not (limited or system.technologies[name].series):
            yield None, f"{name} is variable but has no series and no availability, so it always runs"
