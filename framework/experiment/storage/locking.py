"""File locks, on which SQLite depends, and which shared file systems may lack."""

import errno
import sqlite3
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from heurena.errors import InputError
from heurena.experiment.storage.schema import explained


def require_locks(folder: Path) -> None:
    """Refuse a folder, which need not exist yet, on a file system without locks."""
    place = next(each for each in (folder, *folder.absolute().parents) if each.exists())
    if sys.platform == "win32" or not place.is_dir():
        return
    import fcntl

    # A file of its own, since closing one drops all the locks that this process holds on it.
    with tempfile.TemporaryFile(dir=place) as probe:
        try:
            fcntl.lockf(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
                raise InputError(
                    f"the file system of {folder} has no file locks ({error.strerror}), which the store "
                    "needs. Name a folder on a local disk, and copy it here afterwards; or have this one "
                    "mounted with locks (`flock` on Lustre, `lockd` on NFS)."
                ) from None


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other studies out of a folder. SQLite's lock is portable, and ends with its process."""
    path = folder / ".heurena-lock"
    with explained(path):
        lock = sqlite3.connect(path, timeout=1, isolation_level=None)
    with closing(lock):
        with explained(path):
            try:
                lock.executescript("PRAGMA journal_mode = OFF; BEGIN IMMEDIATE")
            except sqlite3.OperationalError as error:
                if error.sqlite_errorname != "SQLITE_BUSY":
                    raise
                raise InputError(
                    f"another process is running a study in {folder}. Wait for it to end, or name "
                    "another folder; `heurena report` shows how far it is."
                ) from None
        yield
