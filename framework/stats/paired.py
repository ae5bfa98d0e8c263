"""Two-sided tests on paired samples. Each takes x and y, or their differences alone."""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from heurena.errors import InputError, unknown
from heurena.stats.exact import MOST_PAIRS, signed_rank_cdf
from heurena.stats.results import Floats, PairTest
from heurena.stats.ties import differences, ranks

Zeros = Literal["drop", "pratt", "split"]
RESAMPLES = 2**16


def signed_rank(x: ArrayLike, y: ArrayLike | None = None, *, zeros: Zeros = "drop") -> PairTest:
    """Wilcoxon's (1945) signed-rank test, exact for up to 200 untied pairs, equal differences included.

    Zero differences are dropped before ranking, dropped after it (Pratt 1959), or have their ranks split
    between the signs. The statistic is the smaller rank sum.
    """
    if zeros not in ("drop", "pratt", "split"):
        raise InputError(unknown("treatment of zeros", zeros, ("drop", "pratt", "split")))
    d = differences(x, y)
    if zeros == "drop":
        d = d[d != 0]
    ranked = ranks(np.abs(d))
    plus, minus = float(ranked[d > 0].sum()), float(ranked[d < 0].sum())
    smaller, signed = min(plus, minus), ranked[d != 0]
    # Ranks of zeros are the same under every change of signs, so splitting them moves no p.
    statistic = smaller + (float(ranked[d == 0].sum()) / 2 if zeros == "split" else 0)
    exact = signed.size <= MOST_PAIRS and plus + minus <= 10 * MOST_PAIRS**2
    if plus == minus:
        return PairTest("signed-rank", statistic, 1.0, 0, True)
    if exact:
        doubled = np.sort(2 * signed).astype(np.int64)
        unit = int(np.gcd.reduce(doubled))
        tail = signed_rank_cdf(tuple((doubled // unit).tolist()))[int(2 * smaller) // unit]
    else:
        tail = stats.norm.sf(abs(plus - minus) / math.sqrt(np.square(signed).sum()))
    return PairTest("signed-rank", statistic, min(1.0, 2 * float(tail)), 1 if plus > minus else -1, exact)


def sign_test(x: ArrayLike, y: ArrayLike | None = None) -> PairTest:
    """The exact sign test, without the tied pairs. The statistic is the number of pairs where x is larger."""
    d = differences(x, y)
    plus, minus = int((d > 0).sum()), int((d < 0).sum())
    p = float(stats.binomtest(plus, plus + minus).pvalue) if plus != minus else 1.0
    return PairTest("sign", plus, p, int(np.sign(plus - minus)), True)


def paired_t(x: ArrayLike, y: ArrayLike | None = None) -> PairTest:
    """Student's paired t test. Where all differences are equal, t is undefined and p is the sign test's."""
    d = _in_unit_range(differences(x, y))
    if np.ptp(d) == 0:
        signs = sign_test(d)
        return PairTest("t", math.copysign(math.inf, d[0]) if d[0] else 0.0, signs.p, signs.direction, True)
    result = stats.ttest_1samp(np.sort(d), 0)
    return PairTest("t", float(result.statistic), float(result.pvalue), int(np.sign(result.statistic)), False)


def paired_permutation(x: ArrayLike, y: ArrayLike | None = None, *, seed: int = 0) -> PairTest:
    """Fisher's test of the mean difference: exact to 16 untied pairs, then 65,536 random sign changes."""
    d = differences(x, y)
    untied = _in_unit_range(d)[d != 0]
    total = math.fsum(untied)
    if abs(total) < 1e-12:
        return PairTest("permutation", 0.0, 1.0, 0, True)
    direction = 1 if total > 0 else -1
    p = 1.0
    if untied.size > 1:
        # One order and one sign, so that the random draws do not depend on how the samples were listed.
        result = stats.permutation_test(
            (np.sort(direction * untied),),
            np.sum,
            permutation_type="samples",
            vectorized=True,
            n_resamples=RESAMPLES,
            batch=max(1, 2**20 // untied.size),
            rng=seed,
        )
        p = float(result.pvalue)
    return PairTest("permutation", float(d.mean()), p, direction, 2**untied.size <= RESAMPLES)


def _in_unit_range(d: Floats) -> Floats:
    return d / (float(np.abs(d).max()) or 1.0)
