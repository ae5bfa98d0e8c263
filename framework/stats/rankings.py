"""Comparisons of mean ranks, as in Demšar (2006) and García, Fernández, Luengo and Herrera (2010)."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from heurena.errors import InputError, unknown
from heurena.stats.blocks import aligned, block_ranks, range_ranks
from heurena.stats.results import Floats, PairTest

Ranking = Literal["friedman", "aligned-ranks", "quade"]


@dataclass(frozen=True)
class MeanRanks:
    """The mean rank of each column of a table, over a number of blocks."""

    ranks: Floats
    blocks: int
    ranking: Ranking = "friedman"

    @property
    def standard_error(self) -> float:
        """That of the difference between two mean ranks."""
        n, k = self.blocks, len(self.ranks)
        if self.ranking == "aligned-ranks":
            return math.sqrt(k * (k * n + 1) / 6)
        if self.ranking == "quade":
            # The published factor k − 1 would understate the variance for two columns.
            return math.sqrt(k * (k + 1) * (2 * n + 1) * max(k - 1, 2) / (18 * n * (n + 1)))
        return math.sqrt(k * (k + 1) / (6 * n))

    def z_test(self, first: int, second: int) -> PairTest:
        """The z test of two columns, before any correction for the number of tests."""
        z = float(self.ranks[first] - self.ranks[second]) / self.standard_error
        return PairTest("mean-rank", z, 2 * float(stats.norm.sf(abs(z))), int(np.sign(z)), False)

    def nemenyi(self, first: int, second: int) -> PairTest:
        """Nemenyi's (1963) test of two columns, whose p already allows for all pairs."""
        found = self.z_test(first, second)
        p = _range_tail(round(abs(found.statistic) * math.sqrt(2), 12), len(self.ranks))
        return PairTest("nemenyi", found.statistic, max(p, found.p), found.direction, False)

    def critical_difference(self, alpha: float = 0.05) -> float:
        """The least difference of mean ranks that Nemenyi's test finds significant."""
        quantile = float(stats.studentized_range.isf(alpha, len(self.ranks), np.inf))
        return quantile / math.sqrt(2) * self.standard_error


def mean_ranks(table: ArrayLike, *, ranking: Ranking = "friedman", scale: ArrayLike = 1.0) -> MeanRanks:
    """Rank a table that has a row for each block. Rank 1 is the smallest value."""
    if ranking not in ("friedman", "aligned-ranks", "quade"):
        raise InputError(unknown("ranking", ranking, ("friedman", "aligned-ranks", "quade")))
    ranked = aligned(table, scale) if ranking == "aligned-ranks" else block_ranks(table)
    weights = range_ranks(table, scale) if ranking == "quade" else None
    return MeanRanks(np.average(ranked, axis=0, weights=weights), len(ranked), ranking)


@lru_cache(maxsize=4096)
def _range_tail(q: float, k: int) -> float:
    return float(stats.studentized_range.sf(q, k, np.inf))
