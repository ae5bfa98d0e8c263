"""The instance as an outside program gets it: a file, and a place in that file."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import heurena


def has_file(problem: heurena.Problem) -> bool:
    return problem.source is not None or _text(problem) is not None


@contextmanager
def instance_file(problem: heurena.Problem) -> Iterator[Path]:
    """The file that the instance was read from, or else a temporary one with its `to_text()`."""
    if problem.source is not None:
        yield problem.source.resolve()
        return
    with TemporaryDirectory(prefix="heurena-") as folder:
        file = Path(folder) / "instance.txt"
        file.write_text(_text(problem) or "", encoding="utf-8")
        yield file


def index_in_file(problem: heurena.Problem) -> int | None:
    """The instance's number, from 1, if its file holds several."""
    source = problem.source
    if source is None or problem.name == source.stem:
        return None
    entries = _entries(type(problem), source.resolve(), source.stat().st_mtime_ns)
    for mark in (problem.name, problem.fingerprint):
        for number, marks in enumerate(entries, start=1):
            if mark in marks:
                return number
    return None


def _text(problem: heurena.Problem) -> str | None:
    return problem.to_text() if hasattr(problem, "to_text") else None


@lru_cache(maxsize=16)
def _entries(kind: type[heurena.Problem], file: Path, _modified: int) -> list[tuple[str, ...]]:
    """The name and fingerprint of each instance in a file of several."""
    try:
        found: Any = kind.read(file, kind.Options())
    except ValueError:  # The file needs options that we do not have.
        return []
    return [
        (entry.name or f"{file.stem}-{number}", entry.fingerprint) if isinstance(entry, kind) else ()
        for number, entry in enumerate(found if isinstance(found, Sequence) and len(found) > 1 else (), 1)
    ]
