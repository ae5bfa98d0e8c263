"""Finding all that some values may lead to when the user's code in them runs."""

import re
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from datetime import date
from numbers import Number
from pathlib import PurePath
from types import FunctionType, ModuleType, NoneType
from typing import Any

import numpy as np

from heurena.hashing import bytecode
from heurena.hashing.sources import with_packages
from heurena.user_code.anatomy import Anatomy, Parts, packages_of

_ATOMS = (NoneType, str, Number, np.generic, bytes, range, PurePath, date, re.Pattern, np.dtype)
_NUMBERS = {NoneType, bool, int, float, np.int64, np.float64}
# Code that calls one of these may read a member whose name is any of the texts that it meets.
_LOOKUPS = {"getattr", "attrgetter", "methodcaller", "vars", "globals", "eval"}
_CONSTRUCTORS = {"__new__", "__init__", "__post_init__", "__init_subclass__"}


def everything(
    roots: Iterable[Any], anatomy: Anatomy, known: Collection[int] = ()
) -> Iterator[tuple[Any, Parts]]:
    """Each value that the roots hold at any depth, with its parts. The `known` ids are left out."""
    waiting, met = list(roots), {}
    while waiting:
        value = waiting.pop()
        if not (isinstance(value, _ATOMS) or id(value) in met or id(value) in known):
            met[id(value)] = value
            if parts := anatomy.parts(value):
                yield value, parts
                waiting += _unless_numbers([*parts.members.values(), *parts.items])
                if isinstance(value, FunctionType):
                    waiting.append(_globals_of(value, anatomy))


class Reach:
    """What code may read when some members of one object are used. It goes by the names in the bytecode.

    Args:
        names: The members that are used.
        by_name: Whether only the members that code names are read of a class and its objects. Otherwise all
            may be, as when a library calls them.

    Attributes:
        values: By id, each value that was met, with its parts.
        read: The members and globals that may be read, each as its holder and its name.
        named: All the attributes that the code names.
        texts: All the strings that were met.
        homes: By id, the module or the dict that holds the globals of each function.
        looks_up: Whether the code may also read members whose names it works out as it runs.
    """

    def __init__(
        self, root: Any, names: Iterable[str], by_name: Callable[[type], bool] = lambda _: True
    ) -> None:
        self.values: dict[int, tuple[Any, Parts | None]] = {}
        self.read: dict[tuple[int, str], tuple[Any, str]] = {}
        self.named: set[str] = set()
        self._names = set(names)
        self.homes: dict[int, Any] = {}
        self.looks_up = False
        self._root, self._by_name, self._anatomy = root, by_name, Anatomy(packages_of([type(root)]))
        self.texts: set[str] = set()
        self._holders: list[tuple[Any, Mapping[str, Any]]] = []
        self._waiting = [root]
        while self._waiting:
            while self._waiting:
                self._visit(self._waiting.pop())
            if self.looks_up:
                self.named |= self.texts
            self._names |= self.named
            for holder, members in self._holders:
                self._follow(holder, members, self._names & members.keys())

    def state(self) -> list[tuple[Any, Parts]]:
        """The values that are open to view with their parts, and the modules of the functions among them."""
        homes = [(home, self._anatomy.parts(home)) for home in self.homes.values()]
        return [(value, parts) for value, parts in (*self.values.values(), *homes) if parts]

    def _visit(self, value: Any) -> None:
        if isinstance(value, str):
            self.texts.add(value)
        if isinstance(value, _ATOMS) or id(value) in self.values:
            return
        parts = self._anatomy.parts(value)
        self.values[id(value)] = value, parts
        if parts is None:
            return
        self._waiting += _unless_numbers(parts.items)
        cls, members = value if isinstance(value, type) else type(value), parts.members
        if isinstance(value, ModuleType) or (self._anatomy.is_users_class(cls) and self._by_name(cls)):
            self._holders.append((value, members))
            # Python calls special methods without naming them. The root has been made already.
            made = _CONSTRUCTORS if cls in type(self._root).__mro__ else ()
            self._follow(value, members, [x for x in members if x.startswith("__") and x not in made])
        else:
            self._follow(value, members, members)
        if isinstance(value, FunctionType) and (holder := _globals_of(value, self._anatomy)) is not None:
            self._read_code(value, holder)

    def _read_code(self, function: FunctionType, holder: Any) -> None:
        code, self.homes[id(holder)] = function.__code__, holder
        attributes = [*bytecode.attributes_named(code), *bytecode.arguments(code, "IMPORT_FROM")]
        self.named.update(attributes)
        self._follow(holder, function.__globals__, bytecode.globals_named(function))
        self._waiting += bytecode.arguments(code, "LOAD_CONST")
        imported = [name for each in bytecode.names_imported(code) for name in with_packages(each)]
        self._waiting += map(sys.modules.get, imported)
        if _LOOKUPS.intersection([*bytecode.arguments(code, "LOAD_GLOBAL"), *attributes]):
            self.looks_up = True
            self._holders.append((holder, function.__globals__))

    def _follow(self, holder: Any, members: Mapping[str, Any], names: Iterable[str]) -> None:
        for name in names:
            if (id(holder), name) not in self.read:
                self.read[id(holder), name] = holder, name
                self._waiting.append(members[name])


def _globals_of(function: FunctionType, anatomy: Anatomy) -> Any:
    """The module of a function of the user's. One that came by value from a script has only a dict."""
    names = function.__globals__
    if not anatomy.is_users(home := names.get("__name__", "__main__")):
        return None
    return module if getattr(module := sys.modules.get(home), "__dict__", None) is names else names


def _unless_numbers(values: Collection[Any]) -> Collection[Any]:
    """Large tables hold numbers alone, which this sees without a loop in Python."""
    return () if set(map(type, values)) <= _NUMBERS else values
