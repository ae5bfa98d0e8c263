"""Makespans of neighbours from heads and tails, with Taillard's (1990) acceleration for insertions."""

from typing import NamedTuple

import numpy as np

from heurena.search import INSERTION, Integers, Move, item_after, kernel, span

# Places in `known`. Heads hold up to row HEADS and tails from row TAILS. `rest` lacks the job at
# place REMOVED, and holds from row LOW to row HIGH.
HEADS, TAILS, REMOVED, LOW, HIGH = range(5)


class MakespanEvaluator(NamedTuple):
    """Row p of `heads` says when each machine finishes the jobs before place p, and row p of `tails`
    how long it is from each machine's start on place p to the end.

    `rest` has the same for the sequence without one job: heads to its right and tails to its left.
    All are filled only as far as a move needs them.
    """

    times: Integers
    scale: float
    heads: Integers
    tails: Integers
    rest: Integers
    front: Integers
    known: Integers

    @kernel
    def reset(self, sequence: Integers) -> float:
        size = len(sequence)
        self.known[HEADS], self.known[TAILS], self.known[REMOVED] = 0, size, -1
        for machine in range(len(self.front)):
            self.tails[size, machine] = 0
        _mend(self, sequence, size, size)
        return self.heads[size, -1] / self.scale  # type: ignore[no-any-return]

    @kernel
    def value(self, sequence: Integers, move: Move) -> float:
        first, last = span(sequence, move)
        if first > self.known[HEADS] or last + 1 < self.known[TAILS]:
            _mend(self, sequence, first, last + 1)
        if move.kind == INSERTION:
            return _inserted(self, sequence, move.i, move.j) / self.scale
        head = self.heads[first]
        for place in range(first, last):
            _append(head, self.times[item_after(sequence, move, place)], self.front)
            head = self.front
        job = item_after(sequence, move, last)
        return _between(head, self.times[job], self.tails[last + 1]) / self.scale

    @kernel
    def update(self, sequence: Integers, move: Move) -> None:
        first, last = span(sequence, move)
        known = self.known
        known[HEADS], known[TAILS], known[REMOVED] = min(known[HEADS], first), max(known[TAILS], last + 1), -1


def makespan_evaluator(times: Integers, scale: float) -> MakespanEvaluator:
    jobs, machines = times.shape
    heads, tails, rest = (np.zeros((jobs + 1, machines), np.int64) for _ in range(3))
    return MakespanEvaluator(
        times, scale, heads, tails, rest, np.zeros(machines, np.int64), np.zeros(5, np.int64)
    )


@kernel
def makespan(times: Integers, sequence: Integers, front: Integers) -> int:
    """`front` has a zero for each machine, and is left with the times at which they finish."""
    for job in sequence:
        _append(front, times[job], front)
    return front[-1]  # type: ignore[no-any-return]


@kernel
def _inserted(tables: MakespanEvaluator, sequence: Integers, i: int, j: int) -> int:
    times, rest, known = tables.times, tables.rest, tables.known
    if known[REMOVED] != i:
        known[REMOVED], known[LOW], known[HIGH] = i, i, i
    if j > i:
        for place in range(known[HIGH] + 1, j + 1):
            _append(
                tables.heads[i] if place == i + 1 else rest[place - 1], times[sequence[place]], rest[place]
            )
            known[HIGH] = place
        return _between(rest[j], times[sequence[i]], tables.tails[j + 1])
    for place in range(known[LOW] - 1, j - 1, -1):
        _prepend(
            tables.tails[i + 1] if place == i - 1 else rest[place + 1], times[sequence[place]], rest[place]
        )
        known[LOW] = place
    return _between(tables.heads[j], times[sequence[i]], rest[j])


@kernel
def _mend(tables: MakespanEvaluator, sequence: Integers, head: int, tail: int) -> None:
    known = tables.known
    for place in range(known[HEADS], head):
        _append(tables.heads[place], tables.times[sequence[place]], tables.heads[place + 1])
    for place in range(known[TAILS] - 1, tail - 1, -1):
        _prepend(tables.tails[place + 1], tables.times[sequence[place]], tables.tails[place])
    known[HEADS], known[TAILS] = max(known[HEADS], head), min(known[TAILS], tail)


@kernel
def _append(head: Integers, job: Integers, longer: Integers) -> None:
    finish = 0
    for machine in range(len(job)):
        finish = max(finish, head[machine]) + job[machine]
        longer[machine] = finish


@kernel
def _prepend(tail: Integers, job: Integers, longer: Integers) -> None:
    left = 0
    for step in range(len(job)):
        machine = np.uint64(len(job) - 1 - step)
        left = max(left, tail[machine]) + job[machine]
        longer[machine] = left


@kernel
def _between(head: Integers, job: Integers, tail: Integers) -> int:
    finish = longest = 0
    for machine in range(len(job)):
        finish = max(finish, head[machine]) + job[machine]
        longest = max(longest, finish + tail[machine])
    return longest
