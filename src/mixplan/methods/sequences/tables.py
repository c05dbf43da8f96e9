"""The result tables of the method."""

import logging

import numpy as np
import pandas as pd

from mixplan.methods.sequences.credit import can_be_credited, credit_beside_history
from mixplan.methods.sequences.settings import Settings
from mixplan.model.problem import Problem
from mixplan.series.sequences.fits import fits_table
from mixplan.series.sequences.generator import fit
from mixplan.series.sequences.measures import describe_misses
from mixplan.series.sequences.resampling import weather_names
from mixplan.series.sequences.validation import validation_table
from mixplan.series.slots import load_names
from mixplan.tables import Tables, with_units
from mixplan.usage import note

WEEK = pd.Timedelta(days=7)

log = logging.getLogger(__name__)


def sequence_tables(problem: Problem, history: pd.DataFrame, settings: Settings, seed: int) -> Tables:
    generator = fit(history, settings.fluctuation)
    for name in problem.system.series:
        note(f"series.{name}")
    if generator.history.shows_quarters and "fluctuation" in settings.model_fields_set:
        log.warning("the setting `fluctuation` is not used, since the history shows its own quarter hours")
    years = generator.years(settings.years, seed, settings.step)
    validation = validation_table(generator, years, settings.step)
    if misses := describe_misses(validation):
        log.warning(f"the generated years differ from the history by more than the tolerance in {misses}")
    tables = {
        "sequences": _long(years, generator.history.names),
        "fits": fits_table(generator, settings.step),
        "validation": validation,
        "sample": _sample(generator.history.at(settings.step), generator.year(0, seed, settings.step)),
    }
    if can_be_credited(problem):
        tables["credit"] = credit_beside_history(problem, generator.years(settings.years, seed, "1h"))
    return tables


def _long(wide: pd.DataFrame, names: list[str], label: str = "draw") -> pd.DataFrame:
    """A row for each value, in the order of series, `label` and time."""
    columns = {name: np.tile(wide[name].to_numpy(), len(names)) for name in (label, "time")}
    columns["series"] = np.repeat(np.array(names, dtype=object), len(wide))
    columns["value"] = np.concatenate([wide[name] for name in names])
    return with_units(pd.DataFrame(columns, copy=False), value="share")


def _sample(history: pd.DataFrame, year: pd.DataFrame) -> pd.DataFrame:
    """The same week of both: that of the peak load, or else one in the middle."""
    time = history["time"]
    middle = time[
        history[loads].sum(axis=1).idxmax() if (loads := load_names(history)) else len(history) // 2
    ]
    start = max(min(middle - WEEK / 2, time.iloc[-1] - WEEK).floor("D"), time[0])
    week = time.between(start, start + WEEK, inclusive="left")
    both = [history[week].assign(basis="history"), year[week].assign(basis="generated")]
    return _long(pd.concat(both), weather_names(history), "basis")
