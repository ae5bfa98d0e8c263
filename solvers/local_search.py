"""What the solvers that improve one sequence by moves have in common."""

import math
from collections.abc import Callable
from typing import Any, Literal, TypeVar, cast

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray
from pydantic import Field

import heurena
from heurena.search import CANDIDATES, KINDS, Integers

Floats = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])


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
        if CANDIDATES in self._kinds(problem) and not hasattr(problem.evaluator(), "candidates"):
            raise heurena.InputError("the problem proposes no candidate moves. Choose another move.")

    def _kinds(self, problem: heurena.SequenceProblem) -> Integers:
        known = KINDS | {"candidates": CANDIDATES}
        names = problem.moves if self.move == "auto" else (self.move,)
        if not names or any(name not in known for name in names):
            raise heurena.InputError(
                f"{type(problem).__name__}.moves is {names!r}. Give a tuple of some of {', '.join(known)}."
            )
        return np.array([known[name] for name in names], np.int64)


def has_one_order(sequence: Integers) -> bool:
    return bool((sequence == sequence[0]).all())


def routine(function: Function) -> Function:
    """Mark a part of a `@loop`: compiled into it, or plain Python when the loop is."""
    return cast(Function, register_jitable(_nrt=False, forceinline=True, error_model="numpy")(function))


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
