"""Writing into a folder that may also hold files of the user's."""

import hashlib
import json
import os
import re
import warnings
from pathlib import Path
from typing import Self

from heurena.errors import InputError, InputWarning

__all__ = ["OutputFolder", "file_stem"]

_RESERVED = re.compile(r"con|prn|aux|nul|com\d|lpt\d")


def file_stem(text: str) -> str:
    """A user's text as part of a file name: safe on every system, and distinct for distinct texts."""
    stem = re.sub(r"[^a-z0-9_-]+", "-", text.lower()).strip("-")[:60]
    if stem == text and stem and not _RESERVED.fullmatch(stem):
        return stem
    return f"{stem}-{hashlib.sha256(text.encode(errors='replace')).hexdigest()[:6]}".lstrip("-")


class OutputFolder:
    """Writes files whole or not at all, and replaces or removes only those that it wrote before.

    A hidden list in the folder names the files of each `kind` of output. Leaving the `with` block
    removes the listed files that were not written again, so that no outdated table stays behind.
    """

    def __init__(self, path: str | os.PathLike[str], kind: str) -> None:
        self.path = Path(path)
        self.check(path)
        self.path.mkdir(parents=True, exist_ok=True)
        self._list = self.path / f".heurena-{kind}.json"
        self._ours = self._read_list()
        self._written: set[str] = set()

    @staticmethod
    def check(path: str | os.PathLike[str]) -> None:
        """Refuse a place that cannot become an output folder, so that no work is done in vain."""
        nearest = next(place for place in (Path(path), *Path(path).absolute().parents) if place.exists())
        if not nearest.is_dir():
            raise InputError(f"{nearest} is a file. Name a folder for the output.")
        if not os.access(nearest, os.W_OK):
            raise InputError(f"{nearest} cannot be written to. Name another folder for the output.")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if error is None:
            for name in self._ours - self._written:
                (self.path / name).unlink(missing_ok=True)
            self._save_list(self._written)

    def write(self, name: str, content: str | bytes) -> Path:
        """Write the file `name` (with `/` for subfolders), or beside it if the user has one so named."""
        data = content.encode() if isinstance(content, str) else content
        path = wanted = self.path / name
        while self._is_users(path, data):
            path = path.with_suffix(f".heurena{path.suffix}")
        if path != wanted:
            message = f"{wanted} was not written by Heurena and is left alone; see {path.name} instead."
            warnings.warn(message, InputWarning, stacklevel=2)
        name = path.relative_to(self.path).as_posix()
        if name not in self._ours:
            self._save_list(self._ours | {name})
        path.parent.mkdir(parents=True, exist_ok=True)
        _replace(path, data)
        self._written.add(name)
        return path

    def _is_users(self, path: Path, data: bytes) -> bool:
        if not os.path.lexists(path) or path.relative_to(self.path).as_posix() in self._ours:
            return False
        return not (path.is_file() and path.read_bytes() == data)

    def _read_list(self) -> set[str]:
        try:
            names = json.loads(self._list.read_bytes())
            inside = self.path.resolve()
            return {name for name in names if (inside / name).parent.resolve().is_relative_to(inside)}
        except (FileNotFoundError, ValueError, TypeError):
            return set()

    def _save_list(self, names: set[str]) -> None:
        _replace(self._list, json.dumps(sorted(names), indent=0).encode())
        self._ours = set(names)


def _replace(path: Path, data: bytes) -> None:
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(data)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
