"""Fits a history, and generates years like it.

A year is made in four steps: scores that persist in time, coupled between series by a copula, turned into
hourly output by the marginals, and refined to quarter hours.
"""

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special
from scipy.stats import qmc

from mixplan.series.sequences.marginals import Marginals, fit_marginals
from mixplan.series.sequences.persistence import Persistence, fit_persistence
from mixplan.series.sequences.quarter_hours import QuarterHours, assume_quarter_hours, fit_quarter_hours
from mixplan.series.sequences.resampling import Resampled, resample
from mixplan.series.sequences.spec import AssumedFluctuation, Step
from mixplan.series.sequences.vine import Pair, couple, fit_vine
from mixplan.tables import units_of, with_units

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Generator:
    history: Resampled
    marginals: dict[str, Marginals]
    """In the order of the vine: wind before PV, which says nothing at night."""
    pairs: list[Pair]
    persistence: Persistence
    assumed: AssumedFluctuation

    def year(self, draw: int, seed: int, step: Step) -> pd.DataFrame:
        """One year in the history's layout and on its calendar, which depends on `seed` and `draw` alone."""
        return self.years([draw], seed, step).drop(columns="draw")

    def years(self, draws: int | Iterable[int], seed: int, step: Step) -> pd.DataFrame:
        """The given draws, or that many from draw 0, one below the other, with the column `draw` in front."""
        numbers = list(range(draws) if isinstance(draws, int) else draws)
        history = self.history.at(step)
        columns = {name: np.tile(history[name].to_numpy(), (len(numbers), 1)) for name in history}
        for row, draw in enumerate(numbers):
            for name, output in self._weather(draw, seed, step).items():
                columns[name][row] = output
        flat = {name: values.ravel() for name, values in columns.items()}
        years = pd.DataFrame({"draw": np.repeat(numbers, len(history)), **flat}, copy=False)
        return with_units(years, **units_of(history))

    @cached_property
    def quarter_hours(self) -> dict[str, QuarterHours]:
        """Fitted on first use, since hourly years need neither the work nor the assumption."""
        if self.history.shows_quarters:
            return {
                name: fit_quarter_hours(self.history.quarterly[name].to_numpy(), marginals)
                for name, marginals in self.marginals.items()
            }
        log.warning(
            "the history has no 15-minute values, so fluctuations within the hour are assumed: "
            "%s, with a standard deviation of %g of full output",
            self.assumed.distribution,
            self.assumed.sd,
        )
        return {
            name: assume_quarter_hours(self.history.hourly[name].to_numpy(), marginals, self.assumed)
            for name, marginals in self.marginals.items()
        }

    def _weather(self, draw: int, seed: int, step: Step) -> dict[str, np.ndarray]:
        seed %= 2**64
        random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(draw,)))
        level = _yearly_level(draw, seed, len(self.marginals))
        scores = couple(self.pairs, self.persistence.draw(random, level))
        hourly = {
            name: self.marginals[name].output(row) for name, row in zip(self.marginals, scores, strict=True)
        }
        if step == "1h":
            return hourly
        return {name: self.quarter_hours[name].refine(output, random) for name, output in hourly.items()}


def fit(history: pd.DataFrame, assumed: AssumedFluctuation | None = None) -> Generator:
    """`history` has `time`, perhaps loads, inflows and prices, and a column from 0 to 1 for each weather series.

    `assumed` serves only where the history's steps are longer than 15 minutes.
    """
    resampled = resample(history)
    time = pd.DatetimeIndex(resampled.hourly["time"])
    fitted = {name: fit_marginals(time, resampled.hourly[name].to_numpy()) for name in resampled.names}
    marginals = {name: fitted[name] for name in sorted(fitted, key=lambda name: (fitted[name].solar, name))}
    output = np.stack([resampled.hourly[name].to_numpy() for name in marginals])
    pairs = fit_vine(output, list(marginals.values()))
    persistence = fit_persistence(output, list(marginals.values()), pairs)
    return Generator(resampled, marginals, pairs, persistence, assumed or AssumedFluctuation())


def _yearly_level(draw: int, seed: int, count: int) -> np.ndarray:
    """Good and poor years follow a scrambled Sobol sequence, so that even a few cover the range evenly."""
    sequence = qmc.Sobol(count, rng=seed)
    if skipped := draw % sequence.maxn:
        sequence.fast_forward(skipped)
    return special.ndtri(np.clip(sequence.random(1)[0], 1e-9, 1 - 1e-9))
