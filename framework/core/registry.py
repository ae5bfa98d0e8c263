"""Names for solvers and problems: from the decorator, plugin files and entry points."""

import hashlib
import os
import sys
import traceback
from collections.abc import Callable, Iterable
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, Literal, TypeVar

from heurena.core.problem import Problem
from heurena.core.solver import Solver
from heurena.errors import InputError, unknown

Kind = Literal["solver", "problem"]
Registered = TypeVar("Registered", bound=type[Solver] | type[Problem])

PLUGIN_PREFIX = "heurena_plugin_"
_BASES: dict[Kind, type] = {"solver": Solver, "problem": Problem}
_registered: dict[tuple[Kind, str], type] = {}
_loading: set[str] = set()


def register(name: str) -> Callable[[Registered], Registered]:
    """Decorate a Solver or Problem class to make it known by `name`."""
    if not isinstance(name, str) or not name.strip():
        raise InputError('`register` takes a name, as in @heurena.register("my-solver").')

    def add(cls: Registered) -> Registered:
        kind = _kind_of(cls)
        if rival := _rival(kind, name, cls):
            raise InputError(f"the {kind} name {name!r} is already taken by {rival}. Choose another.")
        _registered[kind, name] = cls
        return cls

    return add


def names(kind: Kind) -> list[str]:
    """Every known name, without importing anything."""
    return sorted({*_entry_points(kind), *(name for known, name in _registered if known == kind)})


def find(kind: Kind, name: str) -> Any:
    """The class of that name. Only its own module is imported, so a broken neighbour does no harm."""
    if (kind, name) in _registered:
        return _registered[kind, name]
    entries = _entry_points(kind).get(name)
    if not entries:
        raise InputError(unknown(kind, name, names(kind)))
    if len(entries) > 1:
        rivals = " and ".join(entry.value for entry in entries)
        raise InputError(f"the {kind} name {name!r} is claimed by both {rivals}. Uninstall one.")
    try:
        cls = entries[0].load()
    except (Exception, SystemExit) as error:
        raise InputError(f"the {kind} plugin {name!r} ({entries[0].value}) is broken: {error!r}") from error
    if not (isinstance(cls, type) and issubclass(cls, _BASES[kind])):
        raise InputError(f"the {kind} plugin {name!r} ({entries[0].value}) is no heurena.{kind.title()}.")
    _registered[kind, name] = cls
    return cls


def name_of(cls: type) -> str:
    """The name under which a class is known, or else its own."""
    kind = _kind_of(cls)
    for (_, name), known in _registered.items():
        if _origin(known) == _origin(cls):
            return name
    for name, entries in _entry_points(kind).items():
        if _points_to(entries[0], cls):
            return name
    return cls.__name__


def load_plugins(paths: Iterable[str | os.PathLike[str]]) -> list[ModuleType]:
    """Run plugin files, afresh each time. They may take over names from the files of an earlier call."""
    files = {Path(path).resolve(): Path(path) for path in paths}
    _loading.update(map(_module_name, files))
    try:
        return [_load_plugin(file, shown) for file, shown in files.items()]
    finally:
        _loading.clear()


def _load_plugin(file: Path, shown: Path) -> ModuleType:
    if not file.is_file():
        raise InputError(f"plugin {shown}: there is no such file.")
    module = ModuleType(_module_name(file))
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))
    _forget(module.__name__)
    try:
        # Not through importlib, whose bytecode cache misses an edit made within the same second.
        exec(compile(file.read_bytes(), file, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        _forget(module.__name__)
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(file)
        ]
        place = f"plugin {shown}, line {lines[-1]}" if lines else f"plugin {shown}"
        reason = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(f"{place}: {reason}") from error
    return module


def _forget(module: str) -> None:
    for key in [key for key, cls in _registered.items() if cls.__module__ == module]:
        del _registered[key]


def _module_name(file: Path) -> str:
    return PLUGIN_PREFIX + hashlib.sha256(os.fsencode(file)).hexdigest()[:12]


def _kind_of(cls: object) -> Kind:
    for kind, base in _BASES.items():
        if isinstance(cls, type) and issubclass(cls, base):
            return kind
    raise InputError(f"{cls!r} is a subclass of neither heurena.Solver nor heurena.Problem.")


def _rival(kind: Kind, name: str, cls: type) -> str | None:
    """Who else holds the name. The same definition run again, as in a notebook, is no rival."""
    for entry in _entry_points(kind).get(name, []):
        if not _points_to(entry, cls):
            return entry.value
    holder = _registered.get((kind, name))
    if holder is None or _origin(holder) == _origin(cls):
        return None
    if _loading and holder.__module__.startswith(PLUGIN_PREFIX) and holder.__module__ not in _loading:
        return None
    return "{1} in {0}".format(*_origin(holder))


def _origin(cls: type) -> tuple[str, str]:
    file = getattr(sys.modules.get(cls.__module__), "__file__", None)
    return file or cls.__module__, cls.__qualname__


def _points_to(entry: EntryPoint, cls: type) -> bool:
    return entry.attr == cls.__qualname__ and f"{cls.__module__}.".startswith(f"{entry.module}.")


@cache
def _entry_points(kind: Kind) -> dict[str, list[EntryPoint]]:
    found: dict[str, dict[str, EntryPoint]] = {}
    for entry in entry_points(group=f"heurena.{kind}s"):
        found.setdefault(entry.name, {})[entry.value] = entry
    return {name: list(entries.values()) for name, entries in found.items()}
