"""What one value consists of, as far as it is the user's. The code and the globals of libraries are not."""

import copyreg
import gc
import hashlib
import io
import pickle
import random
import sys
from collections import deque
from collections.abc import Collection, Iterable, Mapping
from functools import _lru_cache_wrapper, cache, cached_property, lru_cache, partial
from types import (
    BuiltinMethodType,
    CellType,
    FunctionType,
    MappingProxyType,
    MethodType,
    MethodWrapperType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any, NamedTuple

import numpy as np

from heurena.hashing.identity import members_of_class
from heurena.hashing.revisions import is_ours
from heurena.hashing.sources import is_local, is_made_by_call, is_script

NO_MEMBERS: Mapping[str, Any] = MappingProxyType({})
"""The members of a value whose attributes, if it has any, are none of the user's state."""
_GENERATORS = (random.Random, np.random.RandomState, np.random.BitGenerator)
# What stands for other code or data, and the attributes under which it holds them.
_WRAPPERS: dict[Any, tuple[str, ...]] = {
    MethodType: ("__func__", "__self__"),
    BuiltinMethodType | MethodWrapperType: ("__self__",),
    staticmethod | classmethod: ("__func__",),
    property: ("fget", "fset"),
    cached_property: ("func",),
    partial: ("func", "args", "keywords"),
    np.random.Generator: ("bit_generator",),
}


class Parts(NamedTuple):
    """What a value holds. A library's object that shows its state only in a pickle has a `seal` of that."""

    members: Mapping[str, Any]
    items: Collection[Any]
    seal: bytes | None = None


class Anatomy:
    """Takes values apart. The user's code is that of scripts, of their own files and of these `packages`."""

    def __init__(self, packages: Collection[str] = ()) -> None:
        self._packages = frozenset(packages)
        self._portable: dict[int, Any] = {}
        self.is_users = cache(self._is_users)

    def parts(self, value: Any) -> Parts | None:
        """None for what belongs to a library, or holds something like a lock or an open file."""
        cls = type(value)
        if issubclass(cls, ModuleType):
            return Parts(members_of(value), ()) if self.is_users(vars(value).get("__name__")) else None
        if issubclass(cls, type):
            return Parts(members_of(value), value.__bases__) if self.is_users_class(value) else None
        is_function = cls in (FunctionType, _lru_cache_wrapper)
        is_users = self.is_users(value.__module__) if is_function else self.is_users_class(cls)
        if not is_users and id(value) in _library_globals(len(sys.modules), self._packages):
            return None
        if cls is FunctionType:
            return Parts(members_of(value), value.__closure__ or ())
        if (wrapped := _wrapped(value)) is not None:
            return Parts(NO_MEMBERS, wrapped)
        if cls in (list, tuple, dict, set, np.ndarray):
            return Parts(NO_MEMBERS, _items(value) or ())
        if (items := _items(value)) is not None or is_users or is_ours(str(cls.__module__)):
            return Parts(members_of(value), [cls, *(items or ())])
        if id(value) in self._portable and _is_plain(value):
            return Parts(members_of(value), ())
        sealer = Sealer()
        if (seal := sealer.seal(value)) is None:
            return None
        self._portable |= sealer.objects
        return Parts(members_of(value), ()) if _is_plain(value) else Parts(NO_MEMBERS, sealer.code, seal)

    def is_users_class(self, cls: type) -> bool:
        return self.is_users(cls.__module__) or is_made_by_call(cls)

    def _is_users(self, module: Any) -> bool:
        if not isinstance(module, str):
            return False
        return is_script(module) or is_local(module) or module.partition(".")[0] in self._packages


class Sealer(pickle.Pickler):
    """Hashes an object's state. The `code` in it counts by name, and is noted like the other `objects`."""

    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        super().__init__(self._buffer, protocol=5)
        self.code: list[Any] = []
        self.objects: dict[int, Any] = {}

    def seal(self, value: Any) -> bytes | None:
        """None if the value cannot be pickled."""
        try:
            self.dump(value)
        except Exception:
            return None
        return hashlib.sha256(self._buffer.getbuffer()).digest()

    def reducer_override(self, value: Any) -> Any:
        if value is not str and is_code(value):
            self.code.append(value)
            return str, (getattr(value, "__qualname__", ""),)
        self.objects[id(value)] = value
        return NotImplemented


def packages_of(classes: Iterable[type]) -> set[str]:
    """The installed packages that define these problems or solvers, or those that they derive from."""
    bases = {base for cls in classes for base in cls.__mro__ if not is_made_by_call(base)}
    homes = {base.__module__ for base in bases if any(is_ours(each.__module__) for each in base.__mro__)}
    return {
        home.partition(".")[0] for home in homes if not (is_ours(home) or is_script(home) or is_local(home))
    }


def is_code(value: Any) -> bool:
    return isinstance(value, type | FunctionType | ModuleType | _lru_cache_wrapper) or bool(_compiled(value))


def members_of(value: Any) -> dict[str, Any]:
    """The attributes that a value itself holds. Those of a module or class lack Python's own records."""
    if isinstance(value, type):
        return {name: member for name, member in members_of_class(value) if name in vars(value)}
    members = dict(getattr(value, "__dict__", ())) if type(value).__dictoffset__ else {}
    if isinstance(value, ModuleType):
        return {name: member for name, member in members.items() if not name.startswith("__")}
    if isinstance(value, FunctionType):
        return members | {"__defaults__": value.__defaults__, "__kwdefaults__": value.__kwdefaults__}
    for name in copyreg._slotnames(type(value)):  # type: ignore[attr-defined]
        try:
            members[name] = object.__getattribute__(value, name)
        except AttributeError:
            continue
    return members


def _wrapped(value: Any) -> list[Any] | None:
    if isinstance(value, CellType | _lru_cache_wrapper):
        # Only the garbage collector can tell what a cache holds.
        held, is_cache = gc.get_referents(value), not isinstance(value, CellType)
        return [
            each for part in held for each in (part.values() if is_cache and type(part) is dict else [part])
        ]
    for kind, attributes in _WRAPPERS.items():
        if isinstance(value, kind):
            return [getattr(value, attribute) for attribute in attributes]
    return [code] if (code := _compiled(value)) else None


def _compiled(value: Any) -> Any:
    """The function behind a kernel or a `@loop`, which keeps its machine code from run to run."""
    may_be = str(type(value).__module__).startswith(("numba.", "heurena.search."))
    held = getattr(value, "__dict__", {}) if may_be else {}
    return held.get("py_func") or held.get("plain")


def _items(value: Any) -> Collection[Any] | None:
    if isinstance(value, dict):
        return [*value, *dict.values(value)]
    if isinstance(value, np.ndarray):
        return list(value.flat) if value.dtype == object else ()
    if isinstance(value, list | tuple | set | frozenset | deque):
        return value
    return () if isinstance(value, (bytearray, *_GENERATORS)) else None


def _is_plain(value: Any) -> bool:
    """Whether an object that can be pickled is no more than its attributes."""
    cls, ways = type(value), ("__reduce_ex__", "__reduce__", "__getstate__")
    return cls is SimpleNamespace or all(getattr(cls, way) is getattr(object, way) for way in ways)


@lru_cache(maxsize=1)
def _library_globals(modules: int, users: frozenset[str]) -> dict[int, Any]:
    """By id, the globals of the libraries, while so many modules are loaded."""
    loaded = (
        x
        for name, x in list(sys.modules.items())
        if name.partition(".")[0] not in users and _is_library(name)
    )
    spaces = (
        object.__getattribute__(module, "__dict__")
        for module in loaded
        if issubclass(type(module), ModuleType)
    )
    return {id(value): value for space in spaces for value in list(space.values())}


@cache
def _is_library(module: str) -> bool:
    top = module.partition(".")[0]
    # Asking for the top package alone is much quicker, but a folder without `__init__.py` does not tell.
    if top != module and getattr(sys.modules.get(top), "__file__", None):
        return _is_library(top)
    return not (is_script(module) or is_local(module))
