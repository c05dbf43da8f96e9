"""One step of a year: forwards for its losses, and backwards for what one more MW would have saved."""

import numpy as np

from mixplan.machine_code import inner
from mixplan.methods.adequacy.engine.arrays import NONE, Course, Desk, Grid, Scratch
from mixplan.methods.adequacy.engine.flows import deliver


@inner
def run_step(grid: Grid, scratch: Scratch, supply: np.ndarray, step: int) -> bool:
    """Moves the stores' levels. Returns whether a shortfall is left in the state."""
    stores, state, offered = grid.stores, scratch.state, scratch.offered
    zones, count = len(grid.areas), len(stores.energy)
    scratch.counts[0] = scratch.counts[1] = 0
    is_short = has_room = False
    for zone in range(zones):
        margin = supply[zone, step]
        state[zone], state[zones + zone] = (margin, 0.0) if margin > 0 else (0.0, -margin)
        is_short |= margin < -grid.nothing
    for store in range(count):
        gives, takes = 2 * zones + store, 2 * zones + count + store
        held = (
            scratch.level[store] * stores.kept[store] + supply[zones + 2 * count + store, step] * grid.hours
        )
        above_floor = (held - stores.floor[store] * stores.energy[store]) / stores.spent[store]
        room = (stores.energy[store] - held) / stores.gained[store]
        state[gives] = offered[gives] = max(min(supply[zones + store, step], above_floor), 0.0)
        state[takes] = offered[takes] = max(min(supply[zones + count + store, step], room), 0.0)
        scratch.held[store] = held
        has_room |= state[takes] > grid.nothing
    for stage in range(len(grid.sinks)):
        if is_short if stage < grid.serving else has_room:
            lacks = deliver(grid, scratch, stage, supply, step)
            is_short = lacks if stage < grid.serving else is_short
    for store in range(count):
        gives, takes = 2 * zones + store, 2 * zones + count + store
        level = scratch.held[store] - (offered[gives] - state[gives]) * stores.spent[store]
        level += (offered[takes] - state[takes]) * stores.gained[store]
        scratch.level[store] = min(level, stores.energy[store])
    return is_short


@inner
def _undo_transfers(scratch: Scratch, worth: np.ndarray) -> None:
    """A transfer grows with the place that ran out, and draws on the others for that."""
    for number in range(scratch.counts[0] - 1, -1, -1):
        places, rates, binding = scratch.places[number], scratch.rates[number], scratch.binding[number]
        drawn = 0.0
        for at in range(scratch.lengths[number]):
            drawn += rates[at] * worth[places[at]]
        worth[places[binding]] -= drawn / rates[binding]


@inner
def _undo_offers(grid: Grid, desk: Desk, by_energy: np.ndarray, supply: np.ndarray, step: int) -> None:
    """What a store offered was set by its power or else by its level."""
    stores, worth, offered = grid.stores, desk.worth, desk.scratch.offered
    zones, count = len(grid.areas), len(stores.energy)
    for store in range(count):
        gives, takes, of_held = 2 * zones + store, 2 * zones + count + store, worth.level[store]
        of_giving = worth.state[gives] - of_held * stores.spent[store]
        of_taking = worth.state[takes] + of_held * stores.gained[store]
        if offered[gives] == supply[zones + store, step]:
            worth.row[zones + store] = of_giving
        elif offered[gives] > 0:
            of_held += of_giving / stores.spent[store]
            by_energy[store] -= of_giving / stores.spent[store] * stores.floor[store]
        if offered[takes] == supply[zones + count + store, step]:
            worth.row[zones + count + store] = of_taking
        elif offered[takes] > 0:
            of_held -= of_taking / stores.gained[store]
            by_energy[store] += of_taking / stores.gained[store]
        worth.level[store] = of_held * stores.kept[store]


@inner
def undo_step(
    grid: Grid, desk: Desk, course: Course, step: int, weights: np.ndarray, counts: bool, slopes: np.ndarray
) -> None:
    """Adds to the `slopes` of the unserved energy: by the size of each term, and then by each store's energy.

    This is the chain rule on `run_step`. The step's own losses have `weights` by zone, if it `counts`.
    """
    stores, terms, scratch, worth, supply = grid.stores, grid.terms, desk.scratch, desk.worth, course.supply
    zones, count, rows = len(grid.areas), len(stores.energy), grid.network.row
    by_energy = slopes[len(terms.row) :]
    for store in range(count):
        scratch.level[store] = course.levels[step, store]
    run_step(grid, scratch, supply, step)
    for place in range(len(worth.state)):
        worth.state[place] = 0.0
    for row in range(len(worth.row)):
        worth.row[row] = 0.0
    for zone in range(zones):
        worth.state[zones + zone] = weights[zone] * counts
    for store in range(count):
        if scratch.held[store] > stores.energy[store] == scratch.level[store]:  # Water was spilt.
            by_energy[store] += worth.level[store]
            worth.level[store] = 0.0
        worth.state[2 * zones + store] = worth.level[store] * stores.spent[store]
        worth.state[2 * zones + count + store] = -worth.level[store] * stores.gained[store]
    _undo_transfers(scratch, worth.state)
    _undo_offers(grid, desk, by_energy, supply, step)
    for zone in range(zones):
        worth.row[zone] = worth.state[zone] if supply[zone, step] > 0 else -worth.state[zones + zone]
    for arc in range(len(rows)):
        if rows[arc] != NONE:
            worth.row[rows[arc]] += worth.state[2 * zones + 2 * count + arc]
    for term in range(len(terms.row)):
        row = terms.row[term]
        if worth.row[row] and not (
            terms.is_one_unit[term] and supply[row, step] < desk.sound.supply[row, step]
        ):
            slopes[term] += worth.row[row] * desk.profiles[terms.profile[term], step]
