"""Noting the files that the user's code reads, so that a run is not reused after one of them has changed.

The usual functions for opening files are wrapped. Python's audit hooks would see a little more, but they slow
every call of `id`, and with it each solver that copies its solutions as DEAP does.
"""

import builtins
import io
import os
import sqlite3
import stat
import time
from collections import defaultdict
from collections.abc import Callable, Collection
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from heurena.experiment.transport.machine import file_hash
from heurena.hashing.sources import library_folders, own_folders

_SYSTEM = ("/dev/", "/proc/", "/sys/", "/etc/")
# Code has its own place in a run's key, and compiled kernels change no result.
_CODE = (".py", ".pyc", ".nbi", ".nbc")


class DataFiles:
    """Watches this process from now on. A file that is written meanwhile is an output, and is not noted.

    Args:
        folder: The study's. Paths within it are given from there, so that it may move.
        importing: Gives the user's modules whose import is under way.
    """

    def __init__(self, folder: str, scratch: Path, importing: Callable[[], Collection[str]]) -> None:
        self._folder, self._importing, self._started = Path(folder), importing, time.time()
        self._others = (
            *_SYSTEM,
            *library_folders(),
            *(os.path.join(x, "") for x in (scratch, *own_folders())),
        )
        # By the top package that was being imported, or by None for the present run.
        self._read: dict[str | None, set[str]] = defaultdict(set)
        self._written: set[str] = set()
        self._hashes: dict[str, tuple[object, str]] = {}
        openers = [(builtins, "open"), (io, "open"), (sqlite3, "connect"), (np.lib._datasource, "open")]
        for module, name in openers:
            setattr(module, name, _Opener(module.__name__, name, getattr(module, name), self._note))

    def of_run(self, packages: Collection[str]) -> dict[str, str]:
        """The hash of each file that the last run has read, or one of these packages as it was imported."""
        paths = self._read.pop(None, set()).union(*(self._read.get(name, ()) for name in packages))
        hashes = {}
        for path in sorted(paths - self._written):
            with suppress(OSError):
                if hashed := self._hash(path):
                    inside = Path(path).is_relative_to(self._folder)
                    hashes[Path(path).relative_to(self._folder).as_posix() if inside else path] = hashed
        return hashes

    def _note(self, file: Any, mode: Any) -> None:
        if isinstance(file, str | bytes | os.PathLike):
            path = os.path.abspath(os.fsdecode(file))
            if isinstance(mode, str) and not set(mode).isdisjoint("wax+"):
                self._written.add(path)
            elif not (path.startswith(self._others) or path.endswith(_CODE) or self._is_a_setting(path)):
                packages: list[str | None] = [name.partition(".")[0] for name in self._importing()]
                for name in packages or [None]:
                    self._read[name].add(path)

    def _is_a_setting(self, path: str) -> bool:
        """Libraries keep settings and caches in hidden folders, and packages their metadata."""
        folders, is_outside = Path(path).parent.parts, not Path(path).is_relative_to(self._folder)
        hidden = any(name.startswith(".") and name not in self._folder.parts for name in folders)
        return (hidden and is_outside) or any(name.endswith((".dist-info", ".egg-info")) for name in folders)

    def _hash(self, path: str) -> str | None:
        facts = os.stat(path)
        stamp = facts.st_mtime_ns, facts.st_size
        if path not in self._hashes and (
            not stat.S_ISREG(facts.st_mode) or self._started <= facts.st_mtime <= time.time() + 2
        ):
            return None  # Another program writes it, as a simulator does with its results.
        if self._hashes.get(path, [None])[0] != stamp:
            self._hashes[path] = stamp, file_hash(path)
        return self._hashes[path][1]


class _Opener:
    """Stands in for a function. It is none itself, since a class that held it would make it a method."""

    def __init__(self, module: str, name: str, usual: Callable[..., Any], note: Callable[..., None]) -> None:
        self._module, self._name, self._usual, self._note = module, name, usual, note

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        opened = self._usual(*arguments, **named)
        file = arguments[0] if arguments else named.get("file", named.get("database"))
        self._note(file, arguments[1] if len(arguments) > 1 else named.get("mode"))
        return opened

    def __getattr__(self, name: str) -> Any:
        return getattr(self._usual, name)

    def __reduce__(self) -> tuple[Any, ...]:
        return _opener, (self._module, self._name)


def _opener(module: str, name: str) -> Any:
    return getattr(import_module(module), name)
