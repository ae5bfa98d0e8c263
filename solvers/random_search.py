"""Solver `random`."""

from typing import ClassVar

import heurena


class RandomSearch(heurena.Solver):
    """Value solutions drawn at random: the floor that any search should beat."""

    revision: ClassVar[int] = 1

    def solve(self, run: heurena.Run) -> None:
        run.evaluate(run.start)
        while True:
            run.evaluate(run.problem.random_solution(run.rng))
