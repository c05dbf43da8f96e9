"""Each unit's chain of up and down, drawn a spell at a time from a stream of its own."""

import math

import numpy as np

from mixplan.machine_code import inner
from mixplan.methods.adequacy.engine.arrays import Terms, Units

# SplitMix64 (Steele, Lea and Flood 2014), whose stream can start anywhere at no cost.
GOLDEN, FIRST, SECOND = map(np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))
LOW_HALF, HALF = np.uint64(2**32 - 1), np.uint64(32)
STEEP = 64
LOGS = np.log(np.arange(4097).clip(1) / 4096)
"""From the entry `STEEP` on, straight lines between these miss the mean spell by under a millionth."""


@inner
def _mixed(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * SECOND
    return bits ^ (bits >> np.uint64(31))


@inner
def _spell(bits: np.uint64, scale: float) -> int:
    """Its steps, from 32 random bits. The logarithm would take most of a year's time, and comes from a table."""
    entry, rest = bits >> np.uint64(20), np.int64(bits & np.uint64(2**20 - 1)) + 0.5
    if entry < STEEP:
        logarithm = math.log((np.int64(bits) + 0.5) * 2.0**-32)
    else:
        logarithm = LOGS[entry] + (LOGS[entry + np.uint64(1)] - LOGS[entry]) * (rest * 2.0**-20)
    return 1 + int(min(logarithm * scale, 2.0**40))


@inner
def take_out(
    units: Units, terms: Terms, profiles: np.ndarray, supply: np.ndarray, year: int, steps: int
) -> None:
    of_year = _mixed(np.uint64(year + 1) * GOLDEN)
    for unit in range(len(units.term)):
        stream, term, size = _mixed(units.key[unit] ^ of_year), units.term[unit], units.size[unit]
        row, profile = supply[terms.row[term]], profiles[terms.profile[term]]
        up, down, bits = units.spells[unit, 0], units.spells[unit, 1], _mixed(stream)
        is_down = (np.int64(bits >> HALF) + 0.5) * 2.0**-32 < units.outage_rate[unit]
        start = 0 if is_down else _spell(bits & LOW_HALF, up)
        while start < steps:
            stream += GOLDEN
            bits = _mixed(stream)
            end = start + _spell(bits >> HALF, down)
            row[np.uint64(start)] -= size * profile[np.uint64(start)]
            if end > start + 1:
                for step in range(np.uint64(start + 1), np.uint64(min(end, steps))):
                    row[step] -= size * profile[step]
            start = end + _spell(bits & LOW_HALF, up)
