"""The ISR crossover's kernels.

Each model has a list of the models that directly follow it in either parent, read as a cycle. Model
m's list takes the entries from 2 * offsets[m] up to END[m]: a distinct FOLLOWER each, with its COUNT.
The entries of one follower are chained from LATEST through EARLIER, to find them when it is struck.
"""

import numpy as np
from numpy.typing import NDArray

from heurena.search import Integers, kernel

ROWS = 8
FOLLOWER, LISTED, COUNT, EARLIER, END, LATEST, LEFT, TIED = range(ROWS)


@kernel
def make_children(
    mother: Integers,
    father: Integers,
    offsets: Integers,
    chances: NDArray[np.float64],
    room: Integers,
    first: Integers,
    second: Integers,
) -> None:
    """`chances` has three random numbers for each place of each child."""
    for model in range(len(offsets) - 1):
        room[END, model], room[LATEST, model] = 2 * offsets[model], -1
    for parent in (mother, father):
        for place in range(len(parent)):
            _list(parent[place - 1], parent[place], offsets, room)
    for index, child in enumerate((first, second)):
        _follow(offsets, chances[index], room, child)


@kernel
def _list(model: int, follower: int, offsets: Integers, room: Integers) -> None:
    entry = _entry(model, follower, offsets, room)
    if entry == room[END, model]:
        room[END, model] += 1
        room[FOLLOWER, entry], room[LISTED, entry] = follower, 0
        room[EARLIER, entry], room[LATEST, follower] = room[LATEST, follower], entry
    room[LISTED, entry] += 1


@kernel
def _entry(model: int, follower: int, offsets: Integers, room: Integers) -> int:
    entry: int = 2 * offsets[model]
    while entry < room[END, model] and room[FOLLOWER, entry] != follower:
        entry += 1
    return entry


@kernel
def _follow(offsets: Integers, chances: NDArray[np.float64], room: Integers, child: Integers) -> None:
    models = len(offsets) - 1
    for model in range(models):
        room[LEFT, model] = offsets[model + 1] - offsets[model]
        for entry in range(2 * offsets[model], room[END, model]):
            room[COUNT, entry] = room[LISTED, entry]
    for place in range(len(child)):
        if ties := _best_entries(child[place - 1], offsets, room) if place else 0:
            used = room[TIED, int(chances[place, 0] * ties)]
            model = room[FOLLOWER, used]
        else:
            for model in range(models):
                room[TIED, ties] = model
                ties += room[LEFT, model] > 0
            used, model = -1, room[TIED, int(chances[place, 0] * ties)]
        child[place] = model
        for strike in range(2):
            _strike(model, used, int(chances[place, 1 + strike] * (2 * room[LEFT, model] - strike)), room)
        room[LEFT, model] -= 1


@kernel
def _best_entries(model: int, offsets: Integers, room: Integers) -> int:
    """Put in TIED the most frequent followers with the most units left, and return how many they are."""
    ties, best = 0, 1 << 32
    for entry in range(2 * offsets[model], room[END, model]):
        merit = (room[COUNT, entry] << 32) + room[LEFT, room[FOLLOWER, entry]]
        ties = 0 if merit > best else ties
        best = max(best, merit)
        room[TIED, ties] = entry
        ties += merit == best
    return ties


@kernel
def _strike(model: int, used: int, drawn: int, room: Integers) -> None:
    """Strike an occurrence from the entry just followed or, if none is left there, the drawn one."""
    entry = used
    if entry < 0 or not room[COUNT, entry]:
        entry = room[LATEST, model]
        while drawn >= room[COUNT, entry]:
            drawn -= room[COUNT, entry]
            entry = room[EARLIER, entry]
    room[COUNT, entry] -= 1
