"""Keeping compiled functions on disk so that a stale one is never loaded.

Numba builds into a function every global that it reads and every kernel that it calls, but compiles again
only when the function's own file changes. Here each cache file is named after all that went into it, so an
edit to a constant in another file, or in a data file that was read on import, leads to another name.

This leans on Numba's private classes, and touches only the caches of `@kernel`s and of the user's own files.
If those classes change, nothing is cached.
"""

import pickle
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numba

from heurena.hashing import bytecode
from heurena.hashing.digest import digest
from heurena.hashing.identity import Identities
from heurena.hashing.revisions import is_ours
from heurena.hashing.sources import Sources, is_local

MARK = "_heurena_kernel"
"""The attribute that marks a function as a `@kernel` or a `@loop`."""


@cache
def install() -> bool:
    """Take over the caches that Numba makes from now on. False if its classes are not as they were."""
    try:
        from numba.core.caching import Cache, IndexDataCacheFile  # noqa: F401
    except ImportError:
        return False
    usual = Cache.__init__

    def initialise(self: Any, function: FunctionType, *args: Any, **named: Any) -> None:
        usual(self, function, *args, **named)
        if not (hasattr(function, MARK) or is_local(function.__module__ or "")):
            return
        try:
            # Only an attribute that exists is one that Numba will use.
            self._cache_file = self._cache_file and _Files(
                function, self._cache_path, self._impl.filename_base
            )
        except AttributeError:
            self.load_overload = self.save_overload = lambda *_: None
        else:
            self.load_overload, self.save_overload = map(_forgiving, (self.load_overload, self.save_overload))

    Cache.__init__ = initialise
    return True


def _forgiving(method: Callable[..., Any]) -> Callable[..., Any]:
    """A cache that is damaged, full or cannot be written to costs only the time to compile."""

    def call(*arguments: Any) -> Any:
        with suppress(Exception):
            return method(*arguments)
        return None

    return call


class _Files:
    """In place of Numba's one index for a function, an index of its own for each compiled version.

    Two processes that compile at once then write either different files or the same content.
    """

    def __init__(self, function: FunctionType, folder: str, stem: str) -> None:
        self._function, self._folder, self._stem = function, folder, stem

    def load(self, key: Any) -> Any:
        # Damaged machine code would be loaded without complaint, and crash or miscalculate.
        checksum, content = self._index(key).load(key) or (None, b"")
        return pickle.loads(content) if checksum == zlib.crc32(content) else None

    def save(self, key: Any, data: Any) -> None:
        from numba.core.serialize import dumps

        index, content = self._index(key), dumps(data)
        try:
            index.save(key, (zlib.crc32(content), content))
        except Exception:  # The index is damaged.
            index.flush()
            index.save(key, (zlib.crc32(content), content))

    def flush(self) -> None:
        for file in Path(self._folder).glob("*.nbi"):
            if file.name.startswith(f"{self._stem}-"):
                file.unlink(missing_ok=True)

    def _index(self, key: Any) -> Any:
        from numba.core.caching import IndexDataCacheFile

        # Loading a file imports the modules that wrote it, and a plugin's module is named after its path.
        code = [self._function, *_classes(key[0])]
        foreign = [(each.__module__, each) for each in code if not is_ours(each.__module__)]
        stamp = digest(numba.__version__, repr(key), _Frozen(Sources(), Path()).of(foreign))
        return IndexDataCacheFile(self._folder, f"{self._stem}-{stamp[:16]}", stamp)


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
