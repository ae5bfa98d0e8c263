"""The loops behind a walk's own methods."""

import numpy as np
from numpy.typing import NDArray

from heurena.search.compiling import loop
from heurena.search.cursor import Cursor, list_moves
from heurena.search.moves import Integers, Move, move_at
from heurena.search.records import Record


class Scan(Record):
    """How far a scan has come: the next of its places, and how many moves have been listed and valued."""

    row: int = 0
    listed: int = 0
    valued: int = 0


@loop
def scan_rows(
    cursor: Cursor, kind: int, places: Integers, scan: Scan, moves: Integers, costs: NDArray[np.float64]
) -> bool:
    """List the rows of `places` in `moves`, which has room for them all, and value them into `costs`."""
    while cursor.allowed():
        index, listed = scan.valued, scan.listed
        while index < listed and cursor.allowed():
            costs[np.uint64(index)] = cursor.evaluate(move_at(moves, index))
            index += 1
        scan.valued = index
        if index == listed:
            if scan.row == len(places):
                return True
            scan.listed += list_moves(cursor, kind, places[scan.row], moves[listed:])
            scan.row += 1
    return False


@loop
def take_move(cursor: Cursor, kind: int, i: int, j: int, length: int, cost: float) -> bool:
    cursor.take(Move(kind, i, j, length), cost)
    return True
