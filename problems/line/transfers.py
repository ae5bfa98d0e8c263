"""Neighbours on a chain in a time that does not grow with the number of units.

A segment of the sequence acts on the nodes as a max-plus matrix: entry (u, v) is the most that it adds
on the way from node u to node v. Only nodes of one group are linked, and only downstream. Adding a unit
works on whole rows if they are rows of v when it is appended and rows of u when it is prepended, so
heads and tails are stored as each other's transposes.
"""

from typing import NamedTuple

import numpy as np

from heurena.problems.line import pieces as parts
from heurena.problems.line.chain import Chain, chain_length, furthest_finishes, launch
from heurena.problems.line.lanes import WIDTH, Floats, aligned, larger, largest, load, spread, store
from heurena.problems.line.pieces import HEADS, RIGHTWARDS, TAILS, Integers, Pieces
from heurena.search import Move, kernel, span

_MAX_TABLE_BYTES = 100_000_000
EMPTY, MIDDLE, FIRST_HEAD = 0, 1, 2


class TransferEvaluator(NamedTuple):
    """`matrices` holds those of no units, of the middle piece, of each head and of each tail.

    `first` and `stop` bound each node's group.
    """

    own: Floats
    carry: Floats
    bounds: Integers
    cycles: int
    per_length: float
    first: Integers
    stop: Integers
    matrices: Floats
    values: Floats
    known: Integers

    @kernel
    def reset(self, sequence: Integers) -> float:
        parts.start_over(self.known, len(sequence))
        length = chain_length(sequence, self.own, self.carry, self.bounds, self.cycles, self.values[0])
        return length / self.per_length

    @kernel
    def value(self, sequence: Integers, move: Move) -> float:
        pieces = parts.cut(sequence, move)
        _mend(self, sequence, pieces)
        middle, tail = MIDDLE if pieces.count else EMPTY, _tail(sequence, pieces.tail)
        values = self.values[0]
        values[:] = 0.0
        for _ in range(self.cycles):
            _pass_appended(self, _head(pieces.head))
            if pieces.before >= 0:
                launch(self.own, self.carry, pieces.before, values, values)
            if pieces.spliced:
                _pass_prepended(self, tail)
            if pieces.growth == RIGHTWARDS:
                _pass_appended(self, middle)
            else:
                _pass_prepended(self, middle)
            if pieces.after >= 0:
                launch(self.own, self.carry, pieces.after, values, values)
            if not pieces.spliced:
                _pass_prepended(self, tail)
        return furthest_finishes(values, self.bounds) / self.per_length

    @kernel
    def update(self, sequence: Integers, move: Move) -> None:
        first, last = span(sequence, move)
        parts.outdate(self.known, first, last)


def transfers_pay(chain: Chain, size: int) -> bool:
    """Whether the matrices fit in memory and cost less than launching a third of the units again."""
    nodes = chain.own.shape[1]
    return bool(np.diff(chain.bounds).max() + 8 < size and 16 * size * nodes**2 < _MAX_TABLE_BYTES)


def transfer_evaluator(chain: Chain, size: int, per_length: float) -> TransferEvaluator:
    nodes = chain.own.shape[1]
    bounds = np.append(chain.bounds, nodes)
    first, stop = np.repeat(bounds[:-1], np.diff(bounds)), np.repeat(bounds[1:], np.diff(bounds))
    matrices = aligned((FIRST_HEAD + 2 * size) * nodes, nodes, -np.inf)
    np.fill_diagonal(matrices[:nodes], 0.0)
    room = aligned(1, nodes, 0.0), np.zeros(5, np.int64)
    return TransferEvaluator(*chain, per_length, first, stop, matrices, *room)


@kernel
def _head(place: int) -> int:
    return FIRST_HEAD + 2 * (place - 1) if place else EMPTY


@kernel
def _tail(sequence: Integers, place: int) -> int:
    return FIRST_HEAD + 2 * place + 1 if place < len(sequence) else EMPTY


@kernel
def _mend(tables: TransferEvaluator, sequence: Integers, pieces: Pieces) -> None:
    known = tables.known
    for place in range(known[HEADS], pieces.head):
        _append(tables, _head(place), sequence[place], _head(place + 1))
    for place in range(known[TAILS] - 1, pieces.tail - 1, -1):
        _prepend(tables, _tail(sequence, place + 1), sequence[place], _tail(sequence, place))
    known[HEADS], known[TAILS] = max(known[HEADS], pieces.head), min(known[TAILS], pieces.tail)
    for step in range(parts.reuse(known, pieces), pieces.count):
        model, grown = parts.middle_model(sequence, pieces, step), MIDDLE if step else EMPTY
        if pieces.growth == RIGHTWARDS:
            _append(tables, grown, model, MIDDLE)
        else:
            _prepend(tables, grown, model, MIDDLE)


@kernel
def _append(tables: TransferEvaluator, source: int, model: int, result: int) -> None:
    matrices, nodes = tables.matrices, len(tables.first)
    own, carry = tables.own[model], tables.carry[model]
    for column in range(0, nodes, WIDTH):
        value = spread(-np.inf)
        for node in range(column, tables.stop[column + WIDTH - 1]):
            alone = load(matrices, source * nodes + node, column) + spread(own[np.uint64(node)])
            value = larger(alone, value + spread(carry[np.uint64(node)]))
            store(matrices, result * nodes + node, column, value)


@kernel
def _prepend(tables: TransferEvaluator, source: int, model: int, result: int) -> None:
    matrices, nodes = tables.matrices, len(tables.first)
    own, carry = tables.own[model], tables.carry[model]
    for column in range(0, nodes, WIDTH):
        onward = spread(-np.inf)
        for node in range(column + WIDTH - 1, tables.first[column] - 1, -1):
            gain = larger(load(matrices, source * nodes + node, column), onward)
            store(matrices, result * nodes + node, column, gain + spread(own[np.uint64(node)]))
            onward = gain + spread(carry[np.uint64(node)])


@kernel
def _pass_appended(tables: TransferEvaluator, matrix: int) -> None:
    """Take `values` through a segment, downstream nodes first, since they need the others' old values."""
    values, nodes = tables.values, len(tables.first)
    for node in range(nodes - 1, -1, -1):
        best = spread(-np.inf)
        for column in range(tables.first[np.uint64(node)] & -WIDTH, node + 1, WIDTH):
            best = larger(
                best, load(values, 0, column) + load(tables.matrices, matrix * nodes + node, column)
            )
        values[0, np.uint64(node)] = largest(best)


@kernel
def _pass_prepended(tables: TransferEvaluator, matrix: int) -> None:
    values, nodes = tables.values, len(tables.first)
    for column in range(nodes - WIDTH, -1, -WIDTH):
        best = spread(-np.inf)
        for node in range(tables.first[column], column + WIDTH):
            entry = load(tables.matrices, matrix * nodes + node, column)
            best = larger(best, spread(values[0, np.uint64(node)]) + entry)
        store(values, 0, column, best)
