"""Neighbours on a chain by launching again only the units from the first change to the last."""

from typing import NamedTuple

import numpy as np

from heurena.problems.lanes import Table
from heurena.problems.line.kernels import pieces as parts
from heurena.problems.line.kernels.chain import Chain, chain_length, launch
from heurena.problems.line.kernels.pieces import HEADS, TAILS
from heurena.search import Integers, Move, item_after, kernel, span


class SpanEvaluator(NamedTuple):
    """Row p of `heads` has the nodes' values before launch p, counting through all cycles.

    Row p of `tails` has what the launches from p on add to each, on the way to its group's last node.
    """

    own: Table
    carry: Table
    bounds: Integers
    cycles: int
    per_length: float
    heads: Table
    tails: Table
    values: Table
    known: Integers

    @kernel
    def reset(self, sequence: Integers) -> float:
        launches = len(sequence) * self.cycles
        parts.start_over(self.known, launches)
        self.tails[launches][:] = -np.inf
        for group in range(1, len(self.bounds)):
            self.tails[launches, self.bounds[group] - 1] = 0.0
        length = chain_length(sequence, self.own, self.carry, self.bounds, self.cycles, self.values)
        return length / self.per_length

    @kernel
    def value(self, sequence: Integers, move: Move) -> float:
        first, last = _changed(self, sequence, move)
        _mend(self, sequence, first, last + 1)
        before = self.heads[first]
        for place in range(first, last + 1):
            launch(
                self.own, self.carry, item_after(sequence, move, place % len(sequence)), before, self.values
            )
            before = self.values
        length = 0.0
        for group in range(len(self.bounds) - 1):
            furthest = -np.inf
            for node in range(self.bounds[group], self.bounds[group + 1]):
                furthest = max(furthest, self.values[node] + self.tails[last + 1, node])
            length += furthest
        return length / self.per_length

    @kernel
    def update(self, sequence: Integers, move: Move) -> None:
        first, last = _changed(self, sequence, move)
        parts.outdate(self.known, first, last)


def span_evaluator(chain: Chain, size: int, per_length: float) -> SpanEvaluator:
    shape = size * chain.cycles + 1, chain.own.shape[1]
    tables = np.zeros(shape), np.zeros(shape), np.zeros(shape[1])
    return SpanEvaluator(*chain, per_length, *tables, np.zeros(5, np.int64))


@kernel
def _changed(tables: SpanEvaluator, sequence: Integers, move: Move) -> tuple[int, int]:
    first, last = span(sequence, move)
    return first, last + (tables.cycles - 1) * len(sequence)


@kernel
def _mend(tables: SpanEvaluator, sequence: Integers, head: int, tail: int) -> None:
    heads, tails, known = tables.heads, tables.tails, tables.known
    for place in range(known[HEADS], head):
        launch(tables.own, tables.carry, sequence[place % len(sequence)], heads[place], heads[place + 1])
    for place in range(known[TAILS] - 1, tail - 1, -1):
        model, onward = sequence[place % len(sequence)], -np.inf
        for node in range(tails.shape[1] - 1, -1, -1):
            gain = max(tails[place + 1, node], onward)
            tails[place, node] = gain + tables.own[model, node]
            onward = gain + tables.carry[model, node]
    known[HEADS], known[TAILS] = max(known[HEADS], head), min(known[TAILS], tail)
