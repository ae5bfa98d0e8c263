"""Descent to a local optimum, a place at a time, in a form that can stop and go on at any evaluation."""

import math
from typing import NamedTuple

import numpy as np

import heurena
from heurena.search import (
    INVERSION,
    SPLICE,
    SWAP,
    Cursor,
    Integers,
    Move,
    Walk,
    item_after,
    loop,
    move_at,
    routine,
    span,
)
from heurena.solvers.local_search import Floats

# Places in `at`. The row under way: its place, how many kinds of move are left there, its next move, its
# length and its best move. Then the sweep's turn, the places it has yet to try, and two stacks' heights.
PLACE, KINDS_LEFT, NEXT, LISTED, CHOSEN, TURN, UNTRIED, WOKEN, TRAIL = range(9)
# A gain below this share of the cost is rounding, on which a descent could go round in circles.
_NOISE = 1e-14


class Descender(NamedTuple):
    """The state of a descent.

    Attributes:
        order: The places, in the order in which a sweep tries them.
        woken: Where only adjacency counts, the places beside recent cuts, which are tried first and
            follow their items through later moves. They do the work of don't-look bits (Bentley 1992).
        trail: The moves that would undo those made, oldest first, as far as there is room.
        bar: The cost that the next move of the row must beat.
    """

    kinds: Integers
    by_adjacency: bool
    places: Integers
    order: Integers
    woken: Integers
    trail: Integers
    bar: Floats
    at: Integers


def new_descender(run: heurena.Run, kinds: Integers) -> Descender:
    size = len(run.start)
    return Descender(
        kinds=kinds,
        by_adjacency=bool(run.problem.by_adjacency),
        places=np.arange(size),
        order=run.rng.permutation(size),
        woken=np.empty(size, np.int64),
        trail=np.empty((8 * size + 64, 4), np.int64),
        bar=np.zeros(1),
        at=np.zeros(9, np.int64),
    )


def descend(walk: Walk, descender: Descender) -> None:
    """Take the best move from each place in turn, until no place has one that improves."""
    descender.at[UNTRIED] = len(descender.order)
    walk.drive(_descend, descender)


@loop
def _descend(cursor: Cursor, descender: Descender) -> bool:
    return go_down(cursor, descender)


@routine
def go_down(cursor: Cursor, descender: Descender) -> bool:
    """Go on with a descent, and say whether it is over."""
    at = descender.at
    while at[LISTED] or _next_row(cursor, descender):
        index, listed, chosen, bar = at[NEXT], at[LISTED], at[CHOSEN], descender.bar[0]
        while index < listed and cursor.allowed():
            cost = cursor.evaluate(move_at(cursor.moves, index))
            if cost < bar:
                chosen, bar = index, cost
            index += 1
        at[NEXT], at[CHOSEN], descender.bar[0] = index, chosen, bar
        if index < listed:
            return False
        at[LISTED] = 0
        if chosen >= 0:
            make(cursor, descender, move_at(cursor.moves, chosen), bar)
    return True


@routine
def _next_row(cursor: Cursor, descender: Descender) -> bool:
    at = descender.at
    while not at[LISTED]:
        if not at[KINDS_LEFT]:
            if at[WOKEN]:
                at[WOKEN] -= 1
                at[PLACE] = descender.woken[at[WOKEN]]
            elif at[UNTRIED]:
                at[UNTRIED] -= 1
                at[TURN] = (at[TURN] + 1) % len(descender.order)
                at[PLACE] = descender.order[at[TURN]]
            else:
                return False
            at[KINDS_LEFT] = len(descender.kinds)
        at[KINDS_LEFT] -= 1
        at[LISTED] = cursor.row(descender.kinds[at[KINDS_LEFT]], at[PLACE])
    at[NEXT], at[CHOSEN] = 0, -1
    descender.bar[0] = cursor.cost() * (1 - math.copysign(_NOISE, cursor.cost()))
    return True


@routine
def make(cursor: Cursor, descender: Descender, move: Move, cost: float) -> None:
    """Take a move, note how to undo it, and mark the places that are worth another try."""
    at, back = descender.at, _inverse(move, len(cursor.sequence))
    cursor.take(move, cost)
    if at[TRAIL] < len(descender.trail):
        for field in range(4):
            descender.trail[at[TRAIL], field] = back[field]
        at[TRAIL] += 1
    if descender.by_adjacency:
        _wake_cuts(descender, back)
    if at[UNTRIED] or not descender.by_adjacency:
        at[UNTRIED] = len(descender.order)


@routine
def _inverse(move: Move, size: int) -> Move:
    if move.kind == SPLICE:
        return Move(move.kind, move.i, size - 2 - (move.j - move.i), move.length)
    if move.kind in (SWAP, INVERSION):
        return move
    return Move(move.kind, move.j, move.i, move.length)


@routine
def _wake_cuts(descender: Descender, back: Move) -> None:
    """Wake both sides of every joint that the move made, which are those that its inverse would cut."""
    woken = descender.woken
    for index in range(descender.at[WOKEN]):
        woken[index] = item_after(descender.places, back, woken[index])
    first, last = span(descender.places, back)
    block_end = back.j if back.kind in (INVERSION, SPLICE) else back.i + back.length - 1
    for cut in (first, last + 1, back.j if back.kind == SWAP else back.i, block_end + 1):
        _wake(descender, (cut - 1) % len(woken))
        _wake(descender, cut % len(woken))


@routine
def _wake(descender: Descender, place: int) -> None:
    count = descender.at[WOKEN]
    for index in range(count):
        if descender.woken[index] == place:
            return
    descender.woken[count] = place
    descender.at[WOKEN] += 1
