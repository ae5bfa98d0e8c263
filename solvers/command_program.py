"""An outside program that never outlives its run."""

import io
import os
import queue
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, Self

import psutil

import heurena

_LONGEST_LINE = 2**24
_DEFAULTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "PYTHONUNBUFFERED")
# Leads the program's process group, and ends that group when our end of its pipe closes, which
# happens even if this process is killed.
_GUARD = ("/bin/sh", "-c", "read _; kill -s KILL 0")


class Program:
    """Runs within a `with` block. Leaving the block ends the program and all its children.

    Attributes:
        status: The exit status, once the program has ended by itself.
        complaints: The last lines of its standard error, all of which is also passed on to ours.
    """

    def __init__(self, arguments: list[str], folder: Path) -> None:
        self.name = Path(arguments[0]).name
        self.status: int | None = None
        self.complaints: deque[str] = deque(maxlen=30)
        self._arguments, self._folder = arguments, folder
        # Bounded, so that a program that prints faster than we score waits for us.
        self._lines: queue.Queue[str] = queue.Queue(64)
        self._group: int | None = None
        self._readers: list[threading.Thread] = []
        self._closed = False
        self._patience = 200

    def __enter__(self) -> Self:
        with ExitStack() as undo:
            if sys.platform != "win32":
                guard = subprocess.Popen(_GUARD, stdin=subprocess.PIPE, process_group=0)
                self._group = undo.enter_context(guard).pid
            self._process = self._start()
            undo.callback(self._close)
            self._readers = [
                _reader(self._process.stdout, self._queue),
                _reader(self._process.stderr, self._complain),
            ]
            self._undo = undo.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._undo.close()

    @property
    def ending(self) -> str:
        status = self.status or 0
        return f"was ended by signal {-status}" if status < 0 else f"exited with status {status}"

    def has_ended(self) -> bool:
        """Whether the program has exited and its last line has been taken."""
        if self.status is None and self._process.poll() is not None:
            self.status = self._process.returncode
            self._end_children()
        if self.status is None or not self._lines.empty():
            return False
        # A child that escaped could hold the pipe open for ever.
        self._patience -= 1
        return (not self._readers[0].is_alive() and self._lines.empty()) or self._patience < 0

    def next_line(self, timeout: float) -> str | None:
        try:
            return self._lines.get(timeout=timeout)
        except queue.Empty:
            return None

    def _start(self) -> subprocess.Popen[bytes]:
        try:
            return subprocess.Popen(
                self._arguments,
                cwd=self._folder,
                env=dict.fromkeys(_DEFAULTS, "1") | {"PYTHONIOENCODING": "utf-8"} | os.environ,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                process_group=self._group,
            )
        except OSError as error:
            raise heurena.RunFailed(f"The program {self.name} could not be started: {error}") from None

    def _end_children(self) -> None:
        family = []
        if self._process.returncode is None:
            with suppress(psutil.Error):  # Some may have left the process group.
                family = psutil.Process(self._process.pid).children(recursive=True)
        if sys.platform != "win32" and self._group:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._group, signal.SIGKILL)
        for member in family:
            with suppress(psutil.Error):
                member.kill()

    def _close(self) -> None:
        self._closed = True
        self._end_children()
        self._process.kill()
        self._process.wait()
        while self.next_line(0) is not None:
            pass
        for reader in self._readers:
            reader.join(1)

    def _queue(self, line: str) -> None:
        if not self._closed:
            self._lines.put(line)

    def _complain(self, line: str) -> None:
        self.complaints.append(line[:500])
        print(line, file=sys.stderr)


def _reader(pipe: IO[bytes] | None, take: Callable[[str], None]) -> threading.Thread:
    def read() -> None:
        assert pipe is not None
        # As text, a carriage return ends a line too, which parts a progress bar from the next solution.
        with io.TextIOWrapper(pipe, encoding="utf-8", errors="replace") as text:
            while line := text.readline(_LONGEST_LINE):
                take(line.lstrip("\ufeff").rstrip())

    thread = threading.Thread(target=read, daemon=True)
    thread.start()
    return thread
