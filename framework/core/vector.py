"""Problems whose solutions are points in a box."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurena.core.problem import Default, Problem
from heurena.errors import InputError, InvalidSolution
from heurena.hooks.finding import hook
from heurena.words import split_words

Floats = NDArray[np.float64]

MAX_DIMENSION = 100_000
PRECISION = 1e-8
"""An error below this counts as 0, as in the BBOB and CEC competitions."""


class Box(NamedTuple):
    """Checked bounds. Those of the `whole` variables, which are given by their places, are whole."""

    lower: Floats
    upper: Floats
    whole: NDArray[np.intp]

    def nearest(self, points: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        """New points in the box, with integer variables rounded, and which coordinates lay outside."""
        if len(self.whole):
            points = points.copy()
            points[..., self.whole] = np.rint(points[..., self.whole]) + 0.0
        inside = np.minimum(np.maximum(points, self.lower), self.upper)
        return inside, inside != points


class VectorProblem(Problem):
    """A problem whose solutions are arrays of floats between `lower` and `upper`.

    Only the bounds and `evaluate` are required. A run clips each point to the box and rounds its integer
    variables before the problem sees it.
    """

    default_solver: ClassVar[str] = "cma-es"

    lower: Any
    upper: Any
    """A number for each variable. Either may be one number for all; both may, if `dimension` is set."""
    integer: Any = None
    """For each variable, whether it takes whole numbers only; or one such value for all."""
    dimension: Any = Default(lambda problem: max(np.size(problem.lower), np.size(problem.upper)))
    size: Any = Default(lambda problem: problem.dimension)
    vectorized: Any = Default(
        lambda problem: type(problem).evaluate_many is not VectorProblem.evaluate_many,
    )
    """Whether a run hands whole batches to `evaluate_many`."""

    def evaluate_many(self, points: Floats) -> Any:
        """The objective of each row. Override it if that is faster than `evaluate` on one after another."""
        return [self.evaluate(point) for point in points]

    def violation_many(self, points: Floats) -> Any:
        """The same for `violation`."""
        return list(map(hook(self, "violation"), points))

    def random_solution(self, rng: np.random.Generator) -> Floats:
        lower, upper, whole = self.box
        point = lower + (upper - lower) * rng.random(len(lower))
        if len(whole):
            point[whole] = rng.integers(lower[whole].astype(int), upper[whole].astype(int), endpoint=True)
        return np.minimum(point, upper)

    def validate(self, solution: Any) -> Floats:
        point = as_points(solution, len(self.box.lower), many=False)
        nearest, _ = self.box.nearest(point)
        for at in np.flatnonzero(nearest != point)[:1]:
            kind = "a whole number" if at in self.box.whole else "a number"
            raise InvalidSolution(
                f"variable {at + 1} is {point[at]:g}. "
                f"It must be {kind} from {self.box.lower[at]:g} to {self.box.upper[at]:g}."
            )
        return nearest

    def to_list(self, solution: Any) -> list[Any]:
        values: list[Any] = np.asarray(solution, float).tolist()
        for at in self.box.whole:
            values[at] = int(values[at])
        return values

    def from_list(self, words: str | Iterable[Any]) -> Floats:
        listed = split_words(words.strip().strip("[]()")) if isinstance(words, str) else list(words)
        return as_points(listed, len(self.box.lower), many=False)

    @cached_property
    def box(self) -> Box:
        """The bounds as arrays that cannot be changed."""
        try:
            return checked_box(self.lower, self.upper, self.integer, self.dimension)
        except AttributeError:
            raise InputError(f"{type(self).__name__} needs the attributes `lower` and `upper`.") from None


def good_enough(problem: Problem, best: float | None) -> float | None:
    """The target that stands for reaching this objective. A continuous search only ever comes near it."""
    if best is None or not isinstance(problem, VectorProblem):
        return best
    return math.nextafter(best + (-PRECISION if problem.maximize else PRECISION), best)


def checked_box(lower: Any, upper: Any, integer: Any, dimension: int) -> Box:
    if not 1 <= dimension <= MAX_DIMENSION:
        raise InputError(f"there are {dimension:,} variables. There must be 1 to {MAX_DIMENSION:,}.")
    low, high = _for_each(lower, "lower", dimension), _for_each(upper, "upper", dimension)
    mask = _for_each(False if integer is None else integer, "integer", dimension)
    if not np.isin(mask, (0, 1)).all():
        raise InputError("`integer` must be True or False for each variable, not a list of their places.")
    whole = np.flatnonzero(mask)
    low[whole], high[whole] = np.ceil(low[whole]) + 0.0, np.floor(high[whole]) + 0.0
    for at in np.flatnonzero(~(np.maximum(abs(low), abs(high)) < np.where(mask, 2.0**53, 1e150)))[:1]:
        raise InputError(
            f"variable {at + 1} has the bounds {low[at]:g} and {high[at]:g}. "
            "Give finite ones that enclose the region to be searched."
        )
    for at in np.flatnonzero(low > high)[:1]:
        fault = "no whole number between its bounds" if mask[at] else "its lower bound above the upper"
        raise InputError(f"variable {at + 1} has {fault}.")
    low.flags.writeable = high.flags.writeable = False
    return Box(low, high, whole)


def _for_each(given: Any, name: str, dimension: int) -> Floats:
    try:
        return np.array(np.broadcast_to(np.asarray(given, float), dimension))
    except (TypeError, ValueError):
        raise InputError(
            f"`{name}` is {given!r:.60}. Give a value for each of the {dimension} variables, or one for all."
        ) from None


def as_points(given: Any, dimension: int, *, many: bool) -> Floats:
    """One point, or with `many` a row for each. It may be the array that was given."""
    try:
        points = np.asarray(given, np.float64)
    except (TypeError, ValueError):
        raise InvalidSolution(f"a point is a list of numbers, not {given!r:.80}.") from None
    if points.ndim == 1 + many and points.shape[-1] == dimension:
        return points
    if points.size == dimension == 1 or (many and not points.size):
        return points.reshape((-1, dimension) if many else 1)
    if many:
        raise InvalidSolution(
            f"a batch has a row of {dimension} numbers for each point, but its shape is {points.shape}."
        )
    if points.ndim == 1:
        raise InvalidSolution(f"a point has {dimension} numbers, not {len(points)}.")
    raise InvalidSolution(
        f"a point is a flat list of {dimension} numbers, but its shape is {points.shape}. "
        "To value several, call `run.evaluate_many`."
    )
