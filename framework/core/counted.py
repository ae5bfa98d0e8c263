"""The instance as a solver gets it: the same object in all but its valuing, which is charged to the run."""

import copy
import copyreg
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from heurena.core.problem import Problem
from heurena.core.vector import VectorProblem
from heurena.hooks.finding import given_hook

Charge = Callable[..., Any]

# What a problem does for the referee too. If these call `evaluate`, that is no doing of the solver's.
_DUTIES = ("random_solution", "validate", "is_constrained")
_IN_BATCHES = ("evaluate_many", "violation_many")
# A solver gets these as arrays, however the problem gives them.
_BOUNDS = ("lower", "upper")


def counted(problem: Problem, charge: Charge) -> Problem:
    """A twin with the problem's attributes, whose `evaluate(...)` is `charge("evaluate", problem, ...)`.

    The same goes for `violation`, and for the forms of both that take batches.
    """
    try:
        twin: Problem = object.__new__(twin_class(type(problem)))
    except TypeError:  # A class that is written in C, or forbids subclasses, is left to `heurena check`.
        return problem
    object.__setattr__(twin, "__dict__", vars(problem))
    object.__setattr__(twin, "_twin_of", (problem, charge))
    return twin


def is_counted(problem: Problem) -> bool:
    return hasattr(problem, "_twin_of")


class _Forwarded:
    """An attribute that is looked up on the original. It wins over one in the shared `__dict__`."""

    def __init__(self, base: type, name: str) -> None:
        self._base, self._name = base, name

    def __get__(self, twin: Any, _: type | None = None) -> Any:
        if twin is None:
            return getattr(self._base, self._name)
        problem, charge = twin._twin_of
        constraints = self._name == "violation" and given_hook(problem, "violation")
        if (constraints and constraints == problem.violation) or self._name in ("evaluate", *_IN_BATCHES):
            return partial(charge, self._name, problem)
        is_bound = self._name in _BOUNDS and isinstance(problem, VectorProblem)
        return getattr(problem.box if is_bound else problem, self._name)

    def __set__(self, twin: Any, value: Any) -> None:
        setattr(twin._twin_of[0], self._name, value)


@lru_cache(maxsize=64)
def twin_class(base: Any) -> Any:
    slots: list[str] = copyreg._slotnames(base)  # type: ignore[attr-defined]
    names = (
        "evaluate",
        "violation",
        *_DUTIES,
        *slots,
        *(_IN_BATCHES + _BOUNDS) * issubclass(base, VectorProblem),
    )
    members = {name: _Forwarded(base, name) for name in names if name != "_twin_of"}
    own = {
        "__slots__": ("_twin_of",),
        "__module__": base.__module__,
        "__qualname__": base.__qualname__,
        # A new instance that the solver builds is its own affair, but a copy of this one is still charged.
        "__new__": lambda _, *args, **named: base(*args, **named),
        "__reduce_ex__": lambda twin, _: (counted, twin._twin_of),
        "__copy__": lambda twin: counted(copy.copy(twin._twin_of[0]), twin._twin_of[1]),
        "__deepcopy__": lambda twin, memo: counted(copy.deepcopy(twin._twin_of[0], memo), twin._twin_of[1]),
    }
    return type(base)(base.__name__, (base,), members | own)
