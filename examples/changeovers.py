"""A problem with a compiled evaluator, which makes every local search on it fast.

heurena check changeovers --plugin changeovers.py
heurena solve changeovers --plugin changeovers.py --option jobs=200
"""

from typing import NamedTuple

import numpy as np
from pydantic import Field

import heurena
from heurena.search import INSERTION, INVERSION, SPLICE, Integers, Move, item_after, kernel


@kernel
def gain(costs: np.ndarray, sequence: Integers, move: Move, old: int, new: int) -> float:
    """The change in cost when the link into place `old` goes, and the one into place `new` comes."""
    change = 0.0
    if 0 < old < len(sequence):
        change -= costs[sequence[old - 1], sequence[old]]
    if 0 < new < len(sequence):
        change += costs[item_after(sequence, move, new - 1), item_after(sequence, move, new)]
    return change


class Links(NamedTuple):
    """Values a move from the few links that it breaks and makes."""

    costs: np.ndarray
    total: np.ndarray  # A NamedTuple's fields are fixed, so a number that changes lives in an array.

    @kernel
    def reset(self, sequence: Integers) -> float:
        total = 0.0
        for place in range(1, len(sequence)):
            total += self.costs[sequence[place - 1], sequence[place]]
        self.total[0] = total
        return total

    @kernel
    def value(self, sequence: Integers, move: Move) -> float:
        costs, first, last = self.costs, min(move.i, move.j), max(move.i, move.j)
        total = self.total[0] + gain(costs, sequence, move, first, first)
        if move.kind == SPLICE:
            return total + gain(costs, sequence, move, last + 1, len(sequence) - (last + 1 - first))
        total += gain(costs, sequence, move, last + 1, last + 1)
        if move.kind == INVERSION:  # The costs are symmetric, so the links inside the block stay.
            return total
        if move.kind == INSERTION:
            old, new = (first + 1, last) if move.i < move.j else (last, first + 1)
            return total + gain(costs, sequence, move, old, new)
        total += gain(costs, sequence, move, first + 1, first + 1)
        return total + gain(costs, sequence, move, last, last) if last > first + 1 else total

    @kernel
    def update(self, sequence: Integers, move: Move) -> None:
        self.reset(sequence)


@heurena.register("changeovers")
class Changeovers(heurena.SequenceProblem, hooks=[]):
    """Order paint jobs for the least cleaning between one colour and the next."""

    partial = True

    class Options(heurena.Parameters):
        jobs: int = Field(default=30, ge=1, le=2000, description="Number of jobs.")

    def __init__(self, jobs: int) -> None:
        colours = np.random.default_rng(1).integers(256, size=(jobs, 3))
        self.costs = np.abs(colours[:, None] - colours).sum(axis=2).astype(float)
        self.items = np.arange(jobs)

    def evaluate(self, solution: Integers) -> float:
        return float(self.costs[solution[:-1], solution[1:]].sum())

    def evaluator(self) -> Links:
        return Links(self.costs, np.zeros(1))
