"""Imports around plugin files: of the modules beside them, and of the plugins by a solver's own processes."""

import os
import sys
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import invalidate_caches
from importlib.machinery import PathFinder
from pathlib import Path
from typing import NamedTuple

from heurena.hashing.sources import PLUGIN_PREFIX


class _Nearby(NamedTuple):
    """A module that a plugin imported from its own folder, with its source as it was then."""

    folder: Path
    file: Path
    source: bytes | None


_nearby: dict[str, _Nearby] = {}
_added_folders: set[str] = set()


def is_nearby(module: str) -> bool:
    return module in _nearby


def drop_stale(folders: Collection[Path]) -> list[str]:
    """Unload, and name, all modules beside plugins if one was edited or has a namesake in `folders`."""
    if not folders or not any(_is_stale(name, nearby, folders) for name, nearby in _nearby.items()):
        return []
    names = list(_nearby)
    for name in names:
        sys.modules.pop(name, None)
    _nearby.clear()
    return names


@contextmanager
def importing_from(folder: Path) -> Iterator[None]:
    """Let a plugin import from its folder, ahead of earlier plugins' folders, and note what it does."""
    entry = str(folder)
    if entry in _added_folders or entry not in sys.path:
        sys.path[:] = [other for other in sys.path if other != entry]
        earlier = (place for place, other in enumerate(sys.path) if other in _added_folders)
        sys.path.insert(next(earlier, len(sys.path)), entry)
        _added_folders.add(entry)
    invalidate_caches()
    before = set(sys.modules)
    try:
        yield
    finally:
        for name in sys.modules.keys() - before:
            file, top = Path(_file_of(name)), folder / name.partition(".")[0]
            if file.suffix == ".py" and (file.with_suffix("") == top or file.is_relative_to(top)):
                _nearby[name] = _Nearby(folder, file, _read(file))


@contextmanager
def offering_plugins(scratch: Path | None = None) -> Iterator[None]:
    """Let processes that are spawned in this block import the loaded plugins, as a pool must.

    They inherit `sys.path`, on which no file has a plugin's module name.
    """
    files = {name: Path(_file_of(name)) for name in list(sys.modules) if name.startswith(PLUGIN_PREFIX)}
    if not files:
        yield
        return
    if scratch:
        scratch.mkdir(mode=0o700, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="heurena-", dir=scratch) as folder:
        for name, file in files.items():
            Path(folder, f"{name}.py").write_text("\n".join(_stand_in(file)), encoding="ascii")
        sys.path.append(folder)
        try:
            yield
        finally:
            with suppress(ValueError):
                sys.path.remove(folder)


def _stand_in(file: Path) -> Iterable[str]:
    yield "from heurena.loading.plugin_code import compiled as _compiled"
    yield f"__file__ = {str(file)!a}"
    yield f"__import__('sys').path.append({str(file.parent)!a})"
    yield f"exec(_compiled({_read(file) or b''!a}, __file__))"


def _is_stale(name: str, nearby: _Nearby, folders: Collection[Path]) -> bool:
    if _read(nearby.file) != nearby.source:
        # Bytecode is judged by size and whole seconds, which a quick edit can leave as they were.
        with suppress(OSError, AttributeError, KeyError, TypeError):
            os.remove(sys.modules[name].__cached__)
        return True
    elsewhere = nearby.folder not in folders and "." not in name
    return elsewhere and PathFinder.find_spec(name, list(map(str, folders))) is not None


def _file_of(module: str) -> str:
    # Not by getattr, which would wake a lazy module.
    file = getattr(sys.modules[module], "__dict__", {}).get("__file__")
    return file if isinstance(file, str) else ""


def _read(file: Path) -> bytes | None:
    try:
        return file.read_bytes()
    except OSError:
        return None
