"""Times as whole numbers of a common tick.

Sums of whole numbers are exact in any order, so every fast path gives the same bits as the full
evaluation, equal lengths compare equal, and a length is rounded once, at the end.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_MAX_DECIMALS = 6


class Ticks(NamedTuple):
    times: NDArray[np.float64]
    interval: float
    per_time: float


def count_ticks(
    times: NDArray[np.float64], demands: NDArray[np.int64], interval: float | None, cycles: int
) -> Ticks:
    """Times and launch interval (by default the mean load) in ticks; as they are, if no tick fits."""
    cells = int(demands.sum()) * times.shape[1]
    mean_load = float(demands @ times.sum(axis=1)) / cells
    largest_sum = 4 * cells * cycles * max(float(times.max()), interval or 0.0)
    for decimals in range(_MAX_DECIMALS + 1):
        whole = np.rint(times * 10**decimals)
        if np.array_equal(whole / 10**decimals, times):
            work = Fraction(int(demands @ whole.sum(axis=1)), 10**decimals)
            exact = work / cells if interval is None else Fraction(repr(interval))
            per_time = math.lcm(10**decimals, exact.denominator)
            if per_time < 2**53 / max(largest_sum, 1):
                return Ticks(whole * (per_time // 10**decimals), float(exact * per_time), float(per_time))
            break
    return Ticks(np.array(times), mean_load if interval is None else interval, 1.0)


def number_type(tables: list[NDArray[np.float64]], largest_sum: float) -> tuple[Any, Any]:
    """The narrowest type for sums of these tables' entries, and what stands in it for minus infinity.

    In 32-bit integers that must stay below every real value whatever sum is added to it, and must not
    overflow when it is added to itself.
    """
    if largest_sum < 2**27 and all(np.array_equal(table, np.rint(table)) for table in tables):
        return np.int32, np.int32(-(2**29))
    return np.float64, np.float64(-np.inf)
