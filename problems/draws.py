"""Random numbers for built-in instances, which unlike NumPy's can never change with a release."""

from math import prod

import numpy as np
from numpy.typing import NDArray

_MODULUS = 2**31 - 1


def uniform_integers(seed: int, low: int, high: int, shape: tuple[int, ...]) -> NDArray[np.int64]:
    """Integers from `low` to `high` inclusive, row by row, from Taillard's (1993) generator."""
    drawn = []
    for _ in range(prod(shape)):
        seed = 16807 * seed % _MODULUS
        drawn.append(low + (high - low + 1) * seed // _MODULUS)
    return np.array(drawn, np.int64).reshape(shape)
