"""The instance as a solver gets it: the same object in all but `evaluate`, which is charged to the run."""

import copy
import copyreg
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from heurena.core.problem import Problem

Charge = Callable[..., Any]

# What a problem does for the referee too. If these call `evaluate`, that is no doing of the solver's.
_DUTIES = ("random_solution", "validate")


def counted(problem: Problem, charge: Charge) -> Problem:
    """A twin that shares the problem's attributes, and whose `evaluate(...)` is `charge(problem, ...)`."""
    try:
        twin: Problem = object.__new__(_twin_class(type(problem)))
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
        return partial(charge, problem) if self._name == "evaluate" else getattr(problem, self._name)

    def __set__(self, twin: Any, value: Any) -> None:
        setattr(twin._twin_of[0], self._name, value)


@lru_cache(maxsize=64)
def _twin_class(base: Any) -> Any:
    slots: list[str] = copyreg._slotnames(base)  # type: ignore[attr-defined]
    members = {name: _Forwarded(base, name) for name in ("evaluate", *_DUTIES, *slots) if name != "_twin_of"}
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
