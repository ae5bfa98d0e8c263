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

from heurena.problems.lanes import (
    WIDTH,
    Table,
    aligned,
    larger,
    load,
    padded,
    spread,
    total,
)
from heurena.problems.line.kernels.ticks import Ticks, number_type
from heurena.search import Integers, kernel


class Channels(NamedTuple):
    """`step` and `reach` have a column for each channel. Row 0 has no effect, and row m + 1 is model m.

    `none` stands for minus infinity.
    """

    step: Table
    reach: Table
    floor: float
    cycles: int
    none: float


def channels_of(
    ticks: Ticks, demands: Integers, shares: NDArray[np.bool_], cycles: int, *, late: bool
) -> Channels:
    times, over = ticks.times, ticks.times - ticks.interval
    if late:
        last = np.append(~shares[1:], True)
        before = np.roll(times, 1, axis=1)
        step = np.hstack([np.where(shares, before - times, -over), over[:, last]])
        reach = np.hstack([np.where(shares, before, 0.0), times[:, last]])
    else:
        step, reach = over, times
    rise, fall = (cycles * demands @ np.maximum(sign * step, 0) + reach.max(axis=0) for sign in (1, -1))
    # The lanes also add up all channels, for which they have sixteen times the room.
    largest_sum = max(rise.max(), fall.max(), np.abs(step).max(), rise.sum() / 16)
    dtype, none = number_type([step, reach], largest_sum)
    models, count = step.shape
    steps, reaches = (aligned(models + 1, padded(count), 0, dtype) for _ in range(2))
    steps[1:, :count], reaches[1:, :count], reaches[0] = step, reach, none
    return Channels(steps, reaches, none if late else dtype(0), cycles, none)


@kernel
def channel_length(sequence: Integers, step: Table, reach: Table, floor: float, cycles: int) -> float:
    """The full evaluation, in ticks."""
    length = spread(step, 0)
    for column in range(0, step.shape[1], WIDTH):
        position = furthest = spread(step, 0)
        for _ in range(cycles):
            for place in range(len(sequence)):
                row = sequence[place] + 1
                furthest = larger(furthest, position + load(reach, row, column))
                position = larger(position + load(step, row, column), spread(step, floor))
        length = length + furthest
    return total(length)
