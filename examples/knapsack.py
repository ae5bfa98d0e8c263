"""A problem that maximises and is no sequence, with a solver of its own.

heurena solve knapsack --plugin knapsack.py --option items=100
"""

from typing import Any

import numpy as np
from pydantic import Field

import heurena


@heurena.register("knapsack")
class Knapsack(heurena.Problem, hooks=[]):
    """Choose the most valuable items that fit. A solution has a 0 or a 1 for each item."""

    maximize = True
    default_solver = "repack"

    class Options(heurena.Parameters):
        items: int = Field(default=40, ge=1, le=100_000, description="Number of items.")
        seed: int = Field(default=1, ge=0, description="Seed of the items' weights and values.")

    def __init__(self, items: int, seed: int) -> None:
        rng = np.random.default_rng(seed)
        self.weights = rng.integers(1, 100, items)
        self.values = self.weights + rng.integers(1, 30, items)
        self.capacity = int(self.weights.sum()) // 2
        self.size = items

    def evaluate(self, solution: np.ndarray) -> float:
        return float(self.values @ solution)

    def random_solution(self, rng: np.random.Generator) -> np.ndarray:
        return self.pack(rng.permutation(self.size))

    def validate(self, solution: Any) -> np.ndarray:
        chosen = np.asarray(solution)
        if chosen.shape != (self.size,) or not ((chosen == 0) | (chosen == 1)).all():
            raise heurena.InvalidSolution(f"a solution is {self.size} zeros and ones.")
        if (weight := self.weights @ chosen) > self.capacity:
            raise heurena.InvalidSolution(f"the items weigh {weight}; the capacity is {self.capacity}.")
        return chosen.astype(np.int64)

    def pack(self, order: np.ndarray) -> np.ndarray:
        """Take each item that still fits, in this order."""
        chosen, room = np.zeros(self.size, np.int64), self.capacity
        for item in order:
            if self.weights[item] <= room:
                chosen[item], room = 1, room - self.weights[item]
        return chosen


@heurena.register("repack")
class Repack(heurena.Solver):
    """Take a few items out, fill up with others, and keep the result unless it is worse."""

    remove: int = Field(default=2, ge=1, description="Items taken out at each step.")

    @classmethod
    def takes(cls, problem: type[heurena.Problem]) -> bool:
        return issubclass(problem, Knapsack)

    def solve(self, run: heurena.Run) -> None:
        current, value = run.start, run.evaluate(run.start)
        while True:
            inside = run.rng.permutation(np.flatnonzero(current))
            outside = run.rng.permutation(np.flatnonzero(current == 0))
            trial = run.problem.pack(np.concatenate([inside[self.remove :], outside, inside[: self.remove]]))
            if (trial_value := run.evaluate(trial)) >= value:
                current, value = trial, trial_value
