"""Neighbours on a chain in a time that does not grow with the number of units.

A segment of the sequence acts on the nodes as a max-plus matrix: entry (u, v) is the most that it adds
on the way from node u to node v. Only nodes of one group are linked, and only downstream. Adding a unit
works on whole rows if they are rows of v when it is appended and rows of u when it is prepended, so
heads and tails are stored as each other's transposes.
"""

from typing import NamedTuple

import numpy as np

from heurena.problems.lanes import (
    WIDTH,
    Table,
    aligned,
    larger,
    largest,
    load,
    spread,
    store,
)
from heurena.problems.line.kernels import pieces as parts
from heurena.problems.line.kernels.chain import Chain, chain_length, furthest_finishes, launch
from heurena.problems.line.kernels.pieces import HEADS, NO_MODEL, RIGHTWARDS, TAILS, Pieces
from heurena.problems.line.kernels.ticks import number_type
from heurena.search import Integers, Move, kernel, span

_MAX_TABLE_BYTES = 100_000_000
EMPTY, MIDDLE, FIRST_HEAD = range(3)
PRESENT, SPARE, FIRST_PLACE = range(3)


class TransferEvaluator(NamedTuple):
    """`matrices` holds those of no units, of the middle piece, of each head and of each tail.

    `own` and `carry` are the chain's in the narrowest type that fits, where `none` is minus infinity.
    `first` and `stop` bound each node's group. Beside room to work in, `values` has the nodes' values
    before each place of the first cycle.
    """

    chain: Chain
    room: Table
    per_length: float
    own: Table
    carry: Table
    none: float
    first: Integers
    stop: Integers
    matrices: Table
    values: Table
    known: Integers

    @kernel
    def reset(self, sequence: Integers) -> float:
        parts.start_over(self.known, len(sequence))
        own, carry, bounds, cycles = self.chain
        return chain_length(sequence, own, carry, bounds, cycles, self.room) / self.per_length

    @kernel
    def value(self, sequence: Integers, move: Move) -> float:
        pieces = parts.cut(sequence, move, move.i <= move.j)
        _mend(self, sequence, pieces)
        middle, tail = MIDDLE if pieces.count else EMPTY, _tail(sequence, pieces.tail)
        values = self.values[PRESENT]
        _copy_values(self, FIRST_PLACE + pieces.head)
        for cycle in range(self.chain.cycles):
            if cycle:
                _pass_appended(self, _head(pieces.head))
            if pieces.before != NO_MODEL:
                launch(self.own, self.carry, pieces.before, values, values)
            if pieces.spliced:
                _pass_prepended(self, tail)
            if pieces.growth == RIGHTWARDS:
                _pass_appended(self, middle)
            else:
                _pass_prepended(self, middle)
            if pieces.after != NO_MODEL:
                launch(self.own, self.carry, pieces.after, values, values)
            if not pieces.spliced:
                _pass_prepended(self, tail)
        return furthest_finishes(values, self.chain.bounds) / self.per_length

    @kernel
    def update(self, sequence: Integers, move: Move) -> None:
        first, last = span(sequence, move)
        parts.outdate(self.known, first, last)


def transfers_pay(chain: Chain, size: int) -> bool:
    """Whether the matrices fit in memory and cost less than launching a third of the units again."""
    nodes = chain.own.shape[1]
    return bool(np.diff(chain.bounds).max() + 8 < size and 16 * size * nodes**2 < _MAX_TABLE_BYTES)


def transfer_evaluator(chain: Chain, items: Integers, per_length: float) -> TransferEvaluator:
    size, nodes = len(items), chain.own.shape[1]
    # A path passes each node once, and each launch at one node.
    passing = np.where(np.isfinite(chain.carry), np.abs(chain.carry), 0).max(axis=0).sum()
    largest_sum = (
        passing + np.abs(chain.own).max() + chain.cycles * np.abs(chain.own).max(axis=1)[items].sum()
    )
    dtype, none = number_type([chain.own, chain.carry], largest_sum)
    own, carry = chain.own.astype(dtype), np.maximum(chain.carry, none).astype(dtype)
    bounds = np.append(chain.bounds, nodes)
    first, stop = np.repeat(bounds[:-1], np.diff(bounds)), np.repeat(bounds[1:], np.diff(bounds))
    matrices = aligned((FIRST_HEAD + 2 * size) * nodes, nodes, none, dtype)
    np.fill_diagonal(matrices[:nodes], 0)
    tables = first, stop, matrices, aligned(FIRST_PLACE + size + 1, nodes, 0, dtype), np.zeros(5, np.int64)
    return TransferEvaluator(chain, np.empty(nodes), per_length, own, carry, none, *tables)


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
        before, after = tables.values[FIRST_PLACE + place], tables.values[FIRST_PLACE + place + 1]
        launch(tables.own, tables.carry, sequence[place], before, after)
        if tables.chain.cycles > 1:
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
        value = spread(tables.own, tables.none)
        for node in range(column, tables.stop[column + WIDTH - 1]):
            alone = load(matrices, source * nodes + node, column) + spread(own, own[np.uint64(node)])
            value = larger(alone, value + spread(own, carry[np.uint64(node)]))
            store(matrices, result * nodes + node, column, value)


@kernel
def _prepend(tables: TransferEvaluator, source: int, model: int, result: int) -> None:
    matrices, nodes = tables.matrices, len(tables.first)
    own, carry = tables.own[model], tables.carry[model]
    for column in range(0, nodes, WIDTH):
        onward = spread(tables.own, tables.none)
        for node in range(column + WIDTH - 1, tables.first[column] - 1, -1):
            gain = larger(load(matrices, source * nodes + node, column), onward)
            store(matrices, result * nodes + node, column, gain + spread(own, own[np.uint64(node)]))
            onward = gain + spread(own, carry[np.uint64(node)])


@kernel
def _pass_appended(tables: TransferEvaluator, matrix: int) -> None:
    """Take the present values through a segment."""
    values, nodes = tables.values, len(tables.first)
    for node in range(nodes):
        best = spread(tables.own, tables.none)
        for column in range(tables.first[node] & -WIDTH, node + 1, WIDTH):
            entries = load(tables.matrices, matrix * nodes + node, column)
            best = larger(best, load(values, PRESENT, column) + entries)
        values[SPARE, node] = largest(best)
    _copy_values(tables, SPARE)


@kernel
def _copy_values(tables: TransferEvaluator, row: int) -> None:
    for column in range(0, len(tables.first), WIDTH):
        store(tables.values, PRESENT, column, load(tables.values, row, column))


@kernel
def _pass_prepended(tables: TransferEvaluator, matrix: int) -> None:
    """As `_pass_appended`; downstream nodes come first, since they need the others' old values."""
    values, nodes = tables.values, len(tables.first)
    for column in range(nodes - WIDTH, -1, -WIDTH):
        best = spread(tables.own, tables.none)
        for node in range(tables.first[column], column + WIDTH):
            entry = load(tables.matrices, matrix * nodes + node, column)
            best = larger(best, spread(values, values[PRESENT, np.uint64(node)]) + entry)
        store(values, PRESENT, column, best)
