"""What the solvers that improve one sequence by moves have in common."""

from typing import Literal

import numpy as np
from pydantic import Field

import heurena
from heurena.search import CANDIDATES, KINDS, Integers

_KINDS = KINDS | {"candidates": CANDIDATES}


class LocalSearch(heurena.Solver):
    """A solver for any sequence problem, with a choice of moves."""

    move: Literal["auto", "swap", "insertion", "inversion", "splice", "candidates"] = Field(
        default="auto", description="How neighbours are made; auto takes the moves that the problem names."
    )

    @classmethod
    def takes(cls, problem: type[heurena.Problem]) -> bool:
        return issubclass(problem, heurena.SequenceProblem)

    def _kinds(self, problem: heurena.SequenceProblem) -> Integers:
        return np.array([_KINDS[name] for name in (problem.moves if self.move == "auto" else [self.move])])


def has_one_order(sequence: Integers) -> bool:
    return bool((sequence == sequence[0]).all())
