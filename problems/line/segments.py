"""Neighbours in O(stations), for closed lines and for all late-start lines, with any number of cycles.

A segment of the sequence acts on a channel as a single unit would, so four numbers summarise it, and
summaries join in constant time. Every neighbour is a join of at most five of them.
"""

from typing import NamedTuple

import numpy as np

from heurena.problems.line import pieces as parts
from heurena.problems.line.channels import Channels, channel_length
from heurena.problems.line.lanes import WIDTH, Floats, Lanes, aligned, larger, load, spread, store, total
from heurena.problems.line.pieces import HEADS, RIGHTWARDS, TAILS, Integers, Pieces
from heurena.search import Move, kernel, span


class Summary(NamedTuple):
    """Entered at position z, a segment is left at max(z + step, floor) and reaches max(z + reach, peak)."""

    step: Lanes
    reach: Lanes
    floor: Lanes
    peak: Lanes


@kernel
def _join(a: Summary, b: Summary) -> Summary:
    return Summary(
        a.step + b.step,
        larger(a.reach, a.step + b.reach),
        larger(b.floor, a.floor + b.step),
        larger(larger(a.peak, b.peak), a.floor + b.reach),
    )


@kernel
def _get(table: Floats, row: int, column: int) -> Summary:
    at = 4 * column
    return Summary(
        load(table, row, at),
        load(table, row, at + WIDTH),
        load(table, row, at + 2 * WIDTH),
        load(table, row, at + 3 * WIDTH),
    )


@kernel
def _put(table: Floats, row: int, column: int, summary: Summary) -> None:
    at = 4 * column
    store(table, row, at, summary.step)
    store(table, row, at + WIDTH, summary.reach)
    store(table, row, at + 2 * WIDTH, summary.floor)
    store(table, row, at + 3 * WIDTH, summary.peak)


class SegmentEvaluator(NamedTuple):
    """Row p of `heads` summarises the places before p, and of `tails` those from p on.

    Row 0 of `middle` summarises no units and row 1 the middle piece.
    """

    step: Floats
    reach: Floats
    floor: float
    cycles: int
    per_length: float
    heads: Floats
    tails: Floats
    middle: Floats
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
        _grow_middle(self, sequence, pieces)
        length = spread(0.0)
        if self.cycles == 1:
            for column in range(0, self.step.shape[1], WIDTH):
                length = length + _whole(self, pieces, column).peak
        else:
            for column in range(0, self.step.shape[1], WIDTH):
                length = length + _repeated(_whole(self, pieces, column), self.cycles)
        return total(length) / self.per_length

    @kernel
    def update(self, sequence: Integers, move: Move) -> None:
        first, last = span(sequence, move)
        parts.outdate(self.known, first, last)


def segment_evaluator(channels: Channels, size: int, per_length: float) -> SegmentEvaluator:
    columns = 4 * channels.step.shape[1]
    heads, tails, middle = (aligned(rows, columns, -np.inf) for rows in (size + 1, size + 1, 2))
    middle.reshape(2, -1, 4, WIDTH)[0, :, 0] = 0.0
    heads[0] = middle[0]
    if channels.cycles == 1:
        # A head that is left at 0 puts the whole length into `peak`, and spares computing the rest.
        heads.reshape(size + 1, -1, 4, WIDTH)[0, :, 2] = 0.0
    return SegmentEvaluator(*channels, per_length, heads, tails, middle, np.zeros(5, np.int64))


@kernel
def _unit(tables: SegmentEvaluator, model: int, column: int) -> Summary:
    step, reach = load(tables.step, model, column), load(tables.reach, model, column)
    return Summary(step, reach, spread(tables.floor), spread(-np.inf))


@kernel
def _mend(tables: SegmentEvaluator, sequence: Integers, pieces: Pieces) -> None:
    heads, tails, known = tables.heads, tables.tails, tables.known
    for place in range(known[HEADS], pieces.head):
        for column in range(0, tables.step.shape[1], WIDTH):
            unit = _unit(tables, sequence[place], column)
            _put(heads, place + 1, column, _join(_get(heads, place, column), unit))
    for place in range(known[TAILS] - 1, pieces.tail - 1, -1):
        for column in range(0, tables.step.shape[1], WIDTH):
            unit = _unit(tables, sequence[place], column)
            _put(tails, place, column, _join(unit, _get(tails, place + 1, column)))
    known[HEADS], known[TAILS] = max(known[HEADS], pieces.head), min(known[TAILS], pieces.tail)


@kernel
def _grow_middle(tables: SegmentEvaluator, sequence: Integers, pieces: Pieces) -> None:
    middle = tables.middle
    for step in range(parts.reuse(tables.known, pieces), pieces.count):
        model, row = parts.middle_model(sequence, pieces, step), min(step, 1)
        if pieces.growth == RIGHTWARDS:
            for column in range(0, tables.step.shape[1], WIDTH):
                _put(middle, 1, column, _join(_get(middle, row, column), _unit(tables, model, column)))
        else:
            for column in range(0, tables.step.shape[1], WIDTH):
                _put(middle, 1, column, _join(_unit(tables, model, column), _get(middle, row, column)))


@kernel
def _whole(tables: SegmentEvaluator, pieces: Pieces, column: int) -> Summary:
    whole, tail = _get(tables.heads, pieces.head, column), _get(tables.tails, pieces.tail, column)
    middle = _get(tables.middle, min(pieces.count, 1), column)
    if pieces.spliced:
        return _join(_join(whole, tail), middle)
    if pieces.before >= 0:
        whole = _join(whole, _unit(tables, pieces.before, column))
    whole = _join(whole, middle)
    if pieces.after >= 0:
        whole = _join(whole, _unit(tables, pieces.after, column))
    return _join(whole, tail)


@kernel
def _repeated(cycle: Summary, cycles: int) -> Lanes:
    """The furthest reach of several cycles, which lies in the first or the last."""
    zero = spread(0.0)
    last_entry = larger(cycle.step, cycle.floor) + spread(cycles - 2.0) * larger(cycle.step, zero)
    return larger(cycle.peak, larger(last_entry, zero) + cycle.reach)
