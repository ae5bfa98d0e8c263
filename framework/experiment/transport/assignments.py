"""Finding what a script has set on its own modules, as with `model.SCALE = 10`, so that workers get it too.

A worker imports the user's modules from their files. To see what that would lose, a child process imports
them in the same way, and the values that runs may read are compared with those of this process.
"""

import hashlib
import io
import itertools
import os
import sys
import traceback
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from heurena.errors import InputError, InputWarning
from heurena.experiment.transport.packing import ScriptPickler, pickling_fault
from heurena.experiment.transport.payloads import Address, Code
from heurena.experiment.transport.unpacking import Unpacker, holder_at
from heurena.hashing import bytecode
from heurena.hashing.exact import ExactIdentities
from heurena.hashing.sources import Sources
from heurena.processes.parent import Parent
from heurena.processes.python_child import PythonChild
from heurena.user_code.anatomy import members_of
from heurena.user_code.reach import Reach

Pickles = Mapping[Address, bytes | None]
"""For each of some values the hash of its pickle, if it has one."""

# Anything else that differs between imports, such as a temporary folder, is meant to be each worker's own.
_DATA = (np.ndarray, list, tuple, dict)
# For each module, a hash of those of its values that are known to come from its import. They stay so if the
# module's file or data is edited afterwards, though a new import would then give others.
_from_import: WeakKeyDictionary[ModuleType, dict[Address, bytes | str]] = WeakKeyDictionary()


class Assignment(NamedTuple):
    """A value that differs from what importing its module gives, with its hash."""

    value: Any
    hash: str


def find_assignments(
    reaches: Sequence[Reach], modules: Sequence[str], just_imported: Collection[str], code: Code
) -> list[dict[Address, Assignment]]:
    """For each reach, what it may read of all that has been set on these modules.

    Raises `InputError` for a value that a run reads and that cannot be pickled.
    """
    read = [dict(_addresses(reach, modules)) for reach in reaches]
    values = {address: members_of(holder_at(address))[address.name] for own in read for address in own}
    pickles = {address: _pickle_hash(value) for address, value in values.items()}
    marks = {address: pickles[address] or _hash(value, code) for address, value in values.items()}
    known = {name: _from_import.setdefault(sys.modules[name], {}) for name in modules}
    places = set(_set_by_callers())
    stated = {address for address in values if (id(holder_at(address)), address.name) in places}
    suspects = {
        x: pickles[x]
        for x in values
        if x.module not in just_imported and (x in stated or known[x.module].get(x) != marks[x])
    }
    changed = _changed(values, suspects, stated, partial(_as_imported, code, modules), code)
    for address in values.keys() - changed.keys():
        known[address.module][address] = marks[address]
    for reach, own in zip(reaches, read, strict=True):
        for address, is_named in own.items():
            if is_named and address in changed and not pickles[address] and not _is_written(reach, address):
                raise InputError(
                    f"`{address}` has been set to something that cannot be sent to a worker process: "
                    f"{pickling_fault(values[address])}. Set it in the file of `{address.module}`, or "
                    "make it inside `solve` or `evaluate`."
                )
    return [{x: changed[x] for x in sorted(own) if x in changed and pickles[x]} for own in read]


def _changed(
    values: Mapping[Address, Any],
    suspects: Pickles,
    stated: Collection[Address],
    as_imported: Callable[[Pickles], dict[Address, str]],
    code: Code,
) -> dict[Address, Assignment]:
    """The suspects that an import would not give. Those that are `stated` have surely been set."""
    imported, changed = as_imported(suspects), {}
    for address in imported:
        # Pickles may differ though their values do not, as when they hold sets.
        hashed = _hash(values[address], code)
        if hashed != imported[address] or (address in stated and not suspects[address]):
            changed[address] = Assignment(values[address], hashed)
    for address, again in as_imported({x: None for x in changed if x not in stated}).items():
        if again == imported[address]:
            continue
        del changed[address]
        if isinstance(values[address], _DATA):
            message = (
                f"`{address}` differs from one import of its module to the next, so each worker has a "
                "value of its own. If it is part of the problem, draw it from a generator with a seed."
            )
            warnings.warn(message, InputWarning, stacklevel=1)
    return changed


def _addresses(reach: Reach, modules: Collection[str]) -> Iterator[tuple[Address, bool]]:
    """What may be read of these modules, and for each whether the code names it."""
    places = [(holder, name, True) for holder, name in reach.read.values()]
    if reach.looks_up:
        holders = [*reach.homes.values(), *(value for value, _ in reach.values.values())]
        unnamed = [(x, name, False) for x in holders if isinstance(x, ModuleType) for name in members_of(x)]
        places = unnamed + places
    for holder, name, is_named in places:
        if isinstance(holder, ModuleType):
            address = Address(holder.__name__, "", name)
        elif isinstance(holder, type | FunctionType):
            address = Address(holder.__module__, holder.__qualname__, name)
        else:
            continue
        with suppress(AttributeError):
            if address.module in modules and holder_at(address) is holder and name in members_of(holder):
                yield address, is_named


def _set_by_callers() -> Iterator[tuple[int, str]]:
    """The id of `x` and the name, for each statement `x.name = ...` of the code that started the study."""
    for frame, _ in traceback.walk_stack(None):
        for (loads, variable), (stores, name) in itertools.pairwise(bytecode.instructions(frame.f_code)):
            if stores == "STORE_ATTR" and loads in ("LOAD_NAME", "LOAD_GLOBAL"):
                yield id(frame.f_globals.get(variable)), name


def _is_written(reach: Reach, address: Address) -> bool:
    """Whether runs may fill this in themselves, as with a connection that is opened on first use."""
    for function, _ in reach.values.values():
        if isinstance(function, FunctionType):
            code = function.__code__
            fills = address.name in code.co_names and bytecode.arguments(code, "STORE_SUBSCR")
            if fills or address.name in bytecode.arguments(code, "STORE_GLOBAL", "STORE_ATTR"):
                return True
    return False


def _pickle_hash(value: Any) -> bytes | None:
    """None if the value cannot be pickled."""
    with suppress(Exception):
        ScriptPickler(buffer := io.BytesIO()).dump(value)
        return hashlib.sha256(buffer.getbuffer()).digest()
    return None


def _hash(value: Any, code: Code) -> str:
    return ExactIdentities(Sources(), Path(code.folder)).of(value)


def _as_imported(code: Code, modules: Sequence[str], pickles: Pickles) -> dict[Address, str]:
    """The hashes of these values just after an import, except for those that have the given pickles."""
    if not pickles:
        return {}
    with closing(PythonChild(__name__, os.environ, lambda _: None)) as child:
        return child.ask((code, list(modules), pickles)) or {}


def main(parent: Parent) -> None:
    code, modules, pickles = parent.receive()
    Unpacker(code, parent.scratch).start()
    for name in modules:
        with suppress(Exception):
            import_module(name)
    hashes = {}
    for address, pickled in pickles.items():
        if address.module in sys.modules:
            try:
                value = members_of(holder_at(address))[address.name]
            except (AttributeError, KeyError):
                hashes[address] = ""
            else:
                if pickled is None or pickled != _pickle_hash(value):
                    hashes[address] = _hash(value, code)
    parent.send(hashes)
    parent.receive()
