"""Stores in archives, and on shared file systems."""

import errno
import os
import shutil
import sqlite3
import sys
from contextlib import closing

import pytest

import heurena
from heurena.experiment.storage import schema


@pytest.mark.parametrize("with_log", [False, True])
def test_a_store_left_in_wal_mode_opens_where_nothing_can_be_written(
    study, run, folder, monkeypatch, with_log
):
    run(study, "out")
    with closing(sqlite3.connect(folder / "out" / "study.sqlite", isolation_level=None)) as database:
        database.executescript("PRAGMA journal_mode = WAL; UPDATE runs SET status = 'error' WHERE id = 1")
        if with_log:
            shutil.copytree("out", "archive", ignore=shutil.ignore_patterns("*-shm"))
    if not with_log:
        shutil.copytree("out", "archive")
    # Root may write anywhere, so SQLite itself is told that it cannot make its shared memory.
    usual = schema.connect
    monkeypatch.setattr(
        schema, "connect", lambda path, mode: usual(path, "ro&readonly_shm=1" if mode == "ro" else mode)
    )
    statuses = heurena.report("archive", write=False).runs["status"]
    assert statuses.value_counts().to_dict() == {"ok": 11, "error": 1}


@pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX locks")
@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK])
def test_a_file_system_without_locks_is_named(study, run, folder, monkeypatch, number):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr("fcntl.lockf", refuse)
    with pytest.raises(heurena.InputError, match="the file system of out has no file locks"):
        run(study, "out")
    assert not (folder / "out").exists()
