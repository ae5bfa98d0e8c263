"""A worker's side of the bundle: the user's modules, their files, and a fresh instance for every run."""

import io
import os
import pickle
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache, reduce
from hashlib import sha256
from importlib import import_module
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path, PureWindowsPath
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from heurena.errors import RunFailed
from heurena.experiment.transport.machine import file_hash
from heurena.experiment.transport.payloads import Address, Code, File, Payload
from heurena.hashing.identity import shared_generator
from heurena.hashing.reducing import rebuilding
from heurena.loading.plugin_code import compiled
from heurena.user_code.anatomy import is_code

# Where the payload that is being opened has its files; None if they are at their own paths.
_mirror: Path | None = None


def locate(path: str) -> Path:
    """Where a path of the study's machine is on this one. Stored pickles call this by name."""
    if _mirror is None:
        return Path(path)
    # Read as a Windows path, either kind of separator splits it.
    return _mirror.joinpath(*(part for part in PureWindowsPath(path).parts[1:] if part != ".."))


def locate_text(path: str, head: str = "") -> str:
    return f"{head}{locate(path)}"


def memoised(function: Callable[..., Any], parameters: Mapping[str, Any]) -> Any:
    """Stored pickles call this by name."""
    return lru_cache(**parameters)(function)


def generator_of(module: str) -> Any:
    """The global generator of `random` or `numpy.random`. Stored pickles call this by name."""
    return import_module(module).shuffle.__self__


def holder_at(address: Address) -> Any:
    """The module, class or function that holds a value."""
    return reduce(getattr, filter(None, address.path.split(".")), import_module(address.module))


class LeftBehind:
    """In place of a value that cannot be pickled and that no run seems to read. Stored pickles name this."""

    def __init__(self, kind: str) -> None:
        self._kind = kind

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        raise RunFailed(f"The run used a {self._kind}, which could not be sent to its worker process.")


class Unpacker:
    """Uses the user's files where they are if they are here and unchanged, and else copies in `scratch`.

    Attributes:
        importing: The user's modules whose import is under way.
        version: Rises when modules are imported again, after which payloads must be opened again too.
    """

    def __init__(self, code: Code, scratch: Path) -> None:
        self._code = code
        self._scratch = scratch
        self.importing: list[str] = []
        self.version = 0
        self._fault: Exception | None = None
        sys.path += [entry for entry in code.search_path if entry not in sys.path]
        self._place({module.path: File(module.source) for module in code.modules.values()})
        self._paths = {name: locate_text(module.path) for name, module in code.modules.items()}
        sys.meta_path.insert(0, self)
        os.chdir(locate(code.folder))

    def start(self) -> None:
        """Run the plugins, and do to the user's modules what the script has done."""
        _import(self._code.plugins)
        for created in self._code.created:
            with suppress(Exception):
                pickle.loads(created)
        self._assign()

    def import_again(self, names: Sequence[str]) -> None:
        for name in names:
            sys.modules.pop(name, None)
        _import(names)
        self._assign()
        self.version += 1

    def open(self, payload: Payload) -> tuple[Any, Path]:
        """The object in a payload, and the folder from which its relative paths start."""
        if self._fault:
            raise self._fault
        self._place(payload.files)
        return pickle.loads(payload.pickle), locate(self._code.folder)

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        """Import the user's modules as they were when the study started, whatever has been edited since."""
        if module := self._code.modules.get(name):
            loader = _SnapshotLoader(name, self._paths[name], module.source, self.importing)
            return spec_from_file_location(name, self._paths[name], loader=loader)
        for inner, path in self._paths.items():
            if inner.startswith(f"{name}."):
                depth = inner.count(".") - name.count(".") - (not self._code.modules[inner].is_package)
                spec = ModuleSpec(name, None, is_package=True)
                spec.submodule_search_locations = [str(Path(path).parents[depth])]
                return spec
        return None

    def _assign(self) -> None:
        try:
            modules, values = self.open(self._code.assigned)[0] if self._code.assigned else ([], {})
            # As in the script, what a module takes from another as it is imported has its first value.
            _import(modules)
            for address, value in values.items():
                setattr(holder_at(address), address.name, value)
        except Exception as error:
            self._fault = error

    def _place(self, files: Mapping[str, File]) -> None:
        global _mirror
        in_place = os.path.isdir(self._code.folder) and all(map(_is_here, files, files.values()))
        _mirror = None if in_place else self._scratch
        if in_place:
            return
        self._scratch.mkdir(mode=0o700, exist_ok=True)
        locate(self._code.folder).mkdir(parents=True, exist_ok=True)
        for path, file in files.items():
            copy = locate(path)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(file.content)
            copy.chmod(0o700 if file.executable else 0o600)


class HeldPayload:
    """A payload in a worker. It is opened when first needed, and again if one of its files is edited.

    Attributes:
        code: The classes and functions in the opened payload, which all its copies share.
    """

    def __init__(self, unpacker: Unpacker, payload: Payload) -> None:
        self._unpacker, self.payload = unpacker, payload
        self._stamps: list[int | None] | None = None
        self.code: list[Any] = []

    def close(self) -> None:
        """Have it unpickled again when it is next needed."""
        self._stamps = None

    def open(self) -> tuple[Any, Path]:
        """A fresh copy of the object, and the folder from which its relative paths start."""
        stamps = [_modified(path) for path, file in self.payload.files.items() if file.keyed]
        stamps.append(self._unpacker.version)
        if stamps != self._stamps:
            original, self._folder = self._unpacker.open(self.payload)
            (self._copy, self.code), self._stamps = _copier(original), stamps
        return self._copy(), self._folder


def _import(names: Iterable[str]) -> None:
    for name in names:
        # What fails here fails again, and is recorded, in the runs that need it.
        with suppress(Exception):
            import_module(name)


def _is_here(path: str, file: File) -> bool:
    try:
        return file_hash(path) == sha256(file.content).hexdigest() if file.keyed else os.path.isfile(path)
    except OSError:
        return False


def _modified(path: str) -> int | None:
    try:
        return os.stat(path).st_mtime_ns
    except OSError:
        return None


class _SnapshotLoader(SourceFileLoader):
    def __init__(self, name: str, path: str, source: bytes, importing: list[str]) -> None:
        super().__init__(name, path)
        self._source, self._importing = source, importing

    def exec_module(self, module: ModuleType) -> None:
        self._importing.append(self.name)
        try:
            super().exec_module(module)
        finally:
            self._importing.remove(self.name)

    def get_code(self, fullname: str) -> CodeType:
        return compiled(self._source, self.path)


def _copier(original: Any) -> tuple[Callable[[], Any], list[Any]]:
    """What makes copies that share code but no data, far faster than `copy.deepcopy`; and that code.

    No run can then change, or warm a cache in, the instance of another.
    """
    shared: list[Any] = []

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, value: Any) -> int | None:
            if type(value) in (float, int, str) or not (
                is_code(value) or isinstance(value, Path) or shared_generator(value)
            ):
                return None
            shared.append(value)
            return len(shared) - 1

        def reducer_override(self, value: Any) -> Any:
            return rebuilding(value) or super().reducer_override(value)

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, place: int) -> Any:
            return shared[place]

    Pickler(buffer := io.BytesIO(), protocol=5).dump(original)
    data = buffer.getvalue()
    return (lambda: Unpickler(io.BytesIO(data)).load()), shared
