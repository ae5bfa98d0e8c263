"""Exact null distributions of rank sums, ties included, which SciPy lacks."""

from functools import lru_cache

import numpy as np

from heurena.stats.results import Floats

MOST_PAIRS = 200
MOST_UNTIED_VALUES = 100
MOST_TIED_VALUES = 60
MOST_FEW_VALUES = 8


@lru_cache(maxsize=128)
def signed_rank_cdf(weights: tuple[int, ...]) -> Floats:
    """P(sum ≤ s) for each s, where each weight counts with chance one half."""
    ways = np.zeros(sum(weights) + 1)
    ways[0] = 1
    reach = 1
    for weight in weights:
        ways[weight : weight + reach] += ways[:reach]
        reach += weight
    return np.cumsum(ways) / 2.0 ** len(weights)


@lru_cache(maxsize=128)
def rank_sum_pmf(weights: tuple[int, ...], chosen: int) -> Floats:
    """P(sum = s) for each s, where `chosen` of the ascending weights are drawn at random."""
    ways = np.zeros((chosen + 1, sum(weights[-chosen:]) + weights[-1] + 1))
    ways[0, 0] = 1
    for seen, weight in enumerate(weights):
        # Only these counts can still grow into a whole draw, and only these sums can they have.
        fewest, most = max(0, chosen - len(weights) + seen), min(seen + 1, chosen)
        low, high = sum(weights[:fewest]), sum(weights[seen - most + 1 : seen]) + 1
        ways[fewest + 1 : most + 1, low + weight : high + weight] += ways[fewest:most, low:high]
    return np.asarray(ways[chosen] / ways[chosen].sum())


def u_cdf(few: int, many: int, u: int) -> float:
    """P(U ≤ u) for Mann and Whitney's U without ties, in `few` passes over u numbers.

    The counts are the coefficients of the product of (1 − q^(many + i)) ÷ (1 − q^i) for i up to `few`.
    """
    chances = np.zeros(u + 1)
    chances[0] = 1
    for i in range(1, few + 1):
        rows = np.pad(chances, (0, -chances.size % i)).reshape(-1, i)
        chances = rows.cumsum(axis=0).ravel()[: u + 1] * (i / (many + i))
        chances[many + i :] -= chances[: max(u + 1 - many - i, 0)]
    return float(chances.sum())
