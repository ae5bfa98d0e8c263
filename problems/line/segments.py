"""Neighbours in O(stations), for closed lines and for all late-start lines, with any number of cycles.

A segment of the sequence acts on a channel as a single unit would, so four numbers summarise it, and
summaries join in constant time. Every neighbour is a join of at most five of them.
"""

from typing import NamedTuple

import numpy as np

from heurena.problems.lanes import WIDTH, Lanes, Table, aligned, larger, load, spread, store, total
from heurena.problems.line import pieces as parts
from heurena.problems.line.channels import Channels, channel_length
from heurena.problems.line.pieces import HEADS, NO_MODEL, RIGHTWARDS, TAILS, Pieces
from heurena.search import Integers, Move, kernel, span


class Summary(NamedTuple):
    """Entered at position z, a segment is left at max(z + step, floor) and reaches max(z + reach, peak)."""

    step: Lanes
    floor: Lanes
    reach: Lanes
    peak: Lanes


class SegmentEvaluator(NamedTuple):
    """Row p of `heads` summarises the places before p, and of `tails` those from p on.

    Row 0 of `middle` summarises no units and row 1 the middle piece.
    """

    step: Table
    reach: Table
    floor: float
    cycles: int
    per_length: float
    heads: Table
    tails: Table
    middle: Table
    known: Integers

    @kernel
    def reset(self, sequence: Integers) -> float:
        parts.start_over(self.known, len(sequence))
        for column in range(0, self.step.shape[1], WIDTH):
            _put(self.tails, len(sequence), column, _get(self.middle, 0, column))
        return channel_length(sequence, self.step, self.reach, self.floor, self.cycles) / self.per_length

    @kernel
    def value(self, sequence: Integers, move: Move) -> float:
        pieces = parts.cut(sequence, move)
        if pieces.head > self.known[HEADS] or pieces.tail < self.known[TAILS]:
            _mend(self, sequence, pieces)
        appends, last = pieces.growth == RIGHTWARDS, max(pieces.count - 1, 0)
        for step in range(parts.reuse(self.known, pieces), last):
            model = parts.middle_model(sequence, pieces, step)
            for column in range(0, self.step.shape[1], WIDTH):
                _grow(self, model, min(step, 1), column, appends)
        # The last unit joins in the pass that values the neighbour; along a row it is the only one.
        model = parts.middle_model(sequence, pieces, last) if pieces.count else NO_MODEL
        # Constant shapes let the common cases be compiled without branches.
        if self.cycles > 1:
            length = _finish(self, pieces, model, (appends, pieces.spliced, True))
        elif pieces.spliced:
            length = _finish(self, pieces, model, (True, True, False))
        elif appends:
            length = _finish(self, pieces, model, (True, False, False))
        else:
            length = _finish(self, pieces, model, (False, False, False))
        return length / self.per_length

    @kernel
    def update(self, sequence: Integers, move: Move) -> None:
        first, last = span(sequence, move)
        parts.outdate(self.known, first, last)


def segment_evaluator(channels: Channels, size: int, per_length: float) -> SegmentEvaluator:
    step, reach, floor, cycles, none = channels
    heads, tails, middle = (
        aligned(rows, 4 * step.shape[1], none, step.dtype) for rows in (size + 1, size + 1, 2)
    )
    middle.reshape(2, -1, 4, WIDTH)[0, :, 0] = 0
    heads[0] = middle[0]
    if cycles == 1:
        # A head that is left at 0 puts the whole length into `peak`, and spares computing the rest.
        heads.reshape(size + 1, -1, 4, WIDTH)[0, :, 1] = 0
    return SegmentEvaluator(
        step, reach, floor, cycles, per_length, heads, tails, middle, np.zeros(5, np.int64)
    )


@kernel
def _mend(tables: SegmentEvaluator, sequence: Integers, pieces: Pieces) -> None:
    heads, tails, known = tables.heads, tables.tails, tables.known
    for place in range(known[HEADS], pieces.head):
        for column in range(0, tables.step.shape[1], WIDTH):
            _put(
                heads, place + 1, column, _append(tables, _get(heads, place, column), sequence[place], column)
            )
    for place in range(known[TAILS] - 1, pieces.tail - 1, -1):
        for column in range(0, tables.step.shape[1], WIDTH):
            _put(
                tails,
                place,
                column,
                _prepend(tables, _get(tails, place + 1, column), sequence[place], column),
            )
    known[HEADS], known[TAILS] = max(known[HEADS], pieces.head), min(known[TAILS], pieces.tail)


@kernel
def _grow(tables: SegmentEvaluator, model: int, row: int, column: int, appends: bool) -> Summary:
    middle = _get(tables.middle, row, column)
    middle = _append(tables, middle, model, column) if appends else _prepend(tables, middle, model, column)
    _put(tables.middle, 1, column, middle)
    return middle


@kernel
def _finish(tables: SegmentEvaluator, pieces: Pieces, model: int, shape: tuple[bool, bool, bool]) -> float:
    appends, spliced, repeated = shape
    length = spread(tables.step, 0)
    for column in range(0, tables.step.shape[1], WIDTH):
        middle = _grow(tables, model, int(pieces.count > 1), column, appends)
        whole, tail = _get(tables.heads, pieces.head, column), _get(tables.tails, pieces.tail, column)
        if spliced:
            whole = _join(_join(whole, tail), middle)
        else:
            if pieces.before != NO_MODEL:
                whole = _append(tables, whole, pieces.before, column)
            whole = _join(whole, middle)
            if appends:
                whole = _append(tables, whole, pieces.after, column)
            whole = _join(whole, tail)
        length = length + (_over_cycles(tables, whole) if repeated else whole.peak)
    return total(length)


@kernel
def _over_cycles(tables: SegmentEvaluator, cycle: Summary) -> Lanes:
    """The furthest reach of several cycles, which lies in the first or the last."""
    zero, further = spread(tables.step, 0), spread(tables.step, tables.cycles - 2)
    last_entry = larger(cycle.step, cycle.floor) + further * larger(cycle.step, zero)
    return larger(cycle.peak, larger(last_entry, zero) + cycle.reach)


@kernel
def _join(a: Summary, b: Summary) -> Summary:
    return Summary(
        a.step + b.step,
        larger(b.floor, a.floor + b.step),
        larger(a.reach, a.step + b.reach),
        larger(larger(a.peak, b.peak), a.floor + b.reach),
    )


@kernel
def _append(tables: SegmentEvaluator, a: Summary, model: int, column: int) -> Summary:
    step, reach = load(tables.step, model + 1, column), load(tables.reach, model + 1, column)
    floor = larger(spread(tables.step, tables.floor), a.floor + step)
    return Summary(a.step + step, floor, larger(a.reach, a.step + reach), larger(a.peak, a.floor + reach))


@kernel
def _prepend(tables: SegmentEvaluator, b: Summary, model: int, column: int) -> Summary:
    step, reach = load(tables.step, model + 1, column), load(tables.reach, model + 1, column)
    floor = spread(tables.step, tables.floor)
    peak = larger(b.peak, floor + b.reach)
    return Summary(step + b.step, larger(b.floor, floor + b.step), larger(reach, step + b.reach), peak)


@kernel
def _get(table: Table, row: int, column: int) -> Summary:
    at = 4 * column
    return Summary(
        load(table, row, at),
        load(table, row, at + WIDTH),
        load(table, row, at + 2 * WIDTH),
        load(table, row, at + 3 * WIDTH),
    )


@kernel
def _put(table: Table, row: int, column: int, summary: Summary) -> None:
    at = 4 * column
    store(table, row, at, summary.step)
    store(table, row, at + WIDTH, summary.floor)
    store(table, row, at + 2 * WIDTH, summary.reach)
    store(table, row, at + 3 * WIDTH, summary.peak)
