"""Loops over the products room × z, which are all 0 at the optimum. NumPy would pass over memory many times for each.

A direction raises each limit's left side by `rise`, which also has to make up for its `miss`,
and is to alter its product by `change`.
"""

import numpy as np

from mixplan.machine_code import inner, kept, vectorised

SPREAD = 10
"""How far a product may lie from its target, either way."""

Array = np.ndarray


@inner
def _moves(room: Array, z: Array, miss: Array, rise: Array, change: Array, limit: int) -> tuple[float, float]:
    """Of the room and of z."""
    more_room = rise[limit] - miss[limit]
    return more_room, (change[limit] - z[limit] * more_room) / room[limit]


@kept
def push(room: Array, z: Array, miss: Array, change: Array, pushes: Array) -> None:
    """How z would move if no column did."""
    for limit in range(len(room)):
        pushes[limit] = (change[limit] + z[limit] * miss[limit]) / room[limit]


@vectorised
def reach(
    room: Array, z: Array, miss: Array, rise: Array, change: Array, from_room: Array, from_z: Array
) -> tuple[float, float, float, float, float]:
    """The longest primal and dual steps, and how the products' sum grows with the one, the other and both."""
    primal = dual = 1e9
    by_primal = by_dual = by_both = 0.0
    for limit in range(len(room)):
        more_room, more_z = _moves(room, z, miss, rise, change, limit)
        if from_room[limit] + primal * more_room < 0:
            primal = -from_room[limit] / more_room
        if from_z[limit] + dual * more_z < 0:
            dual = -from_z[limit] / more_z
        by_primal += more_room * z[limit]
        by_dual += room[limit] * more_z
        by_both += more_room * more_z
    return primal, dual, by_primal, by_dual, by_both


@kept
def correct(
    room: Array, z: Array, miss: Array, rise: Array, change: Array, target: float, wanted: Array
) -> None:
    for limit in range(len(room)):
        more_room, more_z = _moves(room, z, miss, rise, change, limit)
        wanted[limit] = target - room[limit] * z[limit] - more_room * more_z


@kept
def recentre(
    room: Array,
    z: Array,
    miss: Array,
    rise: Array,
    change: Array,
    trial: tuple[float, float, float],
    wanted: Array,
) -> None:
    target, primal, dual = trial
    for limit in range(len(room)):
        more_room, more_z = _moves(room, z, miss, rise, change, limit)
        product = (room[limit] + primal * more_room) * (z[limit] + dual * more_z)
        near = min(max(product, target / SPREAD), target * SPREAD)
        wanted[limit] = change[limit] + max(near - product, -target * SPREAD)


@kept
def step(
    room: Array,
    z: Array,
    miss: Array,
    rise: Array,
    change: Array,
    primal: float,
    dual: float,
    new_room: Array,
    new_z: Array,
) -> None:
    for limit in range(len(room)):
        more_room, more_z = _moves(room, z, miss, rise, change, limit)
        new_room[limit] += primal * more_room
        new_z[limit] += dual * more_z
