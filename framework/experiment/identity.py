"""Hashes of values that may hold code: what keys a stored run."""

import dis
import os
from collections.abc import Iterator, Mapping, Set
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from pydantic import BaseModel

from heurena.core.digest import digest
from heurena.experiment.sources import Sources, is_local, is_script

_SCALARS = (type(None), bool, int, float, complex, bytes, range)
# What abc and pydantic put in a class, which says nothing of its behaviour.
_BOOKKEEPING = ("_abc_impl", "model_config", "model_fields", "model_computed_fields")


class Identities:
    """Hashes values together with the code in them.

    Code in a file is known by the file. Code in a script is known by its instructions and by the values
    that they name, so that an edit elsewhere in the script changes nothing.
    """

    def __init__(self, sources: Sources, folder: Path) -> None:
        self._sources = sources
        self._folder = os.path.join(folder, "")
        # Each value is kept beside its hash, so that its id is not given to another.
        self._met: dict[int, tuple[Any, str]] = {}

    def of(self, value: Any) -> str:
        self._met = {}
        return digest(self._plain(value))

    def _plain(self, value: Any) -> Any:
        """The value in terms that `digest` takes."""
        if isinstance(value, _SCALARS):
            return value
        if isinstance(value, np.ndarray | np.generic) and value.dtype != object:
            return value
        if isinstance(value, str | Path):
            # The study's folder may move.
            return os.fspath(value).removeprefix(self._folder)
        if id(value) not in self._met:
            self._met[id(value)] = (value, "cycle")
            self._met[id(value)] = (value, digest(self._parts(value)))
        return self._met[id(value)][1]

    def _parts(self, value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [self._plain(item) for item in value]
        if isinstance(value, Mapping):
            return {digest(self._plain(key)): self._plain(item) for key, item in value.items()}
        if isinstance(value, Set):
            return sorted(digest(self._plain(item)) for item in value)
        if isinstance(value, ModuleType):
            return self._module(value.__name__)
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, FunctionType):
            return self._function(value)
        return self._plain(_contents(value))

    def _module(self, name: str) -> str:
        return self._sources.hash(name) if is_local(name) else name

    def _class(self, cls: type) -> list[Any]:
        home = cls.__module__
        bases = [self._plain(base) for base in cls.__bases__]
        if is_script(home) or "<locals>" in cls.__qualname__:
            return [cls.__name__, bases, self._plain(dict(_members(cls)))]
        if is_local(home) or _is_algorithm(cls):
            return [cls.__qualname__, bases, self._sources.hash(home)]
        return [cls.__qualname__]

    def _function(self, function: FunctionType) -> list[Any]:
        home, code = function.__module__ or "", function.__code__
        if not is_script(home) and not is_local(home):
            return [function.__qualname__]
        held = [function.__defaults__, function.__kwdefaults__]
        for cell in function.__closure__ or ():
            with suppress(ValueError):
                held.append(cell.cell_contents)
        instructions = list(_instructions(code))
        if not is_script(home):
            return [instructions, self._plain(held), self._sources.hash(home)]
        names = [
            argument for operation, argument in instructions if operation in ("LOAD_GLOBAL", "LOAD_NAME")
        ]
        used = {name: function.__globals__[name] for name in names if name in function.__globals__}
        return [instructions, self._plain([held, used]), list(map(self._module, imports_in(code)))]


def imports_in(code: CodeType) -> list[str]:
    """The modules that a function imports while it runs."""
    return [argument for operation, argument in _instructions(code) if operation == "IMPORT_NAME"]


def _instructions(code: CodeType) -> Iterator[tuple[str, Any]]:
    """What a function does, without its place in the file."""
    yield "arguments", code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    for instruction in dis.get_instructions(code):
        if isinstance(instruction.argval, CodeType):
            yield from _instructions(instruction.argval)
        else:
            yield instruction.opname, None if instruction.argval is ... else instruction.argval


def _members(cls: type) -> Iterator[tuple[str, Any]]:
    for name, member in vars(cls).items():
        special = name.startswith("__") and not isinstance(member, FunctionType | classmethod | staticmethod)
        if not special and name not in _BOOKKEEPING:
            yield name, member
    if issubclass(cls, BaseModel):
        yield from ((name, held.default) for name, held in cls.__private_attributes__.items())


def _is_algorithm(cls: type) -> bool:
    """Whether an installed class is a solver or a problem, other than the framework's own bases."""
    homes = [base.__module__ for base in cls.__mro__]
    is_one = "heurena.core.solver" in homes or "heurena.core.problem" in homes
    return is_one and not cls.__module__.startswith("heurena.core.")


def _contents(value: Any) -> Any:
    """What an object is made of, as far as that can be told."""
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, cached_property):
        return [value.func]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, BaseModel):
        return [type(value), dict(value)]
    if isinstance(value, np.ndarray):
        return value.tolist()
    if type(value).__module__.startswith("pandas"):
        return digest(value)
    # Methods, Numba's kernels and decorated functions.
    for wrapped in ("__func__", "py_func", "__wrapped__"):
        if callable(inner := getattr(value, wrapped, None)):
            return [inner, getattr(value, "__self__", None)]
    try:
        state = value.__reduce_ex__(2)
    except Exception:
        return [type(value)]
    return state if isinstance(state, str) else [list(p) if isinstance(p, Iterator) else p for p in state]
