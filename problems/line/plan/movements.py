"""Where each worker is, measured from the start of the line."""

from typing import NamedTuple

import numpy as np

from heurena.problems.line.bounds.timing import Floats, Integers, Timing
from heurena.problems.line.kernels.positions import start_positions


class Movements(NamedTuple):
    """`starts` and `finishes` have a row for each launch and a column for each station."""

    models: Integers
    starts: Floats
    finishes: Floats
    idle_times: Floats


def movements_of(timing: Timing, sequence: Integers) -> Movements:
    models = np.tile(sequence, timing.cycles)
    finishes = timing.times[models]
    starts = start_positions(finishes, timing.interval, timing.shares, late=timing.late)
    finishes += starts
    # From first start to last finish a worker either works or waits.
    present = finishes[-1] - starts[0] + (len(models) - 1) * timing.interval
    idle = present - timing.cycles * (timing.demands @ timing.times)
    idle[idle <= 1e-12 * present] = 0
    lengths = np.maximum.reduceat(finishes.max(axis=0), timing.firsts)
    for positions in (starts, finishes):
        positions += (np.cumsum(lengths) - lengths)[timing.groups]
        positions /= timing.per_length
    return Movements(models, starts, finishes, idle / timing.per_time)
