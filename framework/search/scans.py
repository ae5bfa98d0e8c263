"""The loops behind a walk's own methods."""

import numpy as np
from numpy.typing import NDArray

from heurena.search.compiling import loop
from heurena.search.cursor import Cursor, list_moves
from heurena.search.moves import Integers, Move, move_at

# Places in a scan's `at`: the next row, and how many moves have been listed and valued.
ROW, LISTED, VALUED = range(3)


@loop
def scan_rows(
    cursor: Cursor, kind: int, places: Integers, at: Integers, moves: Integers, costs: NDArray[np.float64]
) -> bool:
    """List the rows of `places` in `moves`, which has room for them all, and value them into `costs`."""
    while cursor.allowed():
        index, listed = at[VALUED], at[LISTED]
        while index < listed and cursor.allowed():
            costs[np.uint64(index)] = cursor.evaluate(move_at(moves, index))
            index += 1
        at[VALUED] = index
        if index == listed:
            if at[ROW] == len(places):
                return True
            at[LISTED] += list_moves(cursor, kind, places[at[ROW]], moves[listed:])
            at[ROW] += 1
    return False


@loop
def take_move(cursor: Cursor, kind: int, i: int, j: int, length: int, cost: float) -> bool:
    cursor.take(Move(kind, i, j, length), cost)
    return True
