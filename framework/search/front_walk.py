"""A walk on a weighted sum of several objectives, whose every neighbour is offered to the run's archive.

Copying each neighbour out of a compiled loop would cost more than valuing it. A `Weighing` therefore holds
some points of the front, and passes on only the neighbours that none of those dominates.
"""

import math
from collections.abc import Callable
from functools import reduce
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurena.hooks.finding import hook
from heurena.search.compiling import is_compiled, kernel
from heurena.search.cursor import ALLOWED, COUNTS, USED
from heurena.search.moves import Integers, Move, apply
from heurena.search.walk import Walk

if TYPE_CHECKING:
    from heurena.core.judge import Judge
    from heurena.fronts.front import Front

Floats = NDArray[np.float64]

_SIEVE_POINTS = 2048
_OUTBOX_CELLS = 200_000
# Places in a weighing's `sizes`.
_SIEVED, _PASSED = 0, 1


class FrontWalk(Walk):
    """Made by `run.walk(sequence, weights=...)`. Its cost is the weighted sum of the objectives' costs."""

    def __init__(
        self,
        judge: "Judge",
        rng: np.random.Generator,
        sequence: Any,
        weights: Any,
        evaluate: Callable[[Integers], Floats],
        *,
        incremental: bool,
    ) -> None:
        weights = np.array(weights, float)
        if weights.shape != judge.sign.shape or not (
            np.isfinite(weights).all() and 0 <= weights.min() < weights.sum()
        ):
            raise ValueError(f"weights must be {len(judge.sign)} numbers of 0 or more, and not all 0.")
        problem, used, self._weighing = judge.problem, weights > 0, None
        keeper: Any = judge.keeper
        parts = hook(problem, "evaluators")() if incremental and judge.is_plain else None
        if parts and all(map(is_compiled, parts)):
            self._weighing = _weighing(parts, weights, keeper.front(), len(problem.items))
            keeper.has_estimates = True

        def weighted(sequence: Integers) -> Any:
            return weights[used] @ (judge.sign * evaluate(sequence))[used]

        referee = None if self._weighing else weighted
        super().__init__(
            problem, judge, rng, sequence, incremental=incremental, referee=referee, own=self._weighing
        )

    def jump(self, sequence: Any) -> float:
        with self._ledger.lock:
            cost = super().jump(sequence)
            if self._weighing:
                costs = self._weighing.signs * self._weighing.values
                self._offer([self._ledger.evaluations], costs[None], self._cursor.sequence[None])
        return cost

    def _settle(self, used: int, seconds: float) -> None:
        before, weighing = self._ledger.evaluations, self._weighing
        super()._settle(used, seconds)
        if weighing and (passed := weighing.sizes.item(_PASSED)):
            weighing.sizes[_PASSED] = 0
            rows = weighing.passed[:passed]
            self._offer(before + rows[:, 0], rows[:, 1:], weighing.neighbours[:passed])

    def _offer(self, numbers: Any, costs: Floats, sequences: Integers) -> None:
        if not np.isfinite(costs).all():
            self._ledger.refuse("An evaluator gave an objective that is not a finite number.")
        self._keeper.enter(numbers, costs, sequences)

    def _stand_on(self, sequence: Any) -> None:
        super()._stand_on(sequence)
        if len(self._cursor.sequence) < len(self._whole):
            self._ledger.refuse("With several objectives, a walk takes whole sequences only.")

    def _bar(self) -> float:
        return -math.inf


def _weighing(parts: Any, weights: Floats, front: "Front", size: int) -> "Weighing":
    if len(parts) != len(weights):
        raise ValueError(f"`evaluators` gave {len(parts)} evaluators for {len(weights)} objectives.")
    values, signs, room = np.empty(len(parts)), front.goals.signs, min(max(_OUTBOX_CELLS // size, 4), 256)
    known = front.costs[:: 1 + 2 * len(front) // _SIEVE_POINTS]
    sieve = np.empty((_SIEVE_POINTS, len(parts)))
    sieve[: len(known)] = known
    noted: list[Any] = [Noted(part, values, place) for place, part in enumerate(parts)]
    return Weighing(
        terms=reduce(Both, noted),
        values=values,
        signs=signs,
        weights=weights * signs,
        sieve=sieve,
        passed=np.empty((room, 1 + len(parts))),
        neighbours=np.empty((room, size), np.int64),
        sizes=np.array([len(known), 0]),
        counts=np.zeros(COUNTS, np.int64),
    )


class Noted(NamedTuple):
    """One objective's evaluator, which leaves its value at a place in `values`."""

    term: Any
    values: Floats
    place: int

    @kernel
    def reset(self, sequence: Integers) -> None:
        self.values[self.place] = self.term.reset(sequence)

    @kernel
    def value(self, sequence: Integers, move: Move) -> None:
        self.values[self.place] = self.term.value(sequence, move)

    @kernel
    def update(self, sequence: Integers, move: Move) -> None:
        self.term.update(sequence, move)


class Both(NamedTuple):
    first: Any
    second: Any

    @kernel
    def reset(self, sequence: Integers) -> None:
        self.first.reset(sequence)
        self.second.reset(sequence)

    @kernel
    def value(self, sequence: Integers, move: Move) -> None:
        self.first.value(sequence, move)
        self.second.value(sequence, move)

    @kernel
    def update(self, sequence: Integers, move: Move) -> None:
        self.first.update(sequence, move)
        self.second.update(sequence, move)


class Weighing(NamedTuple):
    """The evaluator of the weighted sum.

    Attributes:
        sieve: The costs of some points that the archive has been offered.
        passed: For each of the `neighbours` that passed the sieve, its place in the slice and its costs.
        counts: The cursor's, by which the slice is ended when no further neighbour would fit.
    """

    terms: Any
    values: Floats
    signs: Floats
    weights: Floats
    sieve: Floats
    passed: Floats
    neighbours: Integers
    sizes: Integers
    counts: Integers

    @kernel
    def reset(self, sequence: Integers) -> float:
        self.terms.reset(sequence)
        return _dot(self.weights, self.values)

    @kernel
    def value(self, sequence: Integers, move: Move) -> float:
        self.terms.value(sequence, move)
        row = min(self.sizes[_PASSED], len(self.passed) - 1)
        costs = self.passed[row, 1:]
        for place in range(len(costs)):
            costs[place] = self.signs[place] * self.values[place]
        if _sift(costs, self.sieve, self.sizes):
            for place in range(len(sequence)):
                self.neighbours[row, place] = sequence[place]
            apply(self.neighbours[row], move)
            self.passed[row, 0] = self.counts[USED] + 1
            self.sizes[_PASSED] = row + 1
            if row + 1 == len(self.passed):
                self.counts[ALLOWED] = self.counts[USED] + 1
        return _dot(self.weights, self.values)

    @kernel
    def update(self, sequence: Integers, move: Move) -> None:
        self.terms.update(sequence, move)


@kernel
def _dot(weights: Floats, values: Floats) -> float:
    total = 0.0
    for place in range(len(values)):
        total += weights[place] * values[place]
    return total


@kernel
def _sift(costs: Floats, sieve: Floats, sizes: Integers) -> bool:
    """Whether no point of the sieve is as good in every cost. If so, this one replaces those it beats."""
    for row in range(sizes[_SIEVED]):
        if _is_as_good(sieve[row], costs):
            # The next neighbour is likely to be dominated by the same point, so that moves forward.
            for place in range(len(costs)):
                sieve[row // 4, place], sieve[row, place] = sieve[row, place], sieve[row // 4, place]
            return False
    kept = 0
    for row in range(min(sizes[_SIEVED], len(sieve) - 1)):
        if not _is_as_good(costs, sieve[row]):
            for place in range(len(costs)):
                sieve[kept, place] = sieve[row, place]
            kept += 1
    for place in range(len(costs)):
        sieve[kept, place] = costs[place]
    sizes[_SIEVED] = kept + 1
    return True


@kernel
def _is_as_good(first: Floats, second: Floats) -> bool:
    as_good = True
    for place in range(len(first)):
        as_good &= first[place] <= second[place]
    return as_good
