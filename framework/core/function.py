"""`heurena.function`: a problem from a callable and its bounds."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from numbers import Real
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from heurena.core.objectives import as_objectives, as_vectors, as_violations
from heurena.core.problem import goals_of, known_front
from heurena.core.vector import Floats, VectorProblem, checked_box
from heurena.errors import InputError, InputWarning
from heurena.fronts.goals import checked_goals
from heurena.hashing.digest import digest
from heurena.hooks.guessing import has_its_form

Noise = Callable[[float, np.random.Generator], float]


def function(
    f: Callable[[Any], Any],
    lower: ArrayLike,
    upper: ArrayLike,
    *,
    dimension: int | None = None,
    integer: ArrayLike | None = None,
    optimum: float | None = None,
    best_known: float | None = None,
    name: str | None = None,
    maximize: bool | Sequence[bool] = False,
    vectorized: bool = False,
    violation: Callable[[Any], Any] | None = None,
    noise: float | Noise | None = None,
    failures: Literal["fail", "worst"] = "fail",
    objectives: int | Sequence[str] | Mapping[str, str] | None = None,
    reference_front: ArrayLike | None = None,
) -> VectorProblem:
    """The problem of minimising `f` between `lower` and `upper`, for `solve` or a study's `instances`.

    Args:
        dimension: The number of variables, where both bounds are single numbers.
        integer: For each variable, whether it takes whole numbers only.
        optimum: The best objective possible. With it, reports give errors.
        vectorized: Whether `f` and `violation` take a row for each of many points.
        violation: Gives 0 or less for a feasible point; or a list of constraints g(x) ≤ 0.
        noise: The standard deviation of what is added to each value, or a function `(value, rng)`.
        failures: `worst` makes NaN, None or an exception one wasted evaluation.
        objectives: The names or the number of several objectives, for each of which `f` returns a value.
            `maximize` may then be a list with one truth value for each.
        reference_front: A row of objectives for each of some points on the true front.
    """
    for label, given in (("f", f), ("violation", violation or f)):
        if not callable(given):
            raise InputError(f"{label} = {given!r:.60}: give a function of a point.")
    for label, value in (("optimum", optimum), ("best_known", best_known)):
        if value is not None and not (isinstance(value, Real) and math.isfinite(value)):
            raise InputError(f"{label} = {value!r:.60}: give the value of the objective, as one number.")
    if not (noise is None or callable(noise) or (isinstance(noise, Real) and 0 <= float(noise) < math.inf)):
        raise InputError(f"noise = {noise!r:.60}: give a standard deviation, or a function (value, rng).")
    if callable(noise) and not has_its_form(None, "noise", noise):
        warnings.warn("noise is left out, since it does not take (value, rng).", InputWarning, stacklevel=2)
    if failures not in ("fail", "worst"):
        raise InputError(f'failures = {failures!r:.60}: give "fail" or "worst".')

    problem = Function(f, vectorized)
    sizes = (len(bound) if isinstance(bound, list | tuple) else np.size(bound) for bound in (lower, upper))
    box = checked_box(lower, upper, integer, max(sizes) if dimension is None else dimension)
    problem.lower, problem.upper = box.lower, box.upper
    if len(box.whole):
        problem.integer = np.isin(np.arange(len(box.lower)), box.whole)
    own_name = getattr(f, "__name__", "")
    problem.name = name or (own_name if own_name.isidentifier() else "function")
    problem.optimum, problem.best_known = (None if x is None else float(x) for x in (optimum, best_known))
    problem.failures = failures
    if objectives is not None and objectives != 1:
        if optimum is not None or best_known is not None:
            raise InputError("several objectives have no one best value. Give a `reference_front` instead.")
        goals = checked_goals(objectives, maximize)
        problem.objectives, vars(problem)["maximize"] = goals
        problem._front = reference_front
        known_front(problem, goals)
    elif reference_front is not None or np.size(maximize) > 1:
        raise InputError("a reference front or a list for `maximize` needs the names of the `objectives`.")
    else:
        vars(problem)["maximize"] = bool(maximize)
    if violation is not None:
        vars(problem)["violation"] = _Constraints(violation, vectorized)
    if noise:
        vars(problem)["noise"] = noise if callable(noise) else _Gaussian(float(noise))
    return problem


class Function(VectorProblem, hooks=["violation", "noise", "objectives", "failures"]):
    """The function gets copies of the points, so it may change them."""

    _front: Any = None

    def __init__(self, f: Callable[[Any], Any], vectorized: bool) -> None:
        self._f, self.vectorized = f, bool(vectorized)

    def evaluate(self, solution: Any) -> Any:
        point = np.array(solution, float)
        if not self.vectorized:
            return self._f(point)
        return (
            self.evaluate_many(point[None])[0]
            if self.objectives
            else as_objectives(self._f(point[None]), 1).item()
        )

    def evaluate_many(self, points: Floats) -> Any:
        """A list has an entry for each objective, whereas an array has a row for each point."""
        if not self.vectorized:
            return super().evaluate_many(points)
        values = self._f(np.array(points, float))
        if not (self.objectives and (goals := goals_of(self))):
            return values
        return as_vectors(
            np.transpose(values) if isinstance(values, list | tuple) else values, len(points), goals
        )

    def reference_front(self) -> Any:
        return self._front

    def violation_many(self, points: Floats) -> Any:
        constraints = self.violation
        whole = isinstance(constraints, _Constraints) and self.vectorized
        return constraints.many(points) if whole else super().violation_many(points)  # type: ignore[attr-defined]

    def content(self) -> object:
        hooks = [vars(self).get(name) for name in ("violation", "noise")]
        content = self._f, list(self.box), self.maximize, self.vectorized, hooks, self.failures
        return (*content, self.objectives) if self.objectives else content

    @cached_property
    def fingerprint(self) -> str:
        """A hash knows a function by its own name alone, and lambdas should not all get the same seeds."""
        return digest(self.name, self.content())

    def __repr__(self) -> str:
        return f"<Function {self.name!r} of {self.dimension:,} variables>"


class _Constraints(NamedTuple):
    given: Callable[[Any], Any]
    vectorized: bool

    def __call__(self, solution: Any) -> Any:
        point = np.array(solution, float)
        return self.many(point[None]).item() if self.vectorized else self.given(point)

    def many(self, points: Floats) -> Floats:
        """A list has an entry for each constraint, whereas an array has a row for each point."""
        values = self.given(np.array(points, float))
        return as_violations(
            np.transpose(values) if isinstance(values, list | tuple) else values, len(points)
        )


class _Gaussian(NamedTuple):
    deviation: float

    def __call__(self, value: float, rng: np.random.Generator) -> float:
        return value + self.deviation * rng.standard_normal()
