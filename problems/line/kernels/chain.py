"""Early-start lines with open stations, whose length is a longest path through units and stations.

The line is a chain of nodes: for each group a node that stays at 0, its stations, and a node that
keeps the furthest finish. A unit of model m takes the value x(v) of each node in turn to

    max(x(v) + own(m, v), x(v - 1) + carry(m, v)),

where x(v - 1) is already the new value. For a station, x is where its worker can start the next unit.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurena.problems.lanes import Table, padded
from heurena.problems.line.kernels.ticks import Ticks
from heurena.search import Integers, kernel


class Chain(NamedTuple):
    """Group g has the nodes from `bounds[g]` up to `bounds[g + 1]`; any beyond the last are padding."""

    own: Table
    carry: Table
    bounds: Integers
    cycles: int


def chain_of(ticks: Ticks, shares: NDArray[np.bool_], cycles: int) -> Chain:
    group = np.cumsum(~shares) - 1
    nodes = np.arange(len(shares)) + 2 * group + 1
    bounds = np.append(nodes[~shares] - 1, nodes[-1] + 2)
    own = np.zeros((len(ticks.times), padded(int(bounds[-1]))))
    carry = np.full_like(own, -np.inf)
    own[:, nodes] = ticks.times - ticks.interval
    carry[:, nodes] = ticks.times - np.where(shares, 0.0, ticks.interval)
    carry[:, bounds[1:] - 1] = ticks.interval
    return Chain(own, carry, bounds.astype(np.int64), cycles)


@kernel
def launch(own: Table, carry: Table, model: int, before: Table, after: Table) -> None:
    """Pass one unit down the chain. `before` and `after` may be the same array."""
    gains, carried = own[model], carry[model]
    # In floats even for whole ticks: a maximum of integers is compiled to a branch, often mispredicted.
    value = -np.inf
    for node in range(len(gains)):
        alone, behind = float(before[node] + gains[node]), value + float(carried[node])
        value = alone if alone > behind else behind
        after[node] = value


@kernel
def furthest_finishes(values: Table, bounds: Integers) -> float:
    length = 0.0
    for group in range(1, len(bounds)):
        length += values[bounds[group] - 1]
    return length


@kernel
def chain_length(
    sequence: Integers, own: Table, carry: Table, bounds: Integers, cycles: int, values: Table
) -> float:
    """The full evaluation, in ticks; `values` is room to work in."""
    values[:] = 0.0
    for _ in range(cycles):
        for place in range(len(sequence)):
            launch(own, carry, sequence[place], values, values)
    return furthest_finishes(values, bounds)
