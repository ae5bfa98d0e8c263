"""A neighbour as pieces of the current sequence, so that summaries of those pieces can be joined."""

from typing import NamedTuple

import numpy as np

from heurena.search import INSERTION, INVERSION, SPLICE, SWAP, Integers, Move, kernel

NO_MODEL = -1
# How the middle piece grows from its anchor along a row of moves.
RIGHTWARDS, REVERSED, LEFTWARDS = range(3)
# Places in an evaluator's `known`: the last head and the first tail that are up to date, and which
# middle piece it holds.
HEADS, TAILS, GROWTH, ANCHOR, COUNT = range(5)


class Pieces(NamedTuple):
    """The places before `head`, model `before`, a middle piece, model `after`, the places from `tail` on.

    Either model may be NO_MODEL. In a splice the tail comes before the middle piece.
    """

    head: int
    before: int
    growth: int
    anchor: int
    count: int  # type: ignore[assignment]
    after: int
    tail: int
    spliced: bool


@kernel
def cut(sequence: Integers, move: Move, forward: bool) -> Pieces:
    """`forward` says whether i <= j; a caller that knows it beforehand spares the test."""
    i, j = move.i, move.j
    # Masked, so that the compiler knows that neither is NO_MODEL.
    at_i, at_j = sequence[np.uint64(i)] & 0xFFFFFFFF, sequence[np.uint64(j)] & 0xFFFFFFFF
    if move.kind == SWAP:
        return Pieces(i, at_j, RIGHTWARDS, i + 1, j - i - 1, at_i, j + 1, False)
    if move.kind != INSERTION:
        growth = REVERSED if move.kind == INVERSION else RIGHTWARDS
        return Pieces(i, NO_MODEL, growth, i, j - i + 1, NO_MODEL, j + 1, move.kind == SPLICE)
    if forward:
        return Pieces(i, NO_MODEL, RIGHTWARDS, i + 1, j - i, at_i, j + 1, False)
    return Pieces(j, at_i, LEFTWARDS, i - 1, i - j, NO_MODEL, i + 1, False)


@kernel
def reuse(known: Integers, pieces: Pieces) -> int:
    """How many units of the middle piece are summarised already; notes that now all of them will be."""
    same = known[GROWTH] == pieces.growth and known[ANCHOR] == pieces.anchor and known[COUNT] < pieces.count
    held: int = known[COUNT] if same else 0
    known[GROWTH], known[ANCHOR], known[COUNT] = pieces.growth, pieces.anchor, pieces.count
    return held


@kernel
def middle_model(sequence: Integers, pieces: Pieces, step: int) -> int:
    place = pieces.anchor - step if pieces.growth == LEFTWARDS else pieces.anchor + step
    return sequence[np.uint64(place)]  # type: ignore[no-any-return]


@kernel
def outdate(known: Integers, first: int, last: int) -> None:
    """Note a change to these places. Heads and tails are mended only when they are next needed."""
    known[HEADS] = min(known[HEADS], first)
    known[TAILS] = max(known[TAILS], last + 1)
    known[COUNT] = 0


@kernel
def start_over(known: Integers, size: int) -> None:
    """Row 0 of the tables and their last row summarise no units; all between is outdated."""
    known[HEADS], known[TAILS], known[COUNT] = 0, size, 0
