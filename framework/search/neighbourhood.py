"""Listing neighbours, a row at a time: all the moves of one kind that start from one place.

Moves that change nothing are left out, and so are those that repeat another within a run of equal
items. Along a row the changed block grows by steps, which lets evaluators reuse their work.
"""

import numpy as np

from heurena.search.compiling import kernel
from heurena.search.moves import INSERTION, SPLICE, Integers

CANDIDATES = 6
"""In place of a kind of move: whatever the problem's evaluator proposes."""
MAX_CANDIDATES = 256


@kernel
def list_row(sequence: Integers, kind: int, i: int, moves: Integers) -> int:
    """Fill `moves` with the row of place i, and return how many there are."""
    if kind == SPLICE:
        return _splices(sequence, i, moves)
    if kind == INSERTION and i > 0 and sequence[i - 1] == sequence[i]:
        return 0
    count = 0
    for j in range(i + 1, len(sequence)):
        _put(moves, count, kind, i, j)
        count += sequence[j] != sequence[i]
    if kind == INSERTION:
        # One step back is the same as the previous item's step forward.
        for j in range(i - 2, -1, -1):
            _put(moves, count, kind, i, j)
            count += sequence[j] != sequence[i]
    return count


@kernel
def _splices(sequence: Integers, i: int, moves: Integers) -> int:
    size = len(sequence)
    # Where the block, or all that follows it, only repeats the item before i, an earlier row has the move.
    first, stop = i, size - 1
    if i > 0:
        while first < stop and sequence[first] == sequence[i - 1]:
            first += 1
        while stop > first and sequence[stop] == sequence[i - 1]:
            stop -= 1
    count = 0
    for j in range(first, stop):
        _put(moves, count, SPLICE, i, j)
        count += _rotation_changes(sequence, i, j + 1)
    return count


@kernel
def _rotation_changes(sequence: Integers, start: int, middle: int) -> bool:
    source = middle
    for place in range(start, len(sequence)):
        if sequence[place] != sequence[source]:
            return True
        source = source + 1 if source + 1 < len(sequence) else start
    return False


@kernel
def _put(moves: Integers, index: int, kind: int, i: int, j: int) -> None:
    row = np.uint64(index)
    moves[row, 0], moves[row, 1], moves[row, 2], moves[row, 3] = kind, i, j, 1
