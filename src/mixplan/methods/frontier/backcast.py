"""Sets plans against the capacity and generation that were observed in past years."""

import logging

import numpy as np
import pandas as pd

from mixplan.case.parameter_table import Row, read_rows
from mixplan.case.system import System
from mixplan.case.vocabulary import TRADE
from mixplan.errors import Faults, InputError, Place, unknown
from mixplan.reading.spec import TableFile
from mixplan.reading.text import fold
from mixplan.reading.units import converts, factor
from mixplan.tables import Tables, with_units

log = logging.getLogger(__name__)

UNITS = {"capacity": "MW", "generation": "MWh/yr"}
_SPELLINGS = {"existing": "capacity", "装机容量": "capacity", "发电量": "generation"}


def read_observed(table: TableFile, system: System) -> pd.DataFrame:
    """`year, technology, quantity, observed`, from any layout that a parameter table may have."""
    faults = Faults()
    places: dict[tuple[int, str, str], Place] = {}
    records = []
    for row in read_rows(table, faults):
        with faults.gathering(row.place):
            year, name, quantity = key = _subject(row, system)
            if key in places:
                raise InputError(f"{name}'s {quantity} in {year} is given already, in row {places[key].row}")
            places[key] = row.place
            records.append((*key, _amount(row, quantity)))
    faults.raise_any()
    observed = pd.DataFrame(records, columns=["year", "technology", "quantity", "observed"])
    inside, horizon = observed["year"].isin(system.years), f"{system.periods[0]} to {system.end}"
    if not inside.any():
        raise InputError(f"nothing is observed in the years of the case, {horizon}", table.file.place)
    if not inside.all():
        log.warning(f"{table.file.place}: the years outside {horizon} are left out")
    if not observed["year"][inside].isin(system.periods).all():
        log.warning(
            f"{table.file.place}: some years start no period, and are set against the plan for their "
            "period's first year; yearly periods give a fairer back-cast"
        )
    return observed[inside].sort_values(["quantity", "year"], kind="stable")


def backcast(observed: pd.DataFrame, tables: Tables, system: System) -> Tables:
    """Each observation beside each plan's value in the period that holds its year."""
    periods = np.array(system.periods)[np.searchsorted(system.periods, observed["year"], side="right") - 1]
    planned = pd.concat(
        tables[quantity].rename(columns={"year": "period", quantity: "planned"}).assign(quantity=quantity)
        for quantity in UNITS
    )
    planned = planned.groupby(["plan", "period", "technology", "quantity"], as_index=False)["planned"].sum()
    plans = tables["generation"][["plan"]].drop_duplicates()
    table = plans.merge(observed.assign(period=periods), how="cross")
    table = table.merge(planned, how="left", on=["plan", "period", "technology", "quantity"])
    table = table.fillna({"planned": 0.0}).assign(unit=table["quantity"].map(UNITS))
    table = table[["plan", "year", "period", "technology", "quantity", "observed", "planned", "unit"]]
    misses = table.assign(miss=(table["planned"] - table["observed"]).abs())
    sums = misses.groupby(["plan", "quantity"], sort=False)[["miss", "observed"]].sum()
    errors = (sums["miss"] / sums["observed"].where(sums["observed"] > 0)).rename("error").reset_index()
    return {
        "backcast": with_units(table, observed="see unit", planned="see unit"),
        "backcast_errors": with_units(errors, error="share"),
    }


def _subject(row: Row, system: System) -> tuple[int, str, str]:
    technologies = system.technologies | system.excluded
    names = {fold(name): name for name in technologies}
    quantity = _SPELLINGS.get(row.parameter, row.parameter)
    if fold(row.name) not in names:
        raise InputError(unknown("technology", row.name, technologies))
    if quantity not in UNITS:
        raise InputError(unknown("quantity", row.parameter, UNITS))
    name = names[fold(row.name)]
    if row.zone:
        raise InputError(
            f"the back-cast is of all zones together; give {name}'s {quantity} as one sum, with no zone"
        )
    if row.year is None:
        raise InputError(f"{name}'s {quantity} has no year")
    if quantity == "capacity" and technologies[name].kind in TRADE:
        raise InputError(
            f"{name} is an {technologies[name].kind}, which has no capacity in a plan; leave that cell blank"
        )
    return row.year, name, quantity


def _amount(row: Row, quantity: str) -> float:
    if row.value is None or row.value < 0 or row.growth is not None:
        raise InputError(f"{row.name}'s {quantity} must be one value, of 0 or more and without growth")
    if not row.unit:
        return row.value
    is_energy = quantity == "generation" and converts(row.unit, "MWh")
    return row.value * factor(row.unit, "MWh" if is_energy else UNITS[quantity])
