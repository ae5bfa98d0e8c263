"""Finding instances by file or built-in name."""

import inspect
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from heurena.core.objectives import invalid_start
from heurena.core.problem import Problem
from heurena.errors import InputError, InputWarning, InvalidSolution, unknown
from heurena.hooks.finding import hook
from heurena.loading import registry
from heurena.loading.packed import read_perhaps_packed
from heurena.sheets.archives import plain_name

Source = str | os.PathLike[str] | None


def load(problem: str | type[Problem], instance: Source = None, /, **options: Any) -> Any:
    """The instance in a file or of a built-in name, as an object of the problem's class.

    `index` picks from a file of several, by name or counting from 1; other options are the problem's.
    """
    found = _entries(problem, instance, options)
    if len(found) > 1:
        raise InputError(f"{instance} holds {len(found)} instances. Pick one, as with the option index=1.")
    if isinstance(found[0], InputError):
        raise found[0]
    return found[0]


def load_all(
    problem: str | type[Problem], instance: Source, options: Mapping[str, Any], context: Any = None
) -> list[Problem]:
    """Every usable instance of a file, with a warning for each of the others. A `Path` is always a file."""
    found = _entries(problem, instance, options, context)
    usable = [entry for entry in found if isinstance(entry, Problem)]
    for entry in found:
        if isinstance(entry, InputError):
            if not usable:
                raise entry
            warnings.warn(f"{entry} This instance is left out.", InputWarning, stacklevel=2)
    return usable


def refuse_bare_function(problem: object) -> None:
    if callable(problem) and not isinstance(problem, type):
        raise InputError("a function needs bounds to be a problem. Give `heurena.function(f, lower, upper)`.")


def _entries(
    problem: str | type[Problem], instance: Source, values: Mapping[str, Any], context: Any = None
) -> Sequence[Problem | InputError]:
    refuse_bare_function(problem)
    cls: type[Problem] = registry.find("problem", problem) if isinstance(problem, str) else problem
    place = f"problem {registry.name_of(cls)!r}"
    if inspect.isabstract(cls):
        raise InputError(f"{place} must define {' and '.join(sorted(cls.__abstractmethods__))}.")
    values = dict(values)
    index = None if "index" in cls.Options.model_fields else values.pop("index", None)
    options = cls.Options.checked(values, place, what="option", context=context)
    names = cls.builtin_names()
    if instance is None:
        usual = [name for name in names if name == hook(cls, "default_instance")] or names
        if len(usual) != 1:
            raise InputError(f"{place}: name an instance, as a file or a built-in name.")
        instance = usual[0]
    with _naming(place, instance):
        if isinstance(instance, str) and instance in names:
            found = _labelled(cls.builtin(instance, options), instance, None)
        elif (path := Path(instance)).is_file():
            read = read_perhaps_packed(lambda file: cls.read(file, options), path)
            found = _labelled(read, plain_name(path).stem, path)
        elif path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        else:
            hint = f" As a name: {unknown('built-in instance', str(instance), names)}" if names else ""
            raise InputError(f"{path}: there is no such file.{'' if path.suffix else hint}")
    return found if index is None else [_pick(found, str(index), instance)]


def _labelled(read: Any, label: str, source: Path | None) -> list[Problem | InputError]:
    found = list(read) if isinstance(read, Sequence) else [read]
    if not found or not all(isinstance(entry, Problem | InputError) for entry in found):
        raise InputError(f"{source or label}: expected one or more instances, but got {read!r:.60}.")
    for number, entry in enumerate(found, start=1):
        if isinstance(entry, Problem):
            entry.name = entry.name or (label if len(found) == 1 else f"{label}-{number}")
            entry.source, entry.source_index = source, number if len(found) > 1 else None
            try_out(entry)
    return found


def try_out(problem: Problem) -> None:
    """Refuse an instance whose own random solution is invalid."""
    # Taken now, before any run can leave caches among the instance's attributes.
    _ = problem.fingerprint
    start = problem.random_solution(np.random.default_rng(0))
    try:
        problem.validate(start)
    except InvalidSolution as fault:
        raise InvalidSolution(f"{type(problem).__name__}: {invalid_start(fault)}") from None


def _pick(found: Sequence[Problem | InputError], index: str, instance: Source) -> Problem | InputError:
    if index.isdecimal() and len(index) < 10 and 1 <= int(index) <= len(found):
        return found[int(index) - 1]
    for entry in found:
        if isinstance(entry, Problem) and entry.name.casefold() == index.casefold():
            return entry
        if isinstance(entry, InputError) and f"({index})" in str(entry):
            return entry
    raise InputError(
        f"{instance}: index = {index}: give an instance's name, or a number from 1 to {len(found)}."
    )


@contextmanager
def _naming(place: str, instance: Source) -> Iterator[None]:
    """Turn the faults of a plugin's reader into messages that name the plugin and the file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{place} could not load {instance}: {type(error).__name__}: {error}") from error
