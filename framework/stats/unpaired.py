"""Tests on independent samples."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from heurena.stats.exact import MOST_FEW_VALUES, MOST_TIED_VALUES, MOST_UNTIED_VALUES, rank_sum_pmf, u_cdf
from heurena.stats.results import Floats, OmnibusTest, PairTest
from heurena.stats.ties import ranks, sample, snap


def pooled_ranks(samples: Sequence[ArrayLike]) -> list[Floats]:
    """Each sample's ranks among the values of all."""
    arrays = [sample(values) for values in samples]
    ranked = ranks(snap(np.concatenate(arrays)))
    return np.split(ranked, np.cumsum([array.size for array in arrays[:-1]], dtype=np.intp))


def mann_whitney(x: ArrayLike, y: ArrayLike) -> PairTest:
    """The two-sided test of Mann and Whitney (1947), exact for 100 values in all, or 60 with ties.

    Without ties it is also exact for 8 values against any number. The statistic U counts the pairs in which x
    is the larger, and half of those tied.
    """
    first, second = pooled_ranks([x, y])
    u = float(first.sum()) - first.size * (first.size + 1) / 2
    direction = int(np.sign(u - first.size * second.size / 2))
    doubled = np.sort(2 * np.concatenate((first, second))).astype(np.int64)
    if doubled[0] == doubled[-1]:
        return PairTest("mann-whitney", u, 1.0, 0, True)
    tied = bool((doubled[1:] == doubled[:-1]).any())
    fewer = min(first, second, key=len)
    if not tied and fewer.size <= MOST_FEW_VALUES and doubled.size > MOST_UNTIED_VALUES:
        tail = u_cdf(fewer.size, doubled.size - fewer.size, int(min(u, first.size * second.size - u)))
        return PairTest("mann-whitney", u, min(1.0, 2 * tail), direction, True)
    if doubled.size > (MOST_TIED_VALUES if tied else MOST_UNTIED_VALUES):
        p = float(stats.mannwhitneyu(first, second, method="asymptotic").pvalue)
        return PairTest("mann-whitney", u, p, direction, False)
    pmf, seen = rank_sum_pmf(tuple(doubled.tolist()), fewer.size), int(2 * fewer.sum())
    p = 2 * float(min(pmf[: seen + 1].sum(), pmf[seen:].sum()))
    return PairTest("mann-whitney", u, min(1.0, p), direction, True)


def kruskal_wallis(samples: Sequence[ArrayLike]) -> OmnibusTest:
    """The tie-corrected test of Kruskal and Wallis (1952)."""
    ranked = pooled_ranks(samples)
    if len(ranked) < 2 or np.ptp(np.concatenate(ranked)) == 0:
        return OmnibusTest("kruskal-wallis", 0.0, 1.0)
    result = stats.kruskal(*ranked)
    if result.statistic <= 0:
        return OmnibusTest("kruskal-wallis", 0.0, 1.0)
    return OmnibusTest("kruskal-wallis", float(result.statistic), float(result.pvalue))
