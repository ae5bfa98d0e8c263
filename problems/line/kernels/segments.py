"""Neighbours in O(stations), for closed lines and for all late-start lines, with any number of cycles.

Every neighbour is a join of at most five summaries. Moves are asked for along rows, so they are worked
out a stretch at a time, during which the growing middle piece stays in registers.
"""

from typing import NamedTuple

import numpy as np

from heurena.problems.lanes import WIDTH, Lanes, Table, aligned, larger, load, spread, store, total
from heurena.problems.line.kernels import pieces as parts
from heurena.problems.line.kernels.channels import Channels, channel_length
from heurena.problems.line.kernels.pieces import COUNT, HEADS, NO_MODEL, RIGHTWARDS, TAILS, Pieces
from heurena.problems.line.kernels.summaries import Summary, Unit, append, get, join, prepend, put
from heurena.search import INSERTION, INVERSION, SPLICE, SWAP, Integers, Move, kernel, span

_LONGEST_STRETCH = 64
# Places in `stretch`: its row as one number, its lowest j, its length, and the moves asked of that row.
ROW, LOWEST, LENGTH, ASKED = range(4)


class SegmentEvaluator(NamedTuple):
    """Row p of `heads` summarises the places before p, and of `tails` those from p on.

    Row 0 of `middle` summarises no units and row 1 the middle piece. Each move of the stretch has a
    row of `sums`, whose lanes add up to its length.
    """

    step: Table
    reach: Table
    floor: float
    cycles: int
    per_length: float
    heads: Table
    tails: Table
    middle: Table
    sums: Table
    known: Integers
    stretch: Integers

    @kernel
    def reset(self, sequence: Integers) -> float:
        parts.start_over(self.known, len(sequence))
        self.stretch[LENGTH] = 0
        for column in range(0, self.step.shape[1], WIDTH):
            put(self.tails, len(sequence), column, get(self.middle, 0, column))
        return channel_length(sequence, self.step, self.reach, self.floor, self.cycles) / self.per_length

    @kernel
    def value(self, sequence: Integers, move: Move) -> float:
        stretch, row = self.stretch, 4 * move.i + move.kind
        if stretch[ROW] != row or not 0 <= move.j - stretch[LOWEST] < stretch[LENGTH]:
            # A search will likely go about as far along this row as it went along the last.
            wanted = 2 * stretch[ASKED] if stretch[ROW] == row else stretch[ASKED]
            if stretch[ROW] != row:
                stretch[ROW], stretch[ASKED] = row, 0
            _work_out(self, sequence, move, min(max(wanted + wanted // 4, 1), _LONGEST_STRETCH))
        stretch[ASKED] += 1
        return total(load(self.sums, move.j - stretch[LOWEST], 0)) / self.per_length

    @kernel
    def update(self, sequence: Integers, move: Move) -> None:
        first, last = span(sequence, move)
        parts.outdate(self.known, first, last)
        self.stretch[LENGTH] = 0


def segment_evaluator(channels: Channels, size: int, per_length: float) -> SegmentEvaluator:
    step, reach, floor, cycles, none = channels
    columns = 4 * step.shape[1]
    heads, tails, middle = (aligned(rows, columns, none, step.dtype) for rows in (size + 1, size + 1, 2))
    middle.reshape(2, -1, 4, WIDTH)[0, :, 0] = 0
    heads[0] = middle[0]
    if cycles == 1:
        # A head that is left at 0 puts the whole length into `peak`, and spares computing the rest.
        heads.reshape(size + 1, -1, 4, WIDTH)[0, :, 1] = 0
    tables = heads, tails, middle, aligned(_LONGEST_STRETCH, WIDTH, 0, step.dtype)
    notes = np.zeros(5, np.int64), np.zeros(4, np.int64)
    return SegmentEvaluator(step, reach, floor, cycles, per_length, *tables, *notes)


@kernel
def _work_out(tables: SegmentEvaluator, sequence: Integers, move: Move, wanted: int) -> None:
    """Fill `sums` for this move and those that follow it, away from i."""
    i, j, pieces = move.i, move.j, parts.cut(sequence, move, move.i <= move.j)
    count = min(wanted, j + 1 if j < i else len(sequence) - j)
    tables.stretch[LOWEST], tables.stretch[LENGTH] = j - count + 1 if j < i else j, count
    _mend(tables, sequence, pieces)
    # The stretch starts from a middle piece that lacks its last unit.
    held, lacking = parts.reuse(tables.known, pieces), max(pieces.count - 1, 0)
    for column in range(0, tables.step.shape[1], WIDTH):
        middle = get(tables.middle, min(held, 1), column)
        for step in range(held, lacking):
            middle = _grown(tables, middle, parts.middle_model(sequence, pieces, step), pieces, column)
        put(tables.middle, 1, column, middle)
    tables.known[COUNT] += count - 1
    for row in range(count):
        store(tables.sums, row, 0, spread(tables.step, 0))
    # With the kind as a constant, each common case is compiled without the others' branches.
    if tables.cycles > 1:
        _add_stretch(tables, sequence, move, count, i <= j, True)
    elif move.kind == INVERSION:
        _add_stretch(tables, sequence, Move(INVERSION, i, j, 1), count, True, False)
    elif move.kind == SWAP:
        _add_stretch(tables, sequence, Move(SWAP, i, j, 1), count, True, False)
    elif j < i:
        _add_stretch(tables, sequence, Move(INSERTION, i, j, 1), count, False, False)
    elif move.kind == INSERTION:
        _add_stretch(tables, sequence, Move(INSERTION, i, j, 1), count, True, False)
    else:
        _add_stretch(tables, sequence, Move(SPLICE, i, j, 1), count, True, False)


@kernel
def _add_stretch(
    tables: SegmentEvaluator, sequence: Integers, move: Move, count: int, forward: bool, repeated: bool
) -> None:
    lowest, onward = tables.stretch[LOWEST], 1 if forward else -1
    for column in range(0, tables.step.shape[1], WIDTH):
        middle, head = get(tables.middle, 1, column), get(tables.heads, move.i, column)
        for step in range(count):
            j = move.j + onward * step
            pieces = parts.cut(sequence, Move(move.kind, move.i, j, 1), forward)
            # Only a swap of two neighbours has no middle piece.
            empty = move.kind == SWAP and not pieces.count
            model = NO_MODEL if empty else parts.middle_model(sequence, pieces, pieces.count - 1)
            middle = _grown(tables, middle, model, pieces, column)
            whole = _whole(tables, head if forward else get(tables.heads, j, column), middle, pieces, column)
            length = _over_cycles(tables, whole) if repeated else whole.peak
            store(tables.sums, j - lowest, 0, load(tables.sums, j - lowest, 0) + length)
        put(tables.middle, 1, column, middle)


@kernel
def _mend(tables: SegmentEvaluator, sequence: Integers, pieces: Pieces) -> None:
    heads, tails, known = tables.heads, tables.tails, tables.known
    for place in range(known[HEADS], pieces.head):
        for column in range(0, tables.step.shape[1], WIDTH):
            unit = _unit(tables, sequence[place], column)
            put(heads, place + 1, column, append(get(heads, place, column), unit))
    for place in range(known[TAILS] - 1, pieces.tail - 1, -1):
        for column in range(0, tables.step.shape[1], WIDTH):
            unit = _unit(tables, sequence[place], column)
            put(tails, place, column, prepend(unit, get(tails, place + 1, column)))
    known[HEADS], known[TAILS] = max(known[HEADS], pieces.head), min(known[TAILS], pieces.tail)


@kernel
def _unit(tables: SegmentEvaluator, model: int, column: int) -> Unit:
    step, reach = load(tables.step, model + 1, column), load(tables.reach, model + 1, column)
    return Unit(step, spread(tables.step, tables.floor), reach)


@kernel
def _grown(tables: SegmentEvaluator, middle: Summary, model: int, pieces: Pieces, column: int) -> Summary:
    unit = _unit(tables, model, column)
    return append(middle, unit) if pieces.growth == RIGHTWARDS else prepend(unit, middle)


@kernel
def _whole(tables: SegmentEvaluator, head: Summary, middle: Summary, pieces: Pieces, column: int) -> Summary:
    whole, tail = head, get(tables.tails, pieces.tail, column)
    if pieces.spliced:
        return join(join(whole, tail), middle)
    if pieces.before != NO_MODEL:
        whole = append(whole, _unit(tables, pieces.before, column))
    whole = join(whole, middle)
    if pieces.after != NO_MODEL:
        whole = append(whole, _unit(tables, pieces.after, column))
    return join(whole, tail)


@kernel
def _over_cycles(tables: SegmentEvaluator, cycle: Summary) -> Lanes:
    """The furthest reach of several cycles, which lies in the first or the last."""
    zero, further = spread(tables.step, 0), spread(tables.step, tables.cycles - 2)
    last_entry = larger(cycle.step, cycle.floor) + further * larger(cycle.step, zero)
    return larger(cycle.peak, larger(last_entry, zero) + cycle.reach)
