"""Effect sizes that do not depend on the units."""

import numpy as np
from numpy.typing import ArrayLike

from heurena.stats.ties import differences, ranks
from heurena.stats.unpaired import pooled_ranks


def rank_biserial(x: ArrayLike, y: ArrayLike | None = None) -> float:
    """The matched-pairs rank-biserial correlation over the untied pairs: 1 if x is always the larger."""
    d = differences(x, y)
    d = d[d != 0]
    return float(np.sign(d) @ ranks(np.abs(d))) / (d.size * (d.size + 1) / 2) if d.size else 0.0


def a12(x: ArrayLike, y: ArrayLike) -> float:
    """The chance that a value of x exceeds one of y, ties counting half (Vargha and Delaney 2000)."""
    first, second = pooled_ranks([x, y])
    return (float(first.sum()) - first.size * (first.size + 1) / 2) / (first.size * second.size)
