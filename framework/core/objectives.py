"""What a problem's methods return, and the messages for what they should not."""

import math
from collections.abc import Mapping, Sized
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heurena.core.problem import Problem
from heurena.core.sequence import SequenceProblem
from heurena.errors import InvalidSolution
from heurena.fronts.goals import Goals

MEND_FAILURES = 'To waste one evaluation in such a case and go on, give the problem `failures = "worst"`.'
_NUMBERS = (float, int, np.number)


class Unusable(InvalidSolution):
    """A problem's method has returned what it must not. This fails the run, whatever the solver catches."""


def as_objective(value: Any) -> float:
    """One number, which may come as DEAP's `(value,)` or as an array of one element."""
    if isinstance(value, _NUMBERS):
        return float(value)
    inner = value
    if isinstance(inner, list | tuple) and len(inner) == 1:
        inner = inner[0]
    if isinstance(inner, np.ndarray) and inner.size == 1:
        inner = inner.item()
    try:
        return float(inner)
    except (TypeError, ValueError):
        several = (
            " If these are several objectives, name them in the problem's `objectives`. To value several "
            "solutions, call `run.evaluate_many`."
        )
        raise Unusable(
            f"The problem's `evaluate` returned {value!r:.60}. It must return one number."
            + several * isinstance(value, Sized)
            + f" {MEND_FAILURES}" * (value is None)
        ) from None


def as_objectives(values: Any, count: int) -> NDArray[np.float64]:
    """One number for each point of a batch, as a flat array or a column."""
    objectives = _numbers(values, "objective")
    if objectives.size != count or (objectives.ndim == 0 and count > 1):
        raise Unusable(
            f"The vectorised objective got {count:,} points, one in each row, and returned the shape "
            f"{objectives.shape}. It must return one number for each row, as with `axis=1`."
        )
    return objectives.reshape(count)


def as_vector(values: Any, goals: Goals) -> NDArray[np.float64]:
    """One number for each objective, in their order or by their names."""
    if type(values) is not tuple and isinstance(values, Mapping) and values.keys() >= set(goals.names):
        values = [values[name] for name in goals.names]
    try:
        vector = np.array(values, np.float64)
    except (TypeError, ValueError):
        vector = np.empty(0)
    if vector.size != len(goals.names):
        raise Unusable(
            f"The problem's `evaluate` returned {values!r:.60}. It must return one number for each of its "
            f"`objectives`: {', '.join(goals.names)}." + f" {MEND_FAILURES}" * (values is None)
        )
    return vector if vector.ndim == 1 else vector.ravel()


def as_vectors(values: Any, count: int, goals: Goals) -> NDArray[np.float64]:
    """The same for each point of a batch, from a row for each."""
    vectors = _numbers(values, "objective")
    if vectors.shape != (count, len(goals.names)):
        raise Unusable(
            f"The vectorised objective got {count:,} points, one in each row, and returned the shape "
            f"{vectors.shape}. It must return a row of {len(goals.names)} objectives for each."
        )
    return vectors


def same_objective(a: float, b: float) -> bool:
    """Whether two objectives differ by no more than float noise."""
    return math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-9)


def as_violation(value: Any) -> float:
    """One number, or the sum of several constraints' values. What is below 0 is met, and counts as 0."""
    if isinstance(value, float):
        return 0.0 if value <= 0 else float(value)
    return float(np.maximum(_numbers(value, "violation"), 0).sum())


def as_violations(values: Any, count: int) -> NDArray[np.float64]:
    """The same for each point of a batch, from a row for each."""
    given = _numbers(values, "violation")
    if given.shape[:1] != (count,):
        raise Unusable(
            f"The vectorised violation got {count:,} points, one in each row, and returned the shape "
            f"{given.shape}. It must return one number, or one row of constraints, for each."
        )
    return np.asarray(np.maximum(given, 0).reshape(count, -1).sum(axis=1))


def _numbers(values: Any, what: str) -> NDArray[np.float64]:
    try:
        return np.asarray(values, np.float64)
    except (TypeError, ValueError):
        raise Unusable(f"The {what} is {values!r:.60}. It must be made of numbers.") from None


def first_solution(problem: Problem, seed: int) -> Any:
    """The start that every solver gets on this instance with this seed."""
    return problem.random_solution(np.random.default_rng([seed, 0]))


def blame(problem: Problem, seed: int, fault: InvalidSolution) -> str:
    """A solver that was given an invalid start is not at fault."""
    try:
        problem.validate(first_solution(problem, seed))
    except InvalidSolution as at_start:
        return invalid_start(at_start)
    rule = isinstance(problem, SequenceProblem) and type(problem).validate is not SequenceProblem.validate
    mend = " If this is a constraint, let `validate` pass it and measure it in a method `violation`."
    return f"The solver offered an invalid solution: {fault}" + mend * rule


def invalid_start(fault: InvalidSolution) -> str:
    return (
        f"`validate` refuses a solution from the problem's own `random_solution`: {str(fault).rstrip('.')}. "
        "Every run starts from one, so draw or repair until it is valid. Or let `validate` accept infeasible "
        "solutions, and measure them with a method `violation`."
    )
