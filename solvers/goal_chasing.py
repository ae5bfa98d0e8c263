"""Solver `goal-chasing`.

for each position:
    of the items that are left, take the one that brings the use of parts nearest to its even share
"""

import warnings
from typing import ClassVar

import numpy as np

import heurena


class GoalChasing(heurena.Solver):
    """Toyota's greedy rule for an even use of parts (Monden 1983). Among equals, the first item is taken.

    The problem says what each item uses with `usage()`, a table of items × parts. Each item that is weighed
    for a position counts as one evaluation.
    """

    revision: ClassVar[int] = 1
    multi_objective: ClassVar[bool | None] = False

    @classmethod
    def takes(cls, problem: type[heurena.Problem]) -> bool:
        return issubclass(problem, heurena.SequenceProblem) and bool(heurena.hook(problem, "usage"))

    def check_fit(self, problem: heurena.Problem, budget: heurena.Budget) -> None:
        if budget.evaluations is not None and budget.evaluations < _evaluations(problem):
            warnings.warn(
                f"goal-chasing may need {_evaluations(problem):,} evaluations on "
                f"{problem.name or 'this instance'}. "
                "If the budget ends first, its result is the random start.",
                heurena.InputWarning,
                stacklevel=2,
            )

    def default_budget(self, problem: heurena.Problem) -> heurena.Budget:
        return heurena.Budget(evaluations=_evaluations(problem))

    def solve(self, run: heurena.Run) -> None:
        items, left = np.unique(run.start, return_counts=True)
        uses = np.asarray(heurena.hook(run.problem, "usage")(), float)[items]
        # Times the number of units, so that whole numbers stay whole and ties are exact.
        steps = len(run.start) * uses - left @ uses
        own_squares = (steps**2).sum(axis=1)
        deviation, sequence = np.zeros(uses.shape[1]), []
        for _ in run.start:
            run.charge(int(np.count_nonzero(left)))
            chosen = np.where(left > 0, 2 * (steps @ deviation) + own_squares, np.inf).argmin()
            deviation += steps[chosen]
            left[chosen] -= 1
            sequence.append(items[chosen])
        run.evaluate(np.array(sequence))


def _evaluations(problem: heurena.Problem) -> int:
    assert isinstance(problem, heurena.SequenceProblem)
    return len(problem.items) * len(np.unique(problem.items)) + 1
