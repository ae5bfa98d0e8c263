"""What the test of a pair does not see: means, runs that are far worse than the rest, and single instances.

The test compares one value for each block, by rank. A `Contrast` looks at all the runs of the two solvers,
so that a verdict can say where they tell another story.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
from scipy import stats as scipy_stats

from heurena.analysis.data.blocks import Unit
from heurena.analysis.data.quantiles import by_group
from heurena.analysis.data.scores import Scores
from heurena.analysis.inference.pairs import Pair
from heurena.stats.results import Floats
from heurena.stats.shift import logarithms
from heurena.stats.ties import differences

# A run is far worse if it lies above the median of both solvers' runs by three times the median's distance
# from the best of them, and by 5% of the instance's scale.
_FAR_SPREADS, _FAR_SHARE = 3, 0.05
# A solver is so often if that holds for a tenth of its runs, and for twice the share of the other's.
_OFTEN, _MORE_OFTEN = 0.1, 2


@dataclass(frozen=True)
class Side:
    """One solver's runs on the instances that both have. Those that are `far_worse` include the `failed`."""

    runs: int
    failed: int
    far_worse: int

    @property
    def share(self) -> float:
        return self.far_worse / max(self.runs, 1)

    def is_often_far_worse_than(self, other: "Side") -> bool:
        return self.share >= max(_OFTEN, _MORE_OFTEN * other.share)


class Contrast:
    """The runs of two solvers, and their `tests` on each instance.

    Attributes:
        a, b: The two sides.
        p_far_worse: Small if one has more runs that are far worse than chance would give it.
    """

    def __init__(
        self, scores: Scores, first: str, second: str, tests: Mapping[str, Pair], alpha: float
    ) -> None:
        runs = scores.runs
        a, b = runs.solvers.index(first), runs.solvers.index(second)
        self._first, self._alpha, self._instances = first, alpha, len(runs.instances)
        self._apart = {name: pair for name, pair in tests.items() if pair.better}
        self._scores, self._columns = scores, [a, b]
        self._have_means = ~np.isnan(scores.good_means[:, a] + scores.good_means[:, b])
        shared = (runs.counts[:, a] > 0) & (runs.counts[:, b] > 0)
        chosen = ((runs.solver == a) | (runs.solver == b)) & shared[runs.instance] & ~np.isnan(scores.tested)
        losses, instance, is_a = scores.tested[chosen], runs.instance[chosen], runs.solver[chosen] == a
        failed = np.isinf(losses)
        far = failed if scores.is_time else failed | (losses > _far_bar(scores, losses, instance)[instance])
        self.a, self.b = (
            Side(int(own.sum()), int(failed[own].sum()), int(far[own].sum())) for own in (is_a, ~is_a)
        )
        self.p_far_worse = 1.0
        if far.any():
            chance = (
                np.bincount(instance, is_a)[instance[far]] / np.bincount(instance)[instance[far]]
            ).mean()
            self.p_far_worse = float(scipy_stats.binomtest(self.a.far_worse, int(far.sum()), chance).pvalue)

    @property
    def mean_disagrees(self) -> bool:
        """Whether b's mean is the better one, overall or on most instances."""
        lead = self._mean_advantages(self._scores.unit)
        return bool(lead.sum() < 0 or 2 * (lead < 0).sum() > lead.size)

    @property
    def instances_lost(self) -> list[str]:
        """Those on which b is significantly better, unless chance would give as much."""
        lost = {name: pair.p / 2 for name, pair in self._apart.items() if pair.better != self._first}
        return list(lost) if _surprise(list(lost.values()), self._instances) <= self._alpha else []

    @property
    def instances_apart(self) -> tuple[float, int, int]:
        """A p for whether the two differ on any instance, and how many a wins and loses."""
        won = sum(pair.better == self._first for pair in self._apart.values())
        p = _surprise([pair.p for pair in self._apart.values()], self._instances)
        return p, won, len(self._apart) - won

    def objection(self, unit: Unit, margin: float) -> str | None:
        """What shows that the two differ by more than the margin: their `means`, `runs` or `instances`."""
        lead = self._mean_advantages(unit)
        if lead.size and max(abs(lead.mean()), abs(np.median(lead))) > margin:
            return "means"
        lopsided = self.a.is_often_far_worse_than(self.b) or self.b.is_often_far_worse_than(self.a)
        if lopsided and self.p_far_worse <= self._alpha:
            return "runs"
        beyond = ~self._have_means
        beyond[self._have_means] = np.abs(lead) > margin
        wide = compress(self._scores.runs.instances, beyond)
        apart = [self._apart[name].p for name in wide if name in self._apart]
        return "instances" if _surprise(apart, self._instances) <= self._alpha else None

    def _mean_advantages(self, unit: Unit) -> Floats:
        """On each instance, by how much the mean of a's good runs is better than that of b's."""
        means, both = self._scores.good_means[:, self._columns], self._have_means
        if not both.any():
            return np.empty(0)
        means = logarithms(means[both], self._scores.time_floor) if unit == "log ratio" else means[both]
        scale = self._scores.scale[both] / 100 if unit == "percent" else 1.0
        return differences(means[:, 1], means[:, 0], scale=scale)


def _surprise(smallest: Sequence[float], tests: int) -> float:
    """A p for finding these as the smallest p-values of so many independent tests.

    It is small if one is very small, or if several are small together. The chance of the k-th smallest gets
    the weight 1 ÷ (k (k + 1)), and those weights add up to less than 1.
    """
    k = np.arange(1, len(smallest) + 1)
    chances = scipy_stats.binom.sf(k - 1, tests, np.sort(smallest))
    return float((k * (k + 1) * chances).min(initial=1.0))


def _far_bar(scores: Scores, losses: Floats, instance: np.typing.NDArray[np.intp]) -> Floats:
    """It is found from both solvers' runs together, so that it favours neither."""
    good = np.where(np.isinf(losses), np.nan, losses)
    best, median = by_group(good, instance, len(scores.runs.instances), [0, 0.5])
    return median + np.maximum(_FAR_SPREADS * (median - best), _FAR_SHARE * scores.scale)
