"""Solver `random`."""

import heurena


class RandomSearch(heurena.Solver):
    """Value solutions drawn at random: the floor that any search should beat."""

    def solve(self, run: heurena.Run) -> None:
        run.evaluate(run.start)
        while True:
            run.evaluate(run.problem.random_solution(run.rng))
