"""Runs years of one weather, each with outages of its own."""

import numpy as np

from mixplan.machine_code import inner, kept
from mixplan.methods.adequacy.engine.arrays import ENERGY, EVENTS, NONE, STEPS, Course, Desk, Grid
from mixplan.methods.adequacy.engine.outages import take_out
from mixplan.methods.adequacy.engine.steps import run_step, undo_step

RAN, LOST = 1, 2
MOST_TRIALS, MOST_LEAPS = 60, 20
SETTLED = 1e-10
YEARS_BEFORE = 4
"""Through so many years with no outages, a level at the start is followed back."""


@inner
def _lay_out(grid: Grid, desk: Desk, series: np.ndarray, cells: np.ndarray) -> None:
    terms, supply, steps = grid.terms, desk.sound.supply, len(cells)
    for profile in range(len(terms.series)):
        own, values, by_month = desk.profiles[profile], series[terms.series[profile]], terms.by_month[profile]
        for step in range(steps):
            own[step] = values[step] * by_month[np.uint64(cells[step]) // np.uint64(24)]
    for row in range(len(supply)):
        for step in range(steps):
            supply[row, step] = 0.0
    for term in range(len(terms.row)):
        size, own, profile = terms.size[term], supply[terms.row[term]], desk.profiles[terms.profile[term]]
        for step in range(steps if size else 0):
            own[step] += size * profile[step]
    for row in range(len(supply)):
        for step in range(steps):
            desk.year.supply[row, step] = supply[row, step]


@inner
def _count_losses(grid: Grid, desk: Desk, step: int, tally: np.ndarray) -> bool:
    zones, first, last, is_lost = len(grid.areas), desk.seen[0], desk.seen[1], False
    for zone in range(zones):
        shortfall = desk.scratch.state[zones + zone]
        for at in range(grid.areas.shape[1] if shortfall > grid.least_loss else 0):
            area, is_lost = grid.areas[zone, at], True
            if area == NONE:
                break
            tally[area, ENERGY] += shortfall
            if not tally[area, STEPS]:
                first[area], last[area] = step, step - 2
            tally[area, STEPS] += last[area] != step
            tally[area, EVENTS] += last[area] < step - 1
            last[area] = step
    return is_lost


@inner
def _run(
    grid: Grid, desk: Desk, course: Course, cells: np.ndarray, tally: np.ndarray, risk: np.ndarray
) -> None:
    """A step is skipped if every zone has enough of its own and every store stays full."""
    stores, level, happened, steps = grid.stores, desk.scratch.level, course.happened, len(cells)
    for step in range(steps):
        happened[step] = 0
    for zone in range(len(grid.areas)):
        margin, least = course.supply[zone], -grid.nothing
        for step in range(steps):
            happened[step] |= margin[step] < least
    for store in range(len(level)):
        level[store] = desk.start[0, store]
    step = len(cells[:0])  # Numba would compile the steps again for a literal 0.
    while step < steps:
        is_at_rest = True
        for store in range(len(level)):
            is_at_rest &= level[store] * stores.kept[store] >= stores.energy[store] - grid.nothing
        while is_at_rest and not happened[np.uint64(step)]:
            step += 1
            if step == steps:
                return
        for store in range(len(level)):
            course.levels[step, store] = level[store]
        happened[step] = RAN
        if run_step(grid, desk.scratch, course.supply, step) and _count_losses(grid, desk, step, tally):
            happened[step] = LOST
            risk[cells[step]] += 1
        step += 1


@inner
def _prepare(grid: Grid, desk: Desk, series: np.ndarray, cells: np.ndarray) -> None:
    """Lays out the year with no outages, and finds the highest levels that it comes back to."""
    _lay_out(grid, desk, series, cells)
    energy, start, before, moved = grid.stores.energy, desk.start[0], desk.start[1], desk.start[2]
    for store in range(len(energy)):
        start[store] = energy[store]
    for trial in range(MOST_TRIALS if len(energy) else 0):
        _run(grid, desk, desk.sound, cells, desk.tally, desk.risk)
        is_settled = True
        for store in range(len(energy)):
            is_settled &= abs(desk.scratch.level[store] - start[store]) <= SETTLED * energy[store]
        if is_settled:
            return
        for store in range(len(energy)):
            move = leap = desk.scratch.level[store] - start[store]
            # A large store may drift for many years, so every other trial leaps to where the drift would end.
            if trial % 2 and trial < MOST_LEAPS and move * moved[store] > 0:
                leap = move / max((moved[store] - move) / (start[store] - before[store]), SETTLED)
            before[store], moved[store] = start[store], move
            start[store] = min(max(start[store] + leap, 0.0), energy[store])


@inner
def _undo(grid: Grid, desk: Desk, steps: int, weights: np.ndarray, slopes: np.ndarray) -> None:
    """Goes back through the steps that lost load, and those whose stored energy bore on them."""
    worth, terms, is_carried = desk.worth.level, len(grid.terms.row), False
    for before in range(YEARS_BEFORE + 1):
        course = desk.sound if before else desk.year
        for step in range(steps - 1, -1, -1):
            happened = course.happened[step]
            if not (is_carried or (happened == LOST and not before)):
                continue
            if happened:
                undo_step(grid, desk, course, step, weights, happened == LOST and not before, slopes)
            is_carried = False
            for store in range(len(worth)):
                if not happened:  # It was full, and would have been at any size.
                    slopes[terms + store] += worth[store]
                    worth[store] = 0.0
                is_carried |= abs(worth[store]) > SETTLED
        if not is_carried:
            break
    for store in range(len(worth)):
        slopes[terms + store] += worth[store] * (
            desk.start[0, store] >= grid.stores.energy[store] - grid.nothing
        )
        worth[store] = 0.0


@inner
def _copy_outages(grid: Grid, source: Desk, target: Desk, steps: int, is_copied: np.bool_) -> None:
    """Gives the target's year the outages of the source's, or else none."""
    done = NONE
    for term in grid.units.term:
        row = grid.terms.row[term]
        if row != done:
            done, own, sound = row, target.year.supply[row], target.sound.supply[row]
            left, whole = source.year.supply[row], source.sound.supply[row]
            if is_copied:
                for step in range(steps):
                    own[step] = sound[step] - (whole[step] - left[step])
            else:
                for step in range(steps):
                    own[step] = sound[step]


@kept
def run_years(
    grids: tuple[Grid, Grid],
    desks: tuple[Desk, Desk],
    series: np.ndarray,
    cells: np.ndarray,
    years: np.ndarray,
    weights: np.ndarray,
    tallies: np.ndarray,
    risk: np.ndarray,
    slopes: np.ndarray,
) -> None:
    """Adds to `tallies` by year and area, and to `risk` by the `cells` of the steps, which are 24 × month + hour.

    With `weights` by zone, a year that loses load there runs again on the second grid, for its `slopes`.
    """
    (grid, nudged), (desk, spare), steps, is_ready = grids, desks, len(cells), False
    _prepare(grid, desk, series, cells)
    for at in range(len(years)):
        tally, counts = tallies[at], False
        take_out(grid.units, grid.terms, desk.profiles, desk.year.supply, years[at], steps)
        _run(grid, desk, desk.year, cells, tally, risk)
        for area in range(len(tally)):
            # A year is a cycle, so a loss at its end goes on at its start.
            if tally[area, EVENTS] > 1 and desk.seen[0, area] == 0 and desk.seen[1, area] == steps - 1:
                tally[area, EVENTS] -= 1
        for zone in range(len(weights)):
            counts |= weights[zone] * tally[grid.areas[zone, 0], STEPS] > 0
        if counts:
            if not is_ready:
                _prepare(nudged, spare, series, cells)
                is_ready = True
            _copy_outages(grid, desk, spare, steps, np.bool_(True))
            _run(nudged, spare, spare.year, cells, spare.tally, spare.risk)
            _undo(nudged, spare, steps, weights, slopes[at])
        _copy_outages(grid, desk, desk, steps, np.bool_(False))
