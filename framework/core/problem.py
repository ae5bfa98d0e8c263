"""What is to be optimised: an instance, its solutions and their objective."""

from __future__ import annotations

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence, Set
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from heurena.core.explanation import Explanation
from heurena.core.parameters import Parameters
from heurena.errors import InputError, InvalidSolution
from heurena.fronts.goals import Floats, Goals, checked_goals
from heurena.hashing.digest import digest
from heurena.hooks.declaring import OF_PROBLEMS, declare
from heurena.hooks.finding import given_hook, hook
from heurena.hooks.guessing import are_objectives
from heurena.jsonable import jsonable
from heurena.sheets import read_text
from heurena.words import split_lists, split_words

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from heurena.core.result import Result


class Default:
    """A computed attribute that, unlike a property, an instance may simply overwrite."""

    def __init__(self, compute: Callable[[Any], int]) -> None:
        self._compute = compute

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        return self if instance is None else self._compute(instance)


class Problem(ABC):
    """An instance of an optimisation problem. Only `evaluate` and `random_solution` are required.

    The keyword `hooks` lists the class's optional members that are meant for Heurena, as in
    `class Roster(heurena.Problem, hooks=["violation"])`. Other members of such names are then its own.
    """

    def __init_subclass__(cls, *, hooks: Iterable[str] | None = None, **others: Any) -> None:
        super().__init_subclass__(**others)
        declare(cls, hooks, OF_PROBLEMS)

    maximize: ClassVar[Any] = False
    """True or False; with several objectives, that for all of them or a list with one for each."""
    objectives: Any = None
    """The names of the objectives, if there are several. `evaluate` then returns a value for each."""
    default_solver: ClassVar[str] = "random"
    """The solver that `solve` uses unless told otherwise."""
    quick_solver: ClassVar[str | None] = None
    """One that finishes this instance at once. It stands in for that if no limit or parameter is given."""
    default_instance: ClassVar[str | None] = None
    """The one of several built-in instances that is used if none is named."""
    Options: ClassVar[type[Parameters]] = Parameters
    """The options that `read` and `builtin` receive."""

    name: str = ""
    """The instance's label; by default its file's stem or its built-in name."""
    source: Path | None = None
    """The file that the instance was read from."""
    source_index: int | None = None
    """The instance's number, from 1, if that file holds several."""
    size: Any = Default(lambda _: 1)
    """What a budget that scales with the instance is multiplied by."""
    best_known: float | None = None
    optimum: float | None = None
    """The best objective possible, where that is proven. A result that beats it is an error."""
    failures: str = "fail"
    """`worst` makes NaN, None or an exception from `evaluate` one wasted evaluation, not a failed run."""
    is_constrained: Any = Default(lambda problem: given_hook(problem, "violation") is not None)
    has_front: Any = Default(lambda problem: goals_of(problem) is not None)
    is_noisy: Any = Default(lambda problem: given_hook(problem, "noise") is not None)

    @abstractmethod
    def evaluate(self, solution: Any) -> Any:
        """The objective of a valid solution."""

    @abstractmethod
    def random_solution(self, rng: np.random.Generator) -> Any:
        """A valid solution, drawn with `rng` alone."""

    def validate(self, solution: Any) -> Any:
        """Raise `InvalidSolution` unless the solution is valid. May return it in `evaluate`'s form."""
        return solution

    def violation(self, solution: Any) -> Any:
        """How far a valid solution is from feasible: 0 if it is, or a list of constraints g(x) ≤ 0."""
        return 0.0

    def noise(self, value: float, rng: np.random.Generator) -> float:
        """What a solver sees of this objective. It is judged without the noise."""
        return value

    def reference_front(self) -> Any:
        """A row of objectives for each of some points on the true front, if that is known."""
        return None

    @classmethod
    def read(cls, path: Path, options: Any) -> Self | Sequence[Self | InputError]:
        """The instance in a file; for a file of several, a list, with an error for each unusable one.

        Such an error should hold the instance's name in parentheses, so that `index` can find it.
        """
        raise InputError(f"{path}: {cls.__name__} has no `read` method, so it cannot read files.")

    @classmethod
    def builtin_names(cls) -> Sequence[str]:
        """The instances that need no file. A problem without a reader is its own one instance."""
        reads_files = any("read" in vars(base) for base in cls.__mro__ if base is not Problem)
        return () if reads_files else ("default",)

    @classmethod
    def builtin(cls, name: str, options: Any) -> Self:
        """The instance of one of the `builtin_names`."""
        return cls(**dict(options))

    def content(self) -> object:
        """The data that tell this instance from every other; by default its public attributes."""
        about = ("name", "source", "source_index", "best_known", "optimum")
        return {
            key: value
            for key, value in vars(self).items()
            if key not in about
            and not key.startswith("_")
            and not isinstance(getattr(type(self), key, None), cached_property)
        }

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the `content`: it keys seeds, stored runs and best-known values."""
        return digest(self.content())

    def to_text(self) -> str | None:
        """The instance as a file that `read` takes, for outside programs when there is no `source`."""
        return None

    def to_list(self, solution: Any) -> list[Any]:
        """A solution as users write it, in values that JSON can hold."""
        listed = jsonable(solution, non_finite=float, prepare=_as_listed)
        return listed if isinstance(listed, list) else [listed]

    def from_list(self, words: str | Iterable[Any]) -> Any:
        """Undo `to_list`, given the list or one line of text. By default, an array or else nested lists."""
        with suppress(ValueError, RecursionError):
            return np.array(list(map(json.loads, split_words(words))) if isinstance(words, str) else words)
        nested = split_lists(words) if isinstance(words, str) else list(words)
        if nested and any(
            isinstance(x, list) for x in self.to_list(self.random_solution(np.random.default_rng(0)))
        ):
            with suppress(ValueError):
                return np.array(nested)
            return nested
        raise InvalidSolution(f"{words!r} is not a list of numbers.")

    def read_solution(self, path: Path) -> Any:
        """The solution in a file. By default the file holds what `from_list` takes."""
        return self.from_list(read_text(path))

    def measures_of(self, solution: Any) -> dict[str, float]:
        """Further figures of a solution, by name, which `solve` and `evaluate` give as `measures`."""
        return {}

    def what_was_read(self) -> dict[str, Any]:
        """Facts on how the instance was read, as `read` in JSON. `solve` first prints their `text` lines."""
        return {}

    def draw(self, solution: Any, axes: Axes) -> None:  # noqa: B027
        """Picture a solution, where a picture helps."""

    def explain(self, result: Result) -> Explanation:
        """What `solve` prints and writes beside the objective and the sequence."""
        return Explanation(result)


def goals_of(problem: Problem) -> Goals | None:
    """The problem's several objectives, if it has them."""
    named = hook(problem, "objectives")
    return checked_goals(named, problem.maximize) if are_objectives(named) else None


def known_front(problem: Problem, goals: Goals) -> Floats | None:
    """The costs of the problem's `reference_front`, if it has one."""
    if (given := hook(problem, "reference_front")()) is None:
        return None
    try:
        points = np.array(given, float)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.shape[1:] != (len(goals.names),) or not len(points) or not np.isfinite(points).all():
        raise InputError(
            f"a reference front needs a row of {len(goals.names)} finite numbers for each point."
        )
    return points * goals.signs


def forgives(problem: Problem) -> bool:
    """Whether an evaluation that fails is only wasted."""
    return bool(hook(problem, "failures") == "worst")


def _as_listed(part: Any) -> Any:
    """Part of a solution as stores have it: a dict as its pairs, and an odd object as its `repr`."""
    if isinstance(part, np.ndarray | np.generic | Set | str | int | float | None):
        return part
    if isinstance(part, Iterable) and not isinstance(part, bytes):
        return list(part.items() if isinstance(part, dict) else part)
    return repr(part)
