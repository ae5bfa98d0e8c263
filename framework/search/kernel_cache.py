"""Keeping compiled functions on disk so that a stale one is never loaded.

Numba builds into a function every global that it reads and every kernel that it calls, but compiles again
only when the function's own file changes. Here each cache file is named after all that went into it, so an
edit to a constant in another file, or in a data file that was read on import, leads to another name.

This leans on Numba's private classes, and touches only the caches of `@kernel`s and of the user's own files.
"""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from numba.core import caching

from heurena.hashing import bytecode
from heurena.hashing.digest import digest
from heurena.hashing.identity import Identities
from heurena.hashing.revisions import is_ours
from heurena.hashing.sources import Sources, is_local

MARK = "_heurena_kernel"
"""The attribute that marks a function as a `@kernel` or a `@loop`."""


@cache
def install() -> None:
    """Take over the caches that Numba makes from now on."""
    usual = caching.Cache.__init__

    def initialise(self: Any, function: FunctionType) -> None:
        usual(self, function)
        if hasattr(function, MARK) or is_local(function.__module__ or ""):
            self._cache_file = _Files(function, self._cache_path, self._impl.filename_base)

    caching.Cache.__init__ = initialise


class _Files:
    """In place of Numba's one index for a function, an index of its own for each compiled version."""

    def __init__(self, function: FunctionType, folder: str, stem: str) -> None:
        self._function, self._folder, self._stem = function, folder, stem

    def load(self, key: Any) -> Any:
        return self._index(key).load(key)

    def save(self, key: Any, data: Any) -> None:
        self._index(key).save(key, data)

    def flush(self) -> None:
        for file in Path(self._folder).glob("*.nbi"):
            if file.name.startswith(f"{self._stem}-"):
                file.unlink(missing_ok=True)

    def _index(self, key: Any) -> Any:
        # Loading a file imports the modules that wrote it, and a plugin's module is named after its path.
        code = [self._function, *_classes(key[0])]
        foreign = [(each.__module__, each) for each in code if not is_ours(each.__module__)]
        stamp = digest(repr(key), _Frozen(Sources(), Path()).of(foreign))
        return caching.IndexDataCacheFile(self._folder, f"{self._stem}-{stamp[:16]}", stamp)


def _classes(types: Any) -> Iterator[type]:
    """The NamedTuples among a function's argument types, whose methods are compiled into it."""
    for each in types if isinstance(types, tuple) else getattr(types, "args", ()):
        if isinstance(cls := getattr(each, "instance_class", None), type):
            yield cls
        yield from _classes(getattr(each, "types", ()))


class _Frozen(Identities):
    """Hashes code by the present values of all that it names, wherever those came from."""

    def _function(self, function: FunctionType) -> Any:
        home = function.__module__ or ""
        if is_ours(home) or not (hasattr(function, MARK) or is_local(home)):
            return super()._function(function)
        code, named = function.__code__, bytecode.globals_named(function)
        named |= dict(_module_attributes(named, bytecode.attributes_named(code)))
        listing = list(bytecode.instructions(code)), bytecode.details(code)
        return [super()._function(function), listing, self._plain(named)]

    def _class(self, cls: type) -> Any:
        kernels = {name: member for name, member in vars(cls).items() if hasattr(member, "py_func")}
        return [super()._class(cls), self._plain({} if is_ours(cls.__module__) else kernels)]


def _module_attributes(values: dict[str, Any], names: list[str]) -> Iterator[tuple[str, Any]]:
    """What a function may read as `module.name`, at any depth of the user's packages."""
    for path, module in values.items():
        if isinstance(module, ModuleType) and is_local(module.__name__):
            found = {f"{path}.{name}": vars(module)[name] for name in names if name in vars(module)}
            yield from found.items()
            inner = {key: value for key, value in found.items() if key.count(".") < len(names)}
            yield from _module_attributes(inner, names)
