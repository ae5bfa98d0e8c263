"""Quantiles in which a failed run (infinity) is the worst and a missing one (NaN) does not count."""

import numpy as np
from numpy.typing import NDArray

from heurena.stats.results import Floats


def by_group(values: Floats, group: NDArray[np.intp], groups: int, shares: list[float]) -> list[Floats]:
    """For each share, that quantile of each group; NaN for an empty group."""
    known = ~np.isnan(values)
    values, group = values[known], group[known]
    # The NaN at the end is what empty groups point to.
    ordered = np.append(values[np.lexsort((values, group))], np.nan)
    counts = np.bincount(group, minlength=groups)
    starts = np.cumsum(counts) - counts
    found = []
    for share in shares:
        place = np.where(counts > 0, starts + share * (counts - 1), values.size)
        low, high = ordered[np.floor(place).astype(np.intp)], ordered[np.ceil(place).astype(np.intp)]
        with np.errstate(invalid="ignore"):
            found.append(np.where(low == high, low, low + place % 1 * (high - low)))
    return found


def by_column(table: Floats, shares: list[float]) -> list[Floats]:
    rows, columns = table.shape
    return by_group(table.ravel(), np.tile(np.arange(columns), rows), columns, shares)
