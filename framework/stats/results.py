"""What the procedures return."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class PairTest:
    """A two-sided test of x against y."""

    test: str
    statistic: float
    p: float
    direction: int
    """The side that the statistic is on: 1 where x is the larger, −1 where y is, otherwise 0."""
    exact: bool


@dataclass(frozen=True)
class OmnibusTest:
    """A test of whether any of several samples differ."""

    test: str
    statistic: float
    p: float


@dataclass(frozen=True)
class Estimate:
    """A value and its interval. `confidence` is below the level asked for if the sample is too small."""

    value: float
    low: float
    high: float
    confidence: float


@dataclass(frozen=True)
class Posterior:
    """The probabilities that x − y is mostly below, within and above the region of practical equivalence."""

    below: float
    within: float
    above: float
