"""The cost of a swap in O(n) as a dot product, or in O(1) from a table while keeping one pays.

Leaving out the diagonals, let T[i, l] be the cost of all flows to and from facility i if it stood at
location l and the others stayed. Four entries of T give a swap's change of cost, and a swap changes T
by an outer product, so this form of Taillard's (1991) table of swap deltas vectorises throughout.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurena.search import SWAP, Integers, Move, item_after, kernel, span

# Places in `state`. The table is built once the dot products that it would have spared, less its
# upkeep, have paid for building it (CREDIT), and is dropped when that credit is used up.
COST, CREDIT, TABLED = range(3)


class AssignmentEvaluator(NamedTuple):
    """Row i of `out` has facility i's flows, and row l of `away` the distances from l to each facility.

    Both have a second half for the other direction, unless one of the matrices is symmetric. Their
    integers are as narrow as the instance allows. `assigned` is the sequence that the tables describe.
    """

    flows: Integers
    distances: Integers
    scale: float
    out: NDArray[Any]
    away: NDArray[Any]
    table: NDArray[Any]
    change: NDArray[Any]
    assigned: Integers
    holder: Integers
    trial: Integers
    state: Integers

    @kernel
    def reset(self, sequence: Integers) -> float:
        _follow(self, sequence, 0, len(sequence) - 1)
        return self.state[COST] / self.scale  # type: ignore[no-any-return]

    @kernel
    def value(self, sequence: Integers, move: Move) -> float:
        state = self.state
        if move.kind != SWAP:
            return (state[COST] + _block_delta(self, sequence, move)) / self.scale  # type: ignore[no-any-return]
        if state[CREDIT] < len(sequence) * _upkeep(self):
            state[CREDIT] += 1
        elif not state[TABLED]:
            _build_table(self)
        return (state[COST] + _swap_delta(self, move.i, move.j)) / self.scale  # type: ignore[no-any-return]

    @kernel
    def update(self, sequence: Integers, move: Move) -> None:
        if move.kind == SWAP:
            _swap(self, move.i, move.j)
        else:
            first, last = span(sequence, move)
            _follow(self, sequence, first, last)


def assignment_evaluator(flows: Integers, distances: Integers, scale: float) -> AssignmentEvaluator:
    size = len(flows)
    a, b = (matrix - np.diag(matrix.diagonal()) for matrix in (flows, distances))
    if np.array_equal(a, a.T):
        out, away = a, b + b.T
    elif np.array_equal(b, b.T):
        out, away = a + a.T, b
    else:
        out, away = np.hstack([a, a.T]), np.hstack([b, b.T])
    largest = 4 * max(1, int(np.abs(out).sum(axis=1).max())) * max(1, int(np.abs(away).max()))
    dtype = np.int32 if largest < 2**31 else np.int64
    assigned = np.arange(size)
    return AssignmentEvaluator(
        flows,
        distances,
        scale,
        np.array(out, dtype, order="C"),
        np.array(away, dtype, order="C"),
        np.zeros((size, size), dtype),
        np.zeros(size, dtype),
        assigned,
        assigned.copy(),
        assigned.copy(),
        np.array([(flows * distances).sum(), 0, 0]),
    )


@kernel
def assignment_cost(flows: Integers, distances: Integers, sequence: Integers) -> int:
    cost = 0
    for i in range(len(sequence)):
        out, away = flows[i], distances[sequence[i]]
        for k in range(len(sequence)):
            cost += out[k] * away[np.uint64(sequence[k])]
    return cost


@kernel
def _upkeep(tables: AssignmentEvaluator) -> int:
    """How many dot products cost as much as keeping the table through one swap."""
    return len(tables.assigned) // 2 + 1


@kernel
def _swap_delta(tables: AssignmentEvaluator, i: int, j: int) -> int:
    r, s = np.uint64(i), np.uint64(j)
    p, q = np.uint64(tables.assigned[r]), np.uint64(tables.assigned[s])
    a, b, table = tables.flows, tables.distances, tables.table
    own = (a[r, s] + a[s, r]) * (b[p, q] + b[q, p]) + (a[r, r] - a[s, s]) * (b[q, q] - b[p, p])
    if tables.state[TABLED]:
        return own + table[r, q] + table[s, p] - table[r, p] - table[s, q]  # type: ignore[no-any-return]
    out, away, narrow = tables.out, tables.away, table.dtype.type
    others = narrow(0)
    for k in range(out.shape[1]):
        others = narrow(others + (out[r, k] - out[s, k]) * (away[q, k] - away[p, k]))
    return own + others  # type: ignore[no-any-return]


@kernel
def _build_table(tables: AssignmentEvaluator) -> None:
    out, away, narrow = tables.out, tables.away, tables.table.dtype.type
    for facility in range(len(out)):
        for location in range(len(out)):
            cost = narrow(0)
            for k in range(out.shape[1]):
                cost = narrow(cost + out[facility, k] * away[location, k])
            tables.table[facility, location] = cost
    tables.state[TABLED] = 1


@kernel
def _swap(tables: AssignmentEvaluator, i: int, j: int) -> None:
    state, assigned, away, change = tables.state, tables.assigned, tables.away, tables.change
    state[COST] += _swap_delta(tables, i, j)
    state[CREDIT] = max(0, state[CREDIT] - _upkeep(tables))
    if not state[CREDIT]:
        state[TABLED] = 0
    assigned[i], assigned[j] = assigned[j], assigned[i]
    tables.holder[assigned[i]], tables.holder[assigned[j]] = i, j
    for half in range(0, away.shape[1], len(assigned)):
        r, s = np.uint64(half + i), np.uint64(half + j)
        for location in range(len(change)):
            away[location, r], away[location, s] = away[location, s], away[location, r]
            change[location] = away[location, r] - away[location, s]
        for facility in range(len(change) * state[TABLED]):
            flow = tables.out[facility, r] - tables.out[facility, s]
            if flow:
                costs = tables.table[facility]
                for location in range(len(change)):
                    costs[location] += flow * change[location]


@kernel
def _follow(tables: AssignmentEvaluator, sequence: Integers, first: int, last: int) -> None:
    """Reach a sequence by swaps, so that a small perturbation costs little."""
    for facility in range(first, last + 1):
        if tables.assigned[facility] != sequence[facility]:
            _swap(tables, facility, tables.holder[sequence[facility]])


@kernel
def _block_delta(tables: AssignmentEvaluator, sequence: Integers, move: Move) -> int:
    """The change of cost when a block of facilities is relocated, in O(block × n)."""
    a, b, trial = tables.flows, tables.distances, tables.trial
    first, last = span(sequence, move)
    for facility in range(first, last + 1):
        trial[facility] = item_after(sequence, move, facility)
    delta = 0
    for i in range(first, last + 1):
        old, new = sequence[i], trial[i]
        for k in range(first, last + 1):
            delta += a[i, k] * (b[new, trial[k]] - b[old, sequence[k]])
        for half in range(0, tables.out.shape[1], len(sequence)):
            delta += _gain(tables, i, old, new, half, half + first)
            delta += _gain(tables, i, old, new, half + last + 1, half + len(sequence))
    return delta


@kernel
def _gain(tables: AssignmentEvaluator, facility: int, old: int, new: int, start: int, stop: int) -> int:
    out, before, after = (
        tables.out[facility, start:stop],
        tables.away[old, start:stop],
        tables.away[new, start:stop],
    )
    narrow = out.dtype.type
    gain = narrow(0)
    for k in range(len(out)):
        gain = narrow(gain + out[k] * (after[k] - before[k]))
    return gain  # type: ignore[no-any-return]
