"""Hashes of values that may hold code. They key stored runs and compiled kernels.

An edit that can change a result must change the hash, and other edits should not. How code is known
depends on where it lives:

- A built-in solver or problem is known by its name and its `revision`.
- Code in a file of the user's, or in an installed plugin, is known by that file and what it imports.
- Code in a script is known by its instructions and the values that they name, so that an edit elsewhere in
  the script changes nothing.
- A library's code is known by its name alone.
"""

import os
import re
import sys
from collections.abc import Iterator, Mapping, Set
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from pydantic import BaseModel

from heurena.hashing import bytecode
from heurena.hashing.digest import digest
from heurena.hashing.reducing import reduced
from heurena.hashing.revisions import built_ins_named, is_ours, revisions_of, unchanged_fields
from heurena.hashing.sources import Sources, is_local, is_script

_SCALARS = (type(None), bool, int, float, complex, bytes, range)
# What abc and pydantic put in a class, which says nothing of its behaviour.
_BOOKKEEPING = ("_abc_impl", "model_config", "model_fields", "model_computed_fields")
# What `@kernel` adds to a function's name, to give it a cache file of its own.
_CACHE_TAG = re.compile(r"_[0-9a-f]{10}$")


class Identities:
    """Hashes values together with the code in them.

    Attributes:
        revisions: The built-ins that were met since this was last cleared, by `module:class`.
        script_code: The functions of scripts that were met since then.
        packages: The top-level names of all that their code imports or refers to.
    """

    def __init__(self, sources: Sources, folder: Path) -> None:
        self.revisions: dict[str, int] = {}
        self.script_code: list[CodeType] = []
        self.packages: set[str] = set()
        self._sources = sources
        self._folder = os.path.join(folder, "")
        self._ordered = True
        # Each value is kept beside its hash, so that its id is not given to another.
        self._met: dict[int, tuple[Any, str]] = {}

    def of(self, value: Any, *, ordered: bool = True) -> str:
        """The hash. Unless `ordered`, dicts count as equal whatever the order of their keys."""
        self._met, self._ordered = {}, ordered
        return digest(self._plain(value))

    def of_parameters(self, model: BaseModel) -> str:
        self._met, self._ordered = {}, True
        return digest(self._with(self._plain(self._parameters(model)), _private_state(model)))

    def _with(self, outline: Any, *details: Any) -> Any:
        """An outline together with its finer details, which the keys of release 0.1.0 lacked."""
        return [outline, self._plain(details)]

    def _plain(self, value: Any) -> Any:
        """The value in terms that `digest` takes."""
        if isinstance(value, _SCALARS):
            return value
        if isinstance(value, np.ndarray | np.generic) and value.dtype != object:
            # An instance's data may be held in any width, but arithmetic in code depends on it.
            return self._with(value, value.dtype.name) if self._ordered else value
        if isinstance(value, str | Path):
            # The study's folder may move.
            return os.fspath(value).removeprefix(self._folder)
        if id(value) not in self._met:
            self._met[id(value)] = (value, "cycle")
            self._met[id(value)] = (value, digest(self._refined(value, self._parts(value))))
        return self._met[id(value)][1]

    def _refined(self, value: Any, parts: Any) -> Any:
        """Where `ExactIdentities` adds to the parts of a value."""
        return parts

    def _parts(self, value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [self._plain(item) for item in value]
        if isinstance(value, Mapping):
            items = {digest(self._plain(key)): self._plain(item) for key, item in value.items()}
            return self._with(items, *items) if self._ordered else items
        if isinstance(value, Set):
            return sorted(digest(self._plain(item)) for item in value)
        if isinstance(value, ModuleType):
            return self._module(value.__name__)
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, BaseModel):
            return self._with(self._plain([type(value), self._parameters(value)]), _private_state(value))
        return self._with(self._plain(_contents(value)), *_wrapper_details(value))

    def _parameters(self, model: BaseModel) -> dict[str, Any]:
        """A built-in's parameter counts only if it is changed, so that adding one keeps stored runs."""
        unchanged = unchanged_fields(model)
        return {name: value for name, value in sorted(model) if name not in unchanged}

    def _module(self, name: str) -> Any:
        self.packages.add(_package(name))
        return self._source(name) if is_local(name) else name

    def _source(self, module: str) -> Any:
        texts = self._sources.texts(module)
        self.packages.update(map(_package, [module, *texts.imports]))
        return self._with(texts.hash, texts.hash_with_names, built_ins_named(texts.imports))

    def _class(self, cls: type) -> Any:
        self.packages.add(_package(home := cls.__module__))
        if revisions := revisions_of(cls):
            self.revisions |= revisions
        if is_ours(home):
            # A built-in imports what it wraps only when it is used.
            self.packages.update(getattr(cls, "libraries", ()))
            return self._with([cls.__qualname__], *revisions.values())
        bases = [self._plain(base) for base in cls.__bases__]
        if is_script(home) or "<locals>" in cls.__qualname__:
            return [cls.__name__, bases, self._plain(dict(sorted(members_of_class(cls))))]
        if is_local(home) or _is_algorithm(cls):
            return [cls.__qualname__, bases, self._source(home)]
        return self._with([cls.__qualname__], _package(home))

    def _function(self, function: FunctionType) -> Any:
        home, code = function.__module__ or "", function.__code__
        held = [function.__defaults__, function.__kwdefaults__]
        for cell in function.__closure__ or ():
            with suppress(ValueError):
                held.append(cell.cell_contents)
        if not is_script(home) and not is_local(home):
            self.packages.add(_package(home))
            made_to_order = "<locals>" in function.__qualname__
            name = _CACHE_TAG.sub("", function.__qualname__)
            return self._with([name], _package(home), held if made_to_order else None)
        outline = list(bytecode.instructions(code))
        if not is_script(home):
            return [outline, self._plain(held), self._source(home)]
        self.script_code.append(code)
        used = self._plain([held, bytecode.globals_named(function)])
        imports = bytecode.imports(code)
        details = bytecode.details(code), vars(function), built_ins_named(bytecode.names_imported(code))
        return self._with([outline, used, list(map(self._module, imports))], *details)


def _package(module: str) -> str:
    """A library's top package, which tells `numpy.mean` from `statistics.mean` and outlasts its upgrades."""
    return module.partition(".")[0]


def members_of_class(cls: type) -> Iterator[tuple[str, Any]]:
    members = dict(vars(cls))
    if issubclass(cls, BaseModel):
        members |= {name: held.default for name, held in cls.__private_attributes__.items()}
    for name, member in members.items():
        special = name.startswith("__") and not isinstance(member, FunctionType | classmethod | staticmethod)
        if not special and name not in _BOOKKEEPING:
            yield name, member


def _private_state(model: BaseModel) -> dict[str, Any]:
    """The user's private attributes. Those of a built-in say only where its files are."""
    bases = (base for base in type(model).__mro__ if issubclass(base, BaseModel) and is_ours(base.__module__))
    ours = {name for base in bases for name in getattr(base, "__private_attributes__", ())}
    state = vars(model) | (model.__pydantic_private__ or {})
    return {name: state[name] for name in sorted(state) if name.startswith("_") and name not in ours}


def _is_algorithm(cls: type) -> bool:
    """Whether an installed class is a solver or a problem."""
    return any(base.__module__ in ("heurena.core.solver", "heurena.core.problem") for base in cls.__mro__)


def shared_generator(value: Any) -> str | None:
    """The module whose global generator this is. Every run seeds those, so their state is no part of it."""
    for module in ("random", "numpy.random"):
        if module in sys.modules and value is sys.modules[module].shuffle.__self__:
            return module
    return None


def _contents(value: Any) -> Any:
    """What an object is made of, as far as that can be told."""
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, cached_property):
        return [value.func]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, np.ndarray):
        return value.tolist()
    if type(value).__module__.startswith("pandas"):
        return digest(value)
    if module := shared_generator(value):
        return module
    # Methods, Numba's kernels and decorated functions.
    for wrapped in ("__func__", "py_func", "__wrapped__"):
        if callable(inner := getattr(value, wrapped, None)):
            return [inner, getattr(value, "__self__", None)]
    try:
        state = reduced(value)
    except Exception:
        return [type(value)]
    return state if isinstance(state, str) else [list(p) if isinstance(p, Iterator) else p for p in state]


def _wrapper_details(value: Any) -> list[Any]:
    """What `_contents` misses about a callable: whose it is, and what a wrapper adds to the wrapped."""
    if not callable(value):
        return []
    if is_script(home := type(value).__module__) or is_local(home):
        return [type(value), getattr(value, "__dict__", None)]
    if hasattr(value, "py_func"):
        options = {} if is_ours(value.py_func.__module__) else getattr(value, "targetoptions", {})
        return [{name: options.get(name) for name in ("fastmath", "error_model")}]
    return [_package(getattr(value, "__module__", None) or "")]
