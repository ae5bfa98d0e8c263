"""How large a sample has to be."""

import bisect
import math

from scipy import stats

from heurena.errors import InputError

# Whatever the distribution, rank tests are at least this efficient beside t (Hodges and Lehmann 1956).
_EFFICIENCY = 0.864
MOST_REPETITIONS = 10**6


def smallest_p(n: int, other: int | None = None) -> float:
    """The least two-sided p that n pairs can give a rank test, or unpaired samples of n and `other`."""
    if other is None:
        return min(1.0, math.ldexp(2, -n))
    return min(1.0, 2 / math.comb(n + other, min(n, other, 600)))


def repetitions_needed(
    difference: float, sd: float, *, alpha: float = 0.05, power: float = 0.8, paired: bool = True
) -> int:
    """Repetitions of each solver with which a rank test finds `difference`, capped at a million.

    `sd` is that of the difference between two runs, one of each solver.
    """
    if not (difference > 0 and sd >= 0 and 0 < alpha < power < 1):
        raise InputError("give a difference above 0, an sd of 0 or more, and 0 < alpha < power < 1.")

    def enough(n: int) -> bool:
        if smallest_p(n, None if paired else n) > alpha:
            return False
        worth = n * _EFFICIENCY
        freedom = (worth - 1) * (1 if paired else 2)
        centre = difference / sd * math.sqrt(worth) if sd else math.inf
        return centre > 100 or float(stats.nct.sf(stats.t.isf(alpha / 2, freedom), freedom, centre)) >= power

    return bisect.bisect_left(range(MOST_REPETITIONS), True, lo=2, key=enough)
