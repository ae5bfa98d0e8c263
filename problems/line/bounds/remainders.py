"""What the units still to come must add in open groups, for each set of units that can remain.

The recurrence of `chain` runs backwards, with one relaxation: each station may choose its own next unit.
"""

import math
from typing import NamedTuple

import numpy as np

from heurena.problems.line.bounds.timing import Floats, Integers, Timing


class Remainders(NamedTuple):
    """A set of units is the row `counts @ strides` of both tables, which have a column for each station.

    Its group reaches at least `ahead` beyond where a station's worker can start the first of them,
    and at least `anyhow` wherever that is.
    """

    strides: Integers
    ahead: Floats
    anyhow: Floats


def remainders_of(timing: Timing, effort: int) -> Remainders | None:
    """The tables; None if they would take more than `effort` numbers to compute."""
    shape = (timing.demands + 1).tolist()
    made, stations = np.flatnonzero(timing.demands), len(timing.shares)
    # Below about a thousand numbers, a step costs the same whatever its size.
    steps = int(timing.demands.sum()) * len(made) * len(timing.open_groups)
    if (math.prod(shape) * len(made) * stations + 1000 * steps) * timing.cycles > effort:
        return None
    strides = np.cumprod([1, *shape[:-1]])
    counts = np.arange(math.prod(shape))[:, None] // strides[made] % (timing.demands[made] + 1)
    sizes, tails, groups = counts.sum(axis=1), timing.tails, timing.open_groups
    ahead, anyhow = np.full((2, len(counts), stations), -np.inf)
    for _ in range(timing.cycles):
        # After the last unit of a cycle come all the later cycles.
        for table in (ahead, anyhow):
            table[0], table[1:] = table[-1], np.inf
        for size in range(1, sizes[-1] + 1):
            level = np.flatnonzero(sizes == size)
            for column, model in enumerate(made):
                rows = level[counts[level, column] > 0]
                rest = rows - strides[model]
                onward = np.maximum(ahead[rest] - timing.interval, 0) - tails[model]
                for group in groups:
                    upstream = onward[:, group][:, ::-1]
                    np.maximum.accumulate(upstream, axis=1, out=upstream)
                onward += timing.times[model] + tails[model]
                ahead[rows] = np.minimum(ahead[rows], onward)
                anyhow[rows] = np.minimum(anyhow[rows], np.maximum(onward, anyhow[rest]))
    return Remainders(strides, ahead, anyhow)
