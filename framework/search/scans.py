"""The loops behind a walk's own methods."""

import numpy as np
from numpy.typing import NDArray

from heurena.search.compiling import loop
from heurena.search.cursor import Cursor
from heurena.search.moves import Integers, Move, move_at

# Places in a scan's `at`: the next row, the next move in the present row, that row's length, and
# how many moves have been valued.
ROW, NEXT, LISTED, VALUED = range(4)


@loop
def scan_rows(
    cursor: Cursor, kind: int, places: Integers, at: Integers, moves: Integers, costs: NDArray[np.float64]
) -> bool:
    """Value the rows of `places` into `moves` and `costs`, until all are done or those are full."""
    index, listed, valued = at[NEXT], at[LISTED], at[VALUED]
    while valued < len(costs) and cursor.allowed():
        if index < listed:
            move = move_at(cursor.moves, index)
            costs[valued] = cursor.evaluate(move)
            moves[valued, 0], moves[valued, 1], moves[valued, 2], moves[valued, 3] = move
            index += 1
            valued += 1
        elif at[ROW] < len(places):
            index, listed = 0, cursor.row(kind, places[at[ROW]])
            at[ROW] += 1
        else:
            break
    at[NEXT], at[LISTED], at[VALUED] = index, listed, valued
    return valued == len(costs) or (index == listed and at[ROW] == len(places))  # type: ignore[no-any-return]


@loop
def take_move(cursor: Cursor, kind: int, i: int, j: int, length: int, cost: float) -> bool:
    cursor.take(Move(kind, i, j, length), cost)
    return True
