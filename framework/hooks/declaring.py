"""The class keyword `hooks`, as in `class Roster(heurena.Problem, hooks=["violation"])`."""

import inspect
import re
import warnings
from collections.abc import Collection, Iterable
from functools import lru_cache
from types import FunctionType

from heurena.errors import InputError, unknown
from heurena.hashing import bytecode
from heurena.hashing.revisions import is_ours

CHANGE_THE_PROBLEM = ("violation", "noise", "objectives", "failures", "heat")
"""The hooks that make a run other than release 0.1.0 made it."""
GUIDE_SOLVERS = (
    "evaluators",
    "pattern_evaluator",
    "thorough_evaluator",
    "usage",
    "end_bounds",
    "optimal_by_method",
)
OF_PROBLEMS = (
    *CHANGE_THE_PROBLEM,
    *GUIDE_SOLVERS,
    *("is_constrained", "is_noisy", "has_front", "reference_front", "measures_of", "what_was_read"),
    *("quick_solver", "default_instance", "read_solution", "starter_file"),
)
OF_SOLVERS = ("multi_objective", "tuning_space")


def declare(cls: type, hooks: Iterable[str] | None, known: Collection[str]) -> None:
    """Store the keyword on the class, since cloudpickle rebuilds a class without its keywords.

    Members that Heurena has always read may be listed too, which changes nothing.
    """
    for name in OF_SOLVERS if known is OF_SOLVERS else ():
        # pydantic would warn of a parameter that is named like a member of `Solver`.
        if name in inspect.get_annotations(cls):
            warnings.filterwarnings(
                "ignore", re.escape(f'Field name "{name}" in "{cls.__qualname__}" shadows')
            )
    if hooks is None:
        return
    if isinstance(hooks, str) or not isinstance(hooks, Iterable):
        raise InputError(f"class {cls.__name__}: hooks = {hooks!r:.60}: give a list of names, or [].")
    names = tuple(hooks)
    always = [name for base in cls.__mro__[1:] if is_ours(base.__module__) for name in dir(base)]
    if strangers := [name for name in names if name not in (*known, *always)]:
        raise InputError(f"class {cls.__name__}: {unknown('hook', strangers[0], known)}")
    type.__setattr__(cls, "__hooks__", names)


def said_of(cls: type, name: str, source: type | None) -> tuple[type, bool | None]:
    """The class that speaks for a member of `cls`, and whether it calls it a hook; None if it has no keyword.

    `source` is the class that defines or sets the member, or None if it was set from outside.
    """
    if source and is_ours(source.__module__):
        return source, True
    family = cls.__mro__[: cls.__mro__.index(source) + 1] if source else cls.__mro__
    for each in family:
        if name in vars(each).get("__hooks__", ()):
            return each, True
    # A mixin takes no keyword, so the class that mixes it in speaks for it.
    heirs = (each for each in reversed(family) if source in each.__mro__)
    owner = next((each for each in heirs if any(is_ours(x.__module__) for x in each.__mro__)), cls)
    return owner, False if "__hooks__" in vars(owner) and not is_ours(owner.__module__) else None


@lru_cache(maxsize=256)
def setter_of(cls: type, name: str) -> type | None:
    """The class whose code gives an object of `cls` this attribute, if any does."""
    for base in cls.__mro__:
        codes = [member.__code__ for member in vars(base).values() if isinstance(member, FunctionType)]
        if any(name in code.co_names and name in bytecode.arguments(code, "STORE_ATTR") for code in codes):
            return base
    return None
