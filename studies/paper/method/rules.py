"""How a statement becomes a test. The paper compares means, so these are tests of means."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.stats import binom

from heurena import stats
from heurena.studies.paper.method.design import Entry
from heurena.studies.paper.method.evidence import Evidence, Floats

ALPHA = 0.05
NEGLIGIBLE = 0.1
"""A lead, in per cent of the length, that is too small to make one solver better."""
SIMILAR = 0.5
"""The margin of equivalence, in per cent of the length."""
SIMILAR_TIME = 1.25
OFTEN = 0.25

Group = Sequence[Entry]


@dataclass(frozen=True)
class Part:
    """One testable statement: that the mean of a measurement lies between `low` and `high`.

    It is refuted by a mean above `high`, or below `low + slack`. A `ratio` is tested on logarithms.
    """

    text: str
    measure: Callable[[Evidence], Floats]
    unit: Literal["lead", "share", "share difference", "ratio"]
    low: float = -math.inf
    high: float = math.inf
    slack: float = 0.0

    def mean(self, values: Floats) -> float:
        return float(np.exp(np.log(values).mean()) if self.unit == "ratio" else values.mean())

    def p_for(self, values: Floats) -> float:
        """With two limits, this is the equivalence test of two one-sided tests."""
        limits = ((self.low, 1), (self.high, -1))
        return max(self._p(values, limit, side) for limit, side in limits if math.isfinite(limit))

    def p_against(self, values: Floats) -> float:
        limits = ((self.low + self.slack, -1), (self.high, 1))
        found = [self._p(values, limit, side) for limit, side in limits if math.isfinite(limit)]
        return min(1.0, len(found) * min(found))

    def _p(self, values: Floats, limit: float, side: int) -> float:
        """Small if the mean is above (side 1) or below (side −1) the limit."""
        if self.unit == "share":
            # A start counts as the fraction of its runs; their sum is rounded against the finding.
            count, starts = round(float(values.sum()), 9), len(values)
            if side > 0:
                return float(binom.sf(math.floor(count) - 1, starts, limit))
            return float(binom.cdf(math.ceil(count), starts, limit))
        test = stats.paired_t(np.log(values / limit) if self.unit == "ratio" else values - limit)
        return test.p / 2 if test.direction == side else 1 - test.p / 2


@dataclass(frozen=True)
class Experiment:
    """A claim, the solvers that it takes, and its parts. If `longer`, it gets the longer runs too."""

    number: int
    claim: str
    solvers: Group
    parts: Sequence[Part]
    longer: bool = False
    remarks: Callable[[Sequence[Evidence]], list[str]] = lambda _: []


def beats(text: str, first: Group, second: Group) -> Part:
    return Part(text, _lead(first, second), "lead", low=0, slack=NEGLIGIBLE)


def matches(text: str, first: Group, second: Group) -> Part:
    return Part(text, _lead(first, second), "lead", low=-SIMILAR, high=SIMILAR)


def keeps_up(text: str, first: Group, second: Group) -> Part:
    return Part(text, _lead(first, second), "lead", low=-SIMILAR)


def cycles_often(text: str, solvers: Group) -> Part:
    """For q = 1 only, where a state met twice proves a cycle."""
    return Part(text, lambda runs: runs.noted(solvers, "returned"), "share", low=OFTEN)


def faster(text: str, first: Group, second: Group, low: float, high: float = math.inf) -> Part:
    return Part(text, lambda runs: runs.seconds(second) / runs.seconds(first), "ratio", low, high)


def _lead(first: Group, second: Group) -> Callable[[Evidence], Floats]:
    # Rounded, so that equal lengths summed in different orders give a lead of exactly 0.
    return lambda runs: np.round(runs.excess(second) - runs.excess(first), 9)
