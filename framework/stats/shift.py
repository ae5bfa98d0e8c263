"""The estimate of Hodges and Lehmann (1963), with the interval that inverts the rank test."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from heurena.errors import InputError
from heurena.stats.exact import MOST_PAIRS, MOST_UNTIED_VALUES, rank_sum_pmf, signed_rank_cdf
from heurena.stats.results import Estimate, Floats
from heurena.stats.ties import differences, sample, snap

_MOST_LISTED = 250_000


def hodges_lehmann(
    x: ArrayLike, y: ArrayLike | None = None, *, paired: bool = True, confidence: float = 0.95
) -> Estimate:
    """The typical x − y. Tied pairs count as differences of 0, and ties make the interval conservative."""
    if not 0 < confidence < 1:
        raise InputError(f"confidence must lie between 0 and 1, but is {confidence}.")
    if paired or y is None:
        left = right = np.sort(differences(x, y)) / 2
        count = left.size * (left.size + 1) // 2
        cut, reached = _paired_cut(left.size, confidence)
    else:
        first, second = sample(x), sample(y)
        pooled = snap(np.concatenate((first, second)))
        left, right = np.sort(pooled[: first.size]), np.sort(-pooled[first.size :])
        count = left.size * right.size
        cut, reached = _unpaired_cut(*sorted((left.size, right.size)), confidence)
    places = [cut, (count - 1) // 2, count // 2, count - 1 - cut]
    low, below, above, high = _ordered_sums(left, right, places)
    return Estimate((below + above) / 2 + 0.0, low + 0.0, high + 0.0, reached)


def ratio(x: ArrayLike, y: ArrayLike, *, paired: bool = True, confidence: float = 0.95) -> Estimate:
    """The typical x ÷ y for times and other sizes: Hodges-Lehmann on logarithms.

    A time of 0 is below the clock's resolution, and counts as half the smallest time above 0.
    """
    first = sample(x)
    logs = logarithms(np.concatenate((first, sample(y))))
    shift = hodges_lehmann(logs[: first.size], logs[first.size :], paired=paired, confidence=confidence)
    return Estimate(math.exp(shift.value), math.exp(shift.low), math.exp(shift.high), shift.confidence)


def logarithms(times: Floats, floor: float | None = None) -> Floats:
    """Logarithms in which 0 counts as `floor`, by default half the smallest value above 0."""
    if (times < 0).any():
        raise InputError("a ratio needs values that are not negative.")
    if floor is None:
        floor = float(times[times > 0].min()) / 2 if times.any() else 1.0
    return np.log(np.maximum(times, floor))


@lru_cache(maxsize=256)
def _paired_cut(n: int, confidence: float) -> tuple[int, float]:
    if n <= MOST_PAIRS:
        return _exact_cut(signed_rank_cdf(tuple(range(1, n + 1))), confidence)
    return _normal_cut(n * (n + 1) / 4, n * (n + 1) * (2 * n + 1) / 24, confidence)


@lru_cache(maxsize=256)
def _unpaired_cut(m: int, n: int, confidence: float) -> tuple[int, float]:
    if m + n <= MOST_UNTIED_VALUES:
        pmf = rank_sum_pmf(tuple(range(1, m + n + 1)), m)
        return _exact_cut(np.cumsum(pmf[m * (m + 1) // 2 :]), confidence)
    return _normal_cut(m * n / 2, m * n * (m + n + 1) / 12, confidence)


def _exact_cut(cdf: Floats, confidence: float) -> tuple[int, float]:
    """How many values to leave out at each end, and the confidence that can be claimed."""
    cut = max(0, int(cdf.searchsorted((1 - confidence) / 2, "right")) - 1)
    return cut, min(confidence, 1 - 2 * float(cdf[cut]))


def _normal_cut(mean: float, variance: float, confidence: float) -> tuple[int, float]:
    reach = float(stats.norm.isf((1 - confidence) / 2)) * math.sqrt(variance)
    return max(0, math.floor(mean - reach - 0.5)), confidence


def _ordered_sums(left: Floats, right: Floats, places: Sequence[int]) -> list[float]:
    """Order statistics of left[i] + right[j]: over i ≤ j if the two are one array, otherwise over all."""
    starts = np.arange(left.size) if left is right else np.zeros(left.size, dtype=np.intp)
    if left.size * right.size > _MOST_LISTED:
        return [_select(left, right, starts, place) for place in places]
    sums = (left[:, None] + right)[np.arange(right.size) >= starts[:, None]]
    return [float(value) for value in np.sort(sums)[places]]


def _select(left: Floats, right: Floats, starts: np.typing.NDArray[np.intp], place: int) -> float:
    """Quickselect on the sorted rows of sums, without listing them: each row keeps a window of candidates."""
    low, high = starts, np.full(left.size, right.size)
    while True:
        rows = np.flatnonzero(high > low)
        middles = (low[rows] + high[rows]) // 2
        sums = left[rows] + right[middles]
        order = np.argsort(sums)
        weights = np.cumsum((high - low)[rows][order])
        pick = order[weights.searchsorted(weights[-1] / 2)]
        # Subtracting in this order finds the pivot itself exactly, so that every round removes it.
        bounds = (left[rows[pick]] - left) + right[middles[pick]]
        below = right.searchsorted(bounds, "left").clip(low, high)
        through = right.searchsorted(bounds, "right").clip(low, high)
        if place < (below - starts).sum():
            high = below
        elif place >= (through - starts).sum():
            low = through
        else:
            return float(sums[pick])
