"""What the solvers that improve one sequence by moves have in common."""

import math
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

import heurena
from heurena.search import CANDIDATES, KINDS, Integers, Walk, routine

Floats = NDArray[np.float64]
_KINDS = KINDS | {"candidates": CANDIDATES}


class LocalSearch(heurena.Solver):
    """A solver for any sequence problem, with a choice of moves."""

    move: Literal["auto", "swap", "insertion", "inversion", "splice", "candidates"] = Field(
        default="auto", description="How neighbours are made; auto takes the moves that the problem names."
    )

    @classmethod
    def takes(cls, problem: type[heurena.Problem]) -> bool:
        return issubclass(problem, heurena.SequenceProblem)

    def check_fit(self, problem: heurena.Problem, budget: heurena.Budget) -> None:
        assert isinstance(problem, heurena.SequenceProblem)
        named = problem.moves
        if not named or any(name not in _KINDS for name in named):
            raise heurena.InputError(
                f"{type(problem).__name__}.moves is {named!r}. Give a tuple of some of {', '.join(_KINDS)}."
            )
        if self.move == "candidates" and not hasattr(problem.evaluator(), "candidates"):
            raise heurena.InputError("the problem proposes no candidate moves. Choose another move.")

    def _kinds(self, run: heurena.Run, walk: Walk) -> Integers:
        named = run.problem.moves if self.move == "auto" else (self.move,)
        # A subclass with an objective of its own inherits `moves`, but has no use for the evaluator.
        usable = [name for name in named if name != "candidates" or walk.has_candidates]
        return np.array([_KINDS[name] for name in usable or heurena.SequenceProblem.moves], np.int64)


def has_one_order(sequence: Integers) -> bool:
    return bool((sequence == sequence[0]).all())


@routine
def accepts(new: float, old: float, temperature: float, rises: Floats, chance: float) -> bool:
    """The Metropolis rule, at a temperature that is a share of the mean rise so far.

    `rises` holds the sum and the number of the rises, and `chance` is drawn from [0, 1).
    """
    if new <= old or new == math.inf:
        return new <= old
    rises[0] += new - old
    rises[1] += 1
    return bool(new - old < -temperature * rises[0] / rises[1] * math.log1p(-chance))
