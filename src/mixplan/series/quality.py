"""Gaps, spikes and flat runs in a series."""

import logging

import numpy as np
import pandas as pd

from mixplan.errors import Faults, InputError, Place
from mixplan.numbers import listed
from mixplan.reading.units import amount
from mixplan.series.record import DAY, HOUR, Record, in_words, is_night_of_clock_change
from mixplan.series.spec import kind_of

log = logging.getLogger(__name__)

MOST_GAPS_NAMED = 5
LONGEST_STRAIGHT_FILL = 3 * HOUR
SHORTEST_FLAT_RUN = DAY
FEWEST_VALUES_TO_JUDGE = 20


def runs(flags: np.ndarray) -> list[tuple[int, int]]:
    """The first position and the length of each stretch that is true."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return [(int(start), int(end - start)) for start, end in edges]


def without_gaps(record: Record, fill: str | None) -> Record:
    """Drops blank ends and fills the gaps that `fill` allows. Any other gap is an error."""
    record = _without_blank_ends(record)
    gaps = runs(record.values.isna().to_numpy())
    allowed = _duration(fill, record) if fill else pd.Timedelta(0)
    if too_long := [gap for gap in gaps if gap[1] * record.step > allowed]:
        raise_gaps(record, too_long)
    if not gaps:
        return record
    log.warning(f"{record.origin}: filled {summary_of_gaps(record, gaps)}")
    return record.holding(_filled(record, gaps))


def _duration(fill: str, record: Record) -> pd.Timedelta:
    try:
        return min(amount(fill, "h"), 1e6) * HOUR
    except InputError as error:
        raise InputError(f"fill: {error}", Place(record.origin)) from None


def _without_blank_ends(record: Record) -> Record:
    values = record.values
    kept = values.loc[values.first_valid_index() : values.last_valid_index()]
    if kept.count() < 2:
        raise InputError("there are fewer than two values", Place(record.origin))
    if len(kept) < len(values):
        log.warning(
            f"{record.origin}: there are values only from {record.at(kept.index[0])} to "
            f"{record.at(kept.index[-1])}; the blank {in_words((len(values) - len(kept)) * record.step)} "
            "outside are left out"
        )
    return record.holding(kept)


def summary_of_gaps(record: Record, gaps: list[tuple[int, int]]) -> str:
    start, longest = max(gaps, key=lambda gap: gap[1])
    words = f"{in_words(longest * record.step)} from {record.at(record.values.index[start])}"
    if len(gaps) == 1:
        return f"a gap of {words}"
    total = in_words(sum(length for _, length in gaps) * record.step)
    return f"{len(gaps)} gaps of {total} in all; the longest is {words}"


def raise_gaps(record: Record, gaps: list[tuple[int, int]]) -> None:
    faults, place, times = Faults(), Place(record.origin), record.values.index
    for start, length in gaps[:MOST_GAPS_NAMED]:
        missing = f"{in_words(length * record.step)} missing from {record.at(times[start])}"
        faults.add(missing + clock_change_hint(record, start, length), place)
    if len(gaps) > MOST_GAPS_NAMED:
        faults.add(f"there are {summary_of_gaps(record, gaps)}", place)
    hours = np.ceil(max(length for _, length in gaps) * record.step / HOUR)
    faults.add(f"gaps are filled only on request: `fill: {hours:.0f} h` would fill these", place)
    faults.raise_any()


def clock_change_hint(record: Record, start: int, length: int) -> str:
    time = record.values.index[start]
    is_likely = length * record.step == HOUR and is_night_of_clock_change(time)
    return f"; if the clocks went forward on {time:%Y-%m-%d}, set `time_zone`" if is_likely else ""


def _filled(record: Record, gaps: list[tuple[int, int]]) -> pd.Series:
    """A straight line across a long gap would put sun in the night, so those follow the days around them."""
    values = record.values
    straight = values.interpolate()
    time_of_day = np.arange(len(values)) % (DAY // record.step)
    filled = values.groupby(time_of_day).transform(lambda days: days.interpolate(limit_direction="both"))
    for start, length in gaps:
        if length * record.step <= LONGEST_STRAIGHT_FILL:
            filled.iloc[start : start + length] = straight.iloc[start : start + length]
    return filled.fillna(straight)


def oddities(record: Record) -> dict[str, str]:
    """A warning for each kind that the series has."""
    if record.values.count() < FEWEST_VALUES_TO_JUDGE or record.values.nunique() < 2:
        return {}
    return {
        kind: said for kind, said in (("spikes", _spike(record)), ("flat runs", _flat_run(record))) if said
    }


def warn_of_oddities(by_series: dict[str, dict[str, str]]) -> None:
    """Of a series that differs by zone, each kind is shown in its first zone, and the others are named."""
    alike: dict[tuple[str, str], list[str]] = {}
    for series, found in by_series.items():
        for kind in found:
            alike.setdefault((kind_of(series), kind), []).append(series)
    for (_, kind), (first, *others) in alike.items():
        log.warning(
            by_series[first][kind] + (f". There are {kind} in {listed(others)} too" if others else "")
        )


def _spike(record: Record) -> str | None:
    """A spike lies outside the usual range by more than that range is wide."""
    values = record.values
    low, high = values.quantile(0.005, "higher"), values.quantile(0.995, "lower")
    excess = np.maximum(low - values, values - high)
    if count := (excess > (high - low or abs(high) or np.inf)).sum():
        worst = excess.idxmax()
        return (
            f"{record.origin}: a spike of {values[worst]:g} at {record.at(worst)}"
            + (f", and {count - 1} more" if count > 1 else "")
            + f", where 99% of the values lie from {low:g} to {high:g}; "
            "`valid: [LOWEST, HIGHEST]` turns values outside that range into gaps"
        )
    return None


def _flat_run(record: Record) -> str | None:
    repeats = runs(np.diff(record.values.to_numpy()) == 0)
    flat = [(start, count + 1) for start, count in repeats if count >= 5]
    if flat := [run for run in flat if run[1] * record.step >= SHORTEST_FLAT_RUN]:
        start, length = max(flat, key=lambda run: run[1])
        return (
            f"{record.origin}: flat at {record.values.iloc[start]:g} for {in_words(length * record.step)} "
            f"from {record.at(record.values.index[start])}"
            + (f", and for a day or more in {len(flat) - 1} other places" if len(flat) > 1 else "")
            + "; a meter may have stuck"
        )
    return None
