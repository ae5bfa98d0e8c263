"""Solver `neh`."""

import numpy as np

import heurena
from heurena.search import Integers, Walk


class NEH(heurena.Solver):
    """Insert the items, highest priority first, each at its best place (Nawaz, Enscore and Ham 1983)."""

    @classmethod
    def takes(cls, problem: type[heurena.Problem]) -> bool:
        sequences = issubclass(problem, heurena.SequenceProblem) and problem.partial
        return sequences and hasattr(problem, "priorities")

    def default_budget(self, problem: heurena.Problem) -> heurena.Budget:
        """Enough to finish, since a construction that is cut short has nothing to show."""
        assert isinstance(problem, heurena.SequenceProblem)
        return heurena.Budget(evaluations=len(problem.items) ** 2 + 1)

    def solve(self, run: heurena.Run) -> None:
        order = by_priority(run)
        insert_each(run.walk(order[:1]), order[:1], order[1:])


def by_priority(run: heurena.Run) -> Integers:
    """The items from the highest priority down; equals keep their order."""
    items = np.sort(run.start)
    return items[np.argsort(-np.asarray(run.problem.priorities(), float)[items], kind="stable")]


def insert_each(walk: Walk, sequence: Integers, items: Integers) -> None:
    """Put the items into the sequence one by one, each at the first of its best places."""
    for item in items:
        in_front = walk.jump(np.concatenate(([item], sequence)))
        moves, costs = walk.scan("insertion", [0])
        if len(costs) and costs[best := costs.argmin()] < in_front:
            walk.take(moves[best], costs[best])
        sequence = walk.sequence
