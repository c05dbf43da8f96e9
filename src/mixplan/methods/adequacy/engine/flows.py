"""Moves power from sources to sinks: within each zone, and then along the paths that lose least.

Later paths may take back what earlier ones sent, so as much arrives as the lines allow (Onaga 1966).
Each transfer is noted, so that a step can be followed backwards.
"""

import numpy as np

from mixplan.machine_code import inner
from mixplan.methods.adequacy.engine.arrays import NONE, Grid, Network, Scratch

PER_ARC = 1 - 1e-9
"""Of paths that lose the same, this prefers the shortest."""


@inner
def _transfer(scratch: Scratch, length: np.int64) -> int:
    """As much as the places of the next transfer allow. Returns which of them ran out."""
    state, number = scratch.state, scratch.counts[0]
    places, rates = scratch.places[number], scratch.rates[number]
    amount, binding = np.inf, 0
    for at in range(length):
        if rates[at] > 0 and state[places[at]] < amount * rates[at]:
            amount, binding = state[places[at]] / rates[at], at
    for at in range(length):
        state[places[at]] -= amount * rates[at]
    state[places[binding]] = 0.0
    scratch.lengths[number], scratch.binding[number] = length, binding
    if number + 1 < len(scratch.lengths):
        scratch.counts[0] += 1
    return binding


@inner
def _find_paths(network: Network, scratch: Scratch, sources: np.ndarray, nothing: float) -> None:
    """Bellman and Ford's search, as an arc that takes power back gains more than it is given."""
    reach, queue, state, zones = scratch.reach, scratch.queue, scratch.state, len(sources)
    rooms, front, waiting = len(state) - 1 - len(network.tail), 0, 0
    for zone in range(zones):
        has_power = state[sources[zone]] > nothing
        reach[zone], scratch.via[zone], scratch.is_queued[zone] = has_power, NONE, has_power
        if has_power:
            queue[waiting] = zone
            waiting += 1
    for _ in range(zones * zones):
        if not waiting:
            break
        zone = queue[front]
        front, waiting, scratch.is_queued[zone] = front + 1 if front + 1 < zones else 0, waiting - 1, False
        for arc in range(network.first[zone], network.first[zone + 1]):
            head, share = network.head[arc], reach[zone] * network.gain[arc] * PER_ARC
            if share > reach[head] and state[rooms + arc] > nothing:
                reach[head], scratch.via[head] = share, arc
                if not scratch.is_queued[head]:
                    back = front + waiting
                    queue[back if back < zones else back - zones] = head
                    waiting, scratch.is_queued[head] = waiting + 1, True


@inner
def _send(network: Network, scratch: Scratch, sources: np.ndarray, sinks: np.ndarray, nothing: float) -> None:
    state, reach = scratch.state, scratch.reach
    rooms, is_stale = len(state) - 1 - len(network.tail), True
    while True:
        if is_stale:
            _find_paths(network, scratch, sources, nothing)
        # Of the sinks that are reached equally well, the largest comes first.
        zone, best, largest = NONE, 0.0, 0.0
        for other in range(len(sinks)):
            size = state[sinks[other]]
            if size > nothing and (reach[other] > best or (reach[other] == best > 0 and size > largest)):
                zone, best, largest = other, reach[other], size
        if zone == NONE:
            return
        places, rates = scratch.places[scratch.counts[0]], scratch.rates[scratch.counts[0]]
        places[0], rates[0], length, rate = sinks[zone], 1.0, np.int64(1), 1.0
        while scratch.via[zone] != NONE and length + 2 < len(places):
            arc = scratch.via[zone]
            places[length], rates[length] = rooms + network.partner[arc], -rate
            rate /= network.gain[arc]
            places[length + 1], rates[length + 1] = rooms + arc, rate
            zone, length = network.tail[arc], length + 2
        if scratch.via[zone] != NONE:
            return  # Rounding has closed a loop.
        places[length], rates[length] = sources[zone], rate
        is_stale = _transfer(scratch, length + 1) != 0


@inner
def deliver(grid: Grid, scratch: Scratch, stage: int, supply: np.ndarray, step: int) -> bool:
    """Returns whether a sink still lacks anything."""
    state, nothing, sources, sinks = scratch.state, grid.nothing, grid.sources[stage], grid.sinks[stage]
    has_power = lacks = False
    for zone in range(len(sinks)):
        if state[sinks[zone]] > nothing and state[sources[zone]] > nothing:
            number = scratch.counts[0]
            scratch.places[number, 0], scratch.places[number, 1] = sinks[zone], sources[zone]
            scratch.rates[number, 0] = scratch.rates[number, 1] = 1.0
            _transfer(scratch, np.int64(2))
        has_power |= state[sources[zone]] > nothing
        lacks |= state[sinks[zone]] > nothing
    rows = grid.network.row
    if not (has_power and lacks and len(rows)):
        return lacks
    if not scratch.counts[1]:
        scratch.counts[1], rooms = True, len(state) - 1 - len(rows)
        for arc in range(len(rows)):
            state[rooms + arc] = 0.0 if rows[arc] == NONE else supply[rows[arc], step]
    _send(grid.network, scratch, sources, sinks, nothing)
    lacks = False
    for zone in range(len(sinks)):
        lacks |= state[sinks[zone]] > nothing
    return lacks
