"""Adjusted p-values for a family of tests."""

import math
from collections.abc import Callable
from functools import cache
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from heurena.errors import InputError, unknown
from heurena.stats.results import Floats

MOST_FOR_BERGMANN_HOMMEL = 10
MOST_FOR_SHAFFER = 100


def adjust(p: ArrayLike, *, method: str = "holm") -> Floats:
    """Adjusted p-values, in the order given.

    The methods are holm, hochberg, hommel, holland, finner, li, bonferroni and none, and for all pairs,
    listed in the order of `itertools.combinations`, shaffer and bergmann-hommel.
    """
    values = np.asarray(p, dtype=np.float64)
    if method not in _ON_SORTED and method != "bergmann-hommel":
        raise InputError(unknown("correction", method, [*_ON_SORTED, "bergmann-hommel"]))
    if values.ndim != 1 or not ((values >= 0) & (values <= 1)).all():
        raise InputError("p-values must be a list of numbers from 0 to 1.")
    if not values.size:
        return values
    order = np.argsort(values)
    ordered = values[order]
    if method == "bergmann-hommel":
        found = _step_down(_bergmann_hommel(values)[order])
    else:
        found = _ON_SORTED[method](ordered)
    # Equal p-values get the larger of their adjustments, so that their order does not matter.
    return np.clip(found[ordered.searchsorted(values, "right") - 1], values, 1.0)


def _left(p: Floats) -> Floats:
    return np.arange(p.size, 0, -1, dtype=np.float64)


def _step_down(p: Floats) -> Floats:
    return np.maximum.accumulate(p)


def _sidak(p: Floats, power: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return _step_down(-np.expm1(power * np.log1p(-p)))


def _li(p: Floats) -> Floats:
    return np.asarray(np.divide(p, p + (1 - p[-1]), out=np.zeros_like(p), where=p > 0))


def _hommel(p: Floats) -> Floats:
    adjusted = p.copy()
    for size in range(p.size, 1, -1):
        simes = (size * p[-size:] / np.arange(1, size + 1)).min()
        adjusted = np.maximum(adjusted, np.minimum(size * p, simes))
    return adjusted


def _samples_behind(pairs: int, method: str, most: int) -> int:
    k = (1 + math.isqrt(1 + 8 * pairs)) // 2
    if math.comb(k, 2) != pairs:
        raise InputError(f"{method} needs the p-values of all pairs, and {pairs} cannot be all.")
    if k > most:
        raise InputError(f"{method} takes at most {most} samples, and there are {k}. Use holm.")
    return k


def _shaffer(p: Floats) -> Floats:
    k = _samples_behind(p.size, "shaffer", MOST_FOR_SHAFFER)
    # Bit t of possible[j] says that exactly t of the pairs among j samples can be true nulls together.
    possible = [1]
    for samples in range(1, k + 1):
        bits = 0
        for group in range(1, samples + 1):
            bits |= possible[samples - group] << math.comb(group, 2)
        possible.append(bits)
    counts = np.array([t for t in range(p.size + 1) if possible[k] >> t & 1])
    return _step_down(p * counts[counts.searchsorted(_left(p), "right") - 1])


@cache
def _exhaustive_sets(k: int) -> NDArray[np.bool_]:
    """A row for each way to sort k samples into groups of equals, marking the pairs that share a group."""
    grown: list[tuple[int, ...]] = [(0,)]
    for _ in range(k - 1):
        grown = [(*groups, group) for groups in grown for group in range(max(groups) + 2)]
    table = np.array(grown, dtype=np.int8)
    return np.column_stack([table[:, i] == table[:, j] for i, j in combinations(range(k), 2)])


def _bergmann_hommel(p: Floats) -> Floats:
    sets = _exhaustive_sets(_samples_behind(p.size, "bergmann-hommel", MOST_FOR_BERGMANN_HOMMEL))
    order = np.argsort(p)
    bonferroni = sets.sum(axis=1) * p[order][sets[:, order].argmax(axis=1)]
    return np.array([bonferroni[members].max() for members in sets.T])


_ON_SORTED: dict[str, Callable[[Floats], Floats]] = {
    "holm": lambda p: _step_down(p * _left(p)),
    "hochberg": lambda p: np.minimum.accumulate((p * _left(p))[::-1])[::-1],
    "hommel": _hommel,
    "holland": lambda p: _sidak(p, _left(p)),
    "finner": lambda p: _sidak(p, p.size / _left(p)[::-1]),
    "li": _li,
    "bonferroni": lambda p: p * p.size,
    "shaffer": _shaffer,
    "none": lambda p: p,
}
