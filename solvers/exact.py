"""Solver `exact`."""

import math
from collections.abc import Iterator
from typing import ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

import heurena

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

# How many numbers one step may compute, and how many the whole search may keep.
_STEP_CELLS, _KEPT_CELLS = 200_000, 10_000_000


class PrefixBounds(Protocol):
    """What a problem's optional method `prefix_bounds()` returns. A state sums up a sequence's beginning."""

    empty: Floats
    """The state before the first item."""

    def extend(self, states: Floats, items: Integers) -> tuple[Floats, Floats]:
        """Each row of `states` with one more item, and an objective that no sequence so begun can beat."""


class Beginnings(NamedTuple):
    """Beginnings of one length, a row for each, with how many of each distinct item are still to come."""

    placed: Integers
    left: Integers
    states: Floats


class Exact(heurena.Solver):
    """Prove a small instance's optimum or front: each distinct sequence is valued or ruled out by a bound."""

    revision: ClassVar[int] = 1

    @classmethod
    def takes(cls, problem: type[heurena.Problem]) -> bool:
        return issubclass(problem, heurena.SequenceProblem)

    def check_fit(self, problem: heurena.Problem, budget: heurena.Budget) -> None:
        if heurena.hook(problem, "is_noisy"):
            raise heurena.InputError("nothing can be proven from noisy values. Take another solver.")

    def default_budget(self, problem: heurena.Problem) -> heurena.Budget:
        return heurena.Budget(cpu_seconds=30)

    def solve(self, run: heurena.Run) -> None:
        run.notes["optimal"] = False
        if len(run.signs) > 1:
            self._enumerate_front(run)
            return
        if (by_method := heurena.hook(run.problem, "optimal_by_method")) and (found := by_method()):
            run.notes["method"], sequences = found[0], iter([found[1]])
        elif hasattr(run.problem, "prefix_bounds"):
            sequences = BranchAndBound(run, run.problem.prefix_bounds()).sequences()
        else:
            sequences = distinct_orders(run.start)
        for sequence in sequences:
            value = run.evaluate(sequence)
            # A value that comes after the time is up is not kept, and the proof would rest on it.
            if _sign(run) * value < _sign(run) * run.best_objective:
                return
            if value == run.problem.optimum:
                break
        run.notes["optimal"] = True

    def _enumerate_front(self, run: heurena.Run) -> None:
        for sequence in distinct_orders(run.start):
            run.evaluate(sequence)
        # A value that comes after the time is up is not kept, and the proof would rest on it.
        if run.evaluations != run.budget.evaluations:
            run.checkpoint()
        run.notes.update(optimal=True, method="enumeration")


def distinct_orders(start: Integers) -> Iterator[Integers]:
    """Every distinct order once: in dictionary order from `start`, going round after the last."""
    order = start.tolist()
    first = order.copy()
    while True:
        yield np.array(order)
        i = len(order) - 2
        while i >= 0 and order[i] >= order[i + 1]:
            i -= 1
        if i >= 0:
            j = next(j for j in range(len(order) - 1, i, -1) if order[j] > order[i])
            order[i], order[j] = order[j], order[i]
        order[i + 1 :] = reversed(order[i + 1 :])
        if order == first:
            return


class BranchAndBound:
    """Depth first, in batches with the lowest bounds first, so that the first dive is a beam search."""

    def __init__(self, run: heurena.Run, bounds: PrefixBounds) -> None:
        self._run, self._bounds, self._size = run, bounds, len(run.start)
        self._items, self._counts = np.unique(run.start, return_counts=True)
        cells = len(bounds.empty) + len(self._items)
        kept = self._size * (cells + self._size + 3 * len(self._items))
        self._width = max(1, min(_STEP_CELLS // (cells * len(self._items)), _KEPT_CELLS // kept))

    def sequences(self) -> Iterator[Integers]:
        """The start, then each sequence whose bound beats the run's best when its turn comes."""
        yield self._run.start
        root = Beginnings(np.empty((1, 0), np.int64), self._counts[None], self._bounds.empty[None])
        # A stack in place of recursion, which a long sequence would take past Python's limit.
        stack = [iter([root])]
        while stack:
            batch = next(stack[-1], None)
            if batch is None:
                stack.pop()
            elif batch.placed.shape[1] + 1 < self._size:
                stack.append(self._children(batch))
            else:
                yield from self._completions(batch)

    def _bounded(self, batch: Beginnings) -> tuple[Integers, Integers, Floats]:
        """Each way to go on, as a row of the batch and an item's number, with its bound; the best first."""
        parents, choices = np.nonzero(batch.left)
        self._run.charge(len(parents))
        costs = _sign(self._run) * self._bounds.extend(batch.states[parents], self._items[choices])[1]
        order = np.argsort(costs, kind="stable")
        return parents[order], choices[order], costs[order]

    def _completions(self, batch: Beginnings) -> Iterator[Integers]:
        parents, choices, costs = self._bounded(batch)
        sequences = np.column_stack([batch.placed[parents], self._items[choices]])
        for sequence, cost in zip(sequences, costs.tolist(), strict=True):
            if cost >= self._bar():
                return
            yield sequence

    def _children(self, batch: Beginnings) -> Iterator[Beginnings]:
        parents, choices, costs = self._bounded(batch)
        for first in range(0, len(costs), self._width):
            chosen = first + np.flatnonzero(costs[first : first + self._width] < self._bar())
            if not len(chosen):
                return
            yield self._extended(batch, parents[chosen], choices[chosen])

    def _extended(self, batch: Beginnings, parents: Integers, choices: Integers) -> Beginnings:
        """States are made again here: keeping those of all waiting beginnings would fill the memory."""
        items, left = self._items[choices], batch.left[parents]
        left[np.arange(len(choices)), choices] -= 1
        states, _ = self._bounds.extend(batch.states[parents], items)
        return Beginnings(np.column_stack([batch.placed[parents], items]), left, states)

    def _bar(self) -> float:
        """The cost that a bound must beat: the best so far, less float noise."""
        best = _sign(self._run) * self._run.best_objective
        return best - 1e-12 * abs(best) if math.isfinite(best) else best


def _sign(run: heurena.Run) -> float:
    return -1.0 if run.problem.maximize else 1.0
