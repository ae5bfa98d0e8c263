"""The revisions of built-in solvers and problems.

Each built-in class has a number `revision`, which rises when the same seed would give another run. Stored
runs are keyed by that number and not by Heurena's source, so an upgrade keeps every run that still holds.
"""

from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module
from types import ModuleType

from pydantic import BaseModel

_HOMES = ("heurena.problems.", "heurena.solvers.", "heurena.studies.")


def is_ours(module: str | None) -> bool:
    return (module or "").partition(".")[0] == "heurena"


def is_built_in(cls: type) -> bool:
    """Whether a class is itself one of the built-in solvers or problems."""
    return cls.__module__.startswith(_HOMES)


def revisions_of(cls: type) -> dict[str, int]:
    """The revisions of the built-ins that a class is or derives from, by `module:class`."""
    ours = (base for base in cls.__mro__ if base.__module__.startswith(_HOMES))
    return {f"{b.__module__}:{b.__qualname__}": vars(b)["revision"] for b in ours if "revision" in vars(b)}


def installed_revision(path: str) -> int | None:
    """The revision that this Heurena has of a class from `revisions_of`."""
    module, _, name = path.partition(":")
    if module.startswith(_HOMES):
        with suppress(ImportError, AttributeError):
            return int(getattr(import_module(module), name).revision)
    return None


def built_ins_named(imports: Iterable[str]) -> list[type]:
    """The built-ins that code can reach by these imports, each a module or `module.name`."""
    names, found = {name for name in imports if name.startswith(_HOMES)}, set()
    # Of a module from which names are taken, only those count.
    for name in names - {name.rpartition(".")[0] for name in names}:
        parent, _, last = name.rpartition(".")
        with suppress(ImportError):
            value = getattr(import_module(parent), last, None) or import_module(name.removesuffix(".*"))
            members = vars(value).values() if isinstance(value, ModuleType) else [value]
            found |= {member for member in members if isinstance(member, type) and revisions_of(member)}
    return sorted(found, key=lambda cls: cls.__qualname__)


def unchanged_fields(model: BaseModel) -> set[str]:
    """The parameters that a built-in declares and that still have its defaults."""
    bases = (b for b in type(model).__mro__ if issubclass(b, BaseModel) and b.__module__.startswith(_HOMES))
    fields = next((base.model_fields for base in bases), {})
    values = vars(model)
    simple = (name for name in fields if isinstance(values.get(name), str | int | float | tuple | None))
    return {name for name in simple if values.get(name) == fields[name].default}
