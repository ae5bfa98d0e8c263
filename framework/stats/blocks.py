"""Tests on a table with a row for each block and a column for each sample. Rank 1 is the smallest value.

`scale` gives each block a size by which its differences are divided, for the tests that compare blocks.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from heurena.stats.results import Floats, OmnibusTest
from heurena.stats.ties import differences, noise, ranks, sample, snap


def block_ranks(table: ArrayLike) -> Floats:
    """The ranks within each row."""
    values = sample(table, 2)
    order = np.argsort(values, axis=1)
    ordered = np.take_along_axis(values, order, axis=1)
    slack = noise(ordered)
    apart = np.diff(ordered, axis=1) > np.maximum(slack[:, 1:], slack[:, :-1])
    levels = np.empty_like(values)
    np.put_along_axis(levels, order, np.pad(apart.cumsum(axis=1), ((0, 0), (1, 0))), axis=1)
    return np.asarray(stats.rankdata(levels, axis=1), dtype=np.float64)


def aligned(table: ArrayLike, scale: ArrayLike) -> Floats:
    """The ranks, among all cells, of each cell's distance from the mean of its row."""
    values = sample(table, 2)
    divisor = np.broadcast_to(np.asarray(scale, dtype=np.float64), len(values))[:, None]
    # Taking the minimum off first keeps small differences between large numbers.
    above = values - values.min(axis=1, keepdims=True)
    centred = (above - above.mean(axis=1, keepdims=True)) / divisor
    tolerance = np.broadcast_to(noise(values).max(axis=1, keepdims=True) / divisor, values.shape)
    return ranks(snap(centred.ravel(), tolerance.ravel())).reshape(values.shape)


def range_ranks(table: ArrayLike, scale: ArrayLike) -> Floats:
    """Quade's weight for each row: the rank of its range."""
    values = sample(table, 2)
    return ranks(differences(values.max(axis=1), values.min(axis=1), scale=scale))


def friedman(table: ArrayLike, *, tie_correction: bool = True) -> OmnibusTest:
    """Friedman's (1937) test. Papers mostly print it without the correction for ties; SciPy's has it."""
    ranked = block_ranks(table)
    n, k = ranked.shape
    centred = ranked - (k + 1) / 2
    variation = float(np.square(centred).sum()) if tie_correction else n * k * (k * k - 1) / 12
    between = (k - 1) * float(np.square(centred.sum(axis=0)).sum())
    return _chi_squared("friedman" if tie_correction else "friedman-uncorrected", between, variation, k)


def iman_davenport(table: ArrayLike) -> OmnibusTest:
    """The F of Iman and Davenport (1980), from the uncorrected Friedman statistic as in papers."""
    n, k = sample(table, 2).shape
    statistic = friedman(table, tie_correction=False).statistic
    return _f("iman-davenport", statistic, n * (k - 1), n, k)


def aligned_ranks(table: ArrayLike, *, scale: ArrayLike = 1.0) -> OmnibusTest:
    """The aligned-ranks test of Hodges and Lehmann (1962) as in papers; ties make it conservative."""
    ranked = aligned(table, scale)
    cells, k = ranked.size, ranked.shape[1]
    lost_to_ties = cells * (cells + 1) * (2 * cells + 1) / 6 - float(np.square(ranked).sum())
    centred = ranked - ranked.mean(axis=1, keepdims=True)
    between = (k - 1) * float(np.square(centred.sum(axis=0)).sum())
    return _chi_squared("aligned-ranks", between, float(np.square(centred).sum()) + lost_to_ties, k)


def quade(table: ArrayLike, *, scale: ArrayLike = 1.0) -> OmnibusTest:
    """Quade's (1979) test, allowing for ties."""
    ranked = block_ranks(table)
    n, k = ranked.shape
    scores = range_ranks(table, scale)[:, None] * (ranked - (k + 1) / 2)
    return _f("quade", float(np.square(scores.sum(axis=0)).sum()) / n, float(np.square(scores).sum()), n, k)


def _chi_squared(name: str, between: float, variation: float, k: int) -> OmnibusTest:
    if not between or not variation:
        return OmnibusTest(name, 0.0, 1.0)
    return OmnibusTest(name, between / variation, float(stats.chi2.sf(between / variation, k - 1)))


def _f(name: str, between: float, total: float, n: int, k: int) -> OmnibusTest:
    if not between or n < 2:
        return OmnibusTest(name, 0.0, 1.0)
    if math.isclose(between, total):
        # Every block has the same order: F is infinite, and the chance of that order is known.
        return OmnibusTest(name, math.inf, math.exp(-(n - 1) * math.lgamma(k + 1)))
    statistic = (n - 1) * between / (total - between)
    return OmnibusTest(name, statistic, float(stats.f.sf(statistic, k - 1, (n - 1) * (k - 1))))
