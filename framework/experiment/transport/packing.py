"""Packing instances and solvers, with the user's code and files, for workers on any machine."""

import io
import os
import sys
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import _lru_cache_wrapper
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle

from heurena.core.problem import Problem
from heurena.core.solver import Solver
from heurena.errors import InputError
from heurena.experiment.transport.payloads import Address, Code, File, Payload
from heurena.experiment.transport.reading import names_and_values, read_in_runs
from heurena.experiment.transport.unpacking import LeftBehind, generator_of, locate, locate_text, memoised
from heurena.hashing import bytecode
from heurena.hashing.identity import shared_generator
from heurena.hashing.reducing import checked_rebuilding
from heurena.hashing.sources import Sources, is_local, is_script, with_packages
from heurena.hooks.finding import meanings
from heurena.user_code.anatomy import is_code
from heurena.user_code.reach import Reach

MOST_FILE_BYTES = 200_000_000


@dataclass(frozen=True)
class _PathText:
    """A solver's parameter that ends in the absolute path of a file, as in `--table=/studies/table.csv`."""

    head: str
    path: str


class Packer:
    """Classes in scripts and notebooks are packed by value; those in files, with their source."""

    def __init__(self, sources: Sources, folder: Path) -> None:
        self._sources = sources
        self._folder = folder
        self._files: dict[Path, File] = {}
        self._modules: set[str] = set()

    def problem(self, problem: Problem, label: str, solvers: Sequence[Solver]) -> Payload:
        named = [Path(problem.source)] if problem.source else []
        own = tuple(name for name, is_hook in meanings(problem).items() if not is_hook)
        return self._pack_for_runs(problem, f"instance {label!r}", named, solvers)._replace(own=own)

    def solver(self, solver: Solver, label: str) -> Payload:
        named: list[Path] = []
        # A solver that has outside content may name it in plain text, as a command's arguments do.
        if keyed := solver.content() is not None:
            solver = solver.model_copy(update={key: self._marked(value, named) for key, value in solver})
        return self._pack_for_runs(solver, f"solver {label!r}", named, keyed=keyed)

    def assigned(self, modules: Sequence[str], values: Mapping[Address, Any]) -> Payload:
        """What a script has set on its modules."""
        return self._pack((modules, values), [])

    def code(self, plugins: Sequence[ModuleType]) -> Code:
        """The code behind all that has been packed so far."""
        created = []
        for cls in _created_classes():
            with suppress(Exception):
                created.append(self._pack(cls, []).pickle)
        names = [plugin.__name__ for plugin in plugins]
        roots = {root for name in {*names, *self._modules} for root in with_packages(name) if is_local(root)}
        modules = {name: file for root in sorted(roots) for name, file in self._sources.reach(root).items()}
        search_path = [os.path.abspath(entry) for entry in sys.path if isinstance(entry, str)]
        return Code(str(self._folder), search_path, modules, names, created)

    def _marked(self, value: Any, named: list[Path]) -> Any:
        if type(value) in (list, tuple):
            return type(value)(self._marked(item, named) for item in value)
        if not isinstance(value, str):
            return value
        for word in (value, value.partition("=")[2]):
            path = self._folder / word
            if os.path.isfile(path) and not os.path.isabs(word):
                named.append(path)
            elif os.path.isfile(path) and _travels(path, self._folder):
                return _PathText(value.removesuffix(word), word)
        return value

    def _pack_for_runs(
        self,
        subject: Any,
        what: str,
        named: list[Path],
        solvers: Sequence[Solver] = (),
        *,
        keyed: bool = True,
    ) -> Payload:
        """What cannot be pickled is left behind if no run reads it, and is otherwise refused by name."""
        with suppress(Exception):
            return self._pack(subject, named, keyed=keyed)
        read, held = read_in_runs(subject, solvers), Reach(subject, dir(subject), by_name=lambda _: False)
        closed = (value for value, parts in held.values.values() if parts is None and not is_code(value))
        left = {id(value) for value in closed if id(value) not in read.values and pickling_fault(value)}
        try:
            return self._pack(subject, named, keyed=keyed, left=left)
        except Exception as error:
            data = [(name, value) for name, value in names_and_values(read) if not is_code(value)]
            cause = next((f", because of `{x}`" for x, value in reversed(data) if pickling_fault(value)), "")
            raise InputError(
                f"{what} cannot be sent to a worker process{cause}: {error}. "
                "Make such things, and open files and locks, inside `solve` or `evaluate`, or in a file that "
                "the script imports."
            ) from error

    def _pack(
        self, value: Any, named: list[Path], *, keyed: bool = True, left: Collection[int] = ()
    ) -> Payload:
        pickler = _Pickler(buffer := io.BytesIO(), self._folder, named, left)
        with pickler.undo:
            pickler.dump(value)
        self._modules |= pickler.modules
        files = [Path(os.path.abspath(path)) for path in pickler.paths if os.path.isfile(path)]
        small = (path for path in files if path.stat().st_size <= MOST_FILE_BYTES)
        return Payload(
            buffer.getvalue(), {str(path): self._file(path)._replace(keyed=keyed) for path in small}
        )

    def _file(self, path: Path) -> File:
        if path not in self._files:
            self._files[path] = File(path.read_bytes(), os.access(path, os.X_OK))
        return self._files[path]


class ScriptPickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Mends three habits of cloudpickle's, and has the problems of `ioh` made again where they arrive.

    cloudpickle sends a script's memoised functions by name, which a worker cannot find. And for a name such
    as `from random import shuffle` it sends a copy of the global generator, which no run would seed. A
    script's wrapper that has taken the name of a module's function would arrive as that function.
    """

    def reducer_override(self, value: Any) -> Any:
        if module := shared_generator(value):
            return generator_of, (module,)
        if isinstance(value, _lru_cache_wrapper) and is_script(value.__module__):
            return memoised, (value.__wrapped__, value.cache_parameters())
        if (
            isinstance(value, FunctionType)
            and value.__globals__.get("__name__") == "__main__"
            and is_local(value.__module__ or "__main__")
        ):
            return self._dynamic_function_reduce(value)
        return checked_rebuilding(value) or super().reducer_override(value)


class _Pickler(ScriptPickler):
    """Notes the modules and files that a value refers to, and lets the worker say where the files are."""

    def __init__(self, buffer: io.BytesIO, folder: Path, paths: list[Path], left: Collection[int]) -> None:
        super().__init__(buffer, protocol=5)
        self._left = left
        self.modules: set[str] = set()
        self.paths = paths
        self.undo = ExitStack()
        self._folder = folder

    def reducer_override(self, value: Any) -> Any:
        if id(value) in self._left:
            return LeftBehind, (type(value).__name__,)
        if isinstance(value, _PathText):
            self.paths.append(Path(value.path))
            return locate_text, (value.path, value.head)
        if isinstance(value, Path) and (value in self.paths or _travels(value, self._folder)):
            self.paths.append(value)
            return locate, (os.path.abspath(value),)
        if isinstance(value, ModuleType):
            self.modules.add(value.__name__)
        elif isinstance(value, type | FunctionType):
            self._note_home(value)
        reduced = super().reducer_override(value)
        if isinstance(value, type) and isinstance(reduced, tuple) and len(reduced) > 2:
            # pydantic remembers every local variable around a class, which need not be picklable.
            reduced[2][0].pop("__pydantic_parent_namespace__", None)
        return reduced

    def _note_home(self, value: type | FunctionType) -> None:
        home = value.__module__ or ""
        if not is_script(home):
            self.modules.add(home)
            return
        if isinstance(value, FunctionType):
            self.modules.update(bytecode.imports(value.__code__))
        if home in sys.modules and home not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(sys.modules[home])
            self.undo.callback(cloudpickle.unregister_pickle_by_value, sys.modules[home])


def pickling_fault(value: Any) -> str | None:
    """Why a value cannot be sent to a worker; None if it can."""
    try:
        ScriptPickler(io.BytesIO()).dump(value)
    except Exception as error:
        return str(error)
    return None


def _travels(path: Path, folder: Path) -> bool:
    """Whether an absolute path is one of the study's own, not a program of a Python environment beside it."""
    in_environment = path.is_relative_to(sys.prefix) and not folder.is_relative_to(sys.prefix)
    return path.is_relative_to(folder) and not in_environment


def _created_classes() -> Iterator[type]:
    if creator := sys.modules.get("deap.creator"):
        yield from (cls for cls in list(vars(creator).values()) if isinstance(cls, creator.MetaCreator))
