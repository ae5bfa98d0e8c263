"""Lines whose length is a sum of running maxima, one for each channel.

In a channel each unit reaches `reach` beyond the present position and then moves that by `step`,
but not below `floor`. The channel's length is the furthest reach.

- A closed station with early start is one channel, whose floor is its upstream end.
- Workers who never idle keep fixed offsets, so a late-start line has channels without a floor: the
  room upstream of each group's first worker, the lead of each worker over the one before, and the
  room downstream of each group's last worker.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurena.problems.line.lanes import WIDTH, Floats, aligned, larger, load, padded, spread, total
from heurena.problems.line.pieces import Integers
from heurena.problems.line.ticks import Ticks
from heurena.search import kernel


class Channels(NamedTuple):
    """`step` and `reach` have a row for each model, and a column for each channel."""

    step: Floats
    reach: Floats
    floor: float
    cycles: int


def channels_of(ticks: Ticks, shares: NDArray[np.bool_], cycles: int, *, late: bool) -> Channels:
    times, over = ticks.times, ticks.times - ticks.interval
    if late:
        last = np.append(~shares[1:], True)
        before = np.roll(times, 1, axis=1)
        step = np.hstack([np.where(shares, before - times, -over), over[:, last]])
        reach = np.hstack([np.where(shares, before, 0.0), times[:, last]])
    else:
        step, reach = over, times
    return Channels(_in_lanes(step), _in_lanes(reach), -np.inf if late else 0.0, cycles)


def _in_lanes(table: Floats) -> Floats:
    wide = aligned(len(table), padded(table.shape[1]), 0.0)
    wide[:, : table.shape[1]] = table
    return wide


@kernel
def channel_length(sequence: Integers, step: Floats, reach: Floats, floor: float, cycles: int) -> float:
    """The full evaluation, in ticks."""
    length = spread(0.0)
    for column in range(0, step.shape[1], WIDTH):
        position = furthest = spread(0.0)
        for _ in range(cycles):
            for place in range(len(sequence)):
                furthest = larger(furthest, position + load(reach, sequence[place], column))
                position = larger(position + load(step, sequence[place], column), spread(floor))
        length = length + furthest
    return total(length)
