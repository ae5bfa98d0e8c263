"""Making trials in a child process, which can be ended whatever the plugin does."""

import io
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from time import perf_counter
from typing import IO, Any, Self, TypeVar, cast

import psutil

from heurena.experiment.guard import end_descendants
from heurena.experiment.packing import ScriptPickler
from heurena.plugins.checking.examinee import users_part
from heurena.plugins.checking.report import Fault

Answer = TypeVar("Answer")

_POLL_SECONDS = 0.1
_LOADING_SECONDS = 300
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; from heurena.plugins.checking import examinee; examinee.serve()"
)


class Overdue(Exception):
    """A trial has used up its allowance."""


class Crashed(Exception):
    """A trial raised, or its process died. The arguments are a sentence and a traceback."""


class Examiner:
    """Holds a subject in a new Python process. `events` are what the last trial reported on its way."""

    def __init__(self, subject: object, plugins: Sequence[str], hash_seed: int) -> None:
        try:
            ScriptPickler(packed := io.BytesIO()).dump(subject)
        except Exception as error:
            raise Fault("cannot-travel", f"It cannot be pickled: {error}") from None
        self._opening = list(plugins), packed.getvalue()
        self._hash_seed = hash_seed
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self.events: dict[str, Any] = {}

    def __enter__(self) -> Self:
        self._stderr, self._scratch = tempfile.TemporaryFile(), tempfile.TemporaryDirectory(prefix="heurena-")
        self._child = psutil.Popen(
            [sys.executable, "-P", "-c", _START, *map(os.path.abspath, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._stderr,
            env=os.environ | {"PYTHONHASHSEED": str(self._hash_seed)},
        )
        threading.Thread(target=self._listen, args=(self._child.stdout,), daemon=True).start()
        try:
            self._ask((*self._opening, self._scratch.name), _LOADING_SECONDS)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(psutil.Error):
            if self._child.is_running():
                end_descendants(self._child.pid)
                self._child.kill()
        self._child.wait()
        with suppress(OSError):
            cast(IO[bytes], self._child.stdin).close()
        self._stderr.close()
        self._scratch.cleanup()

    def call(self, trial: Callable[..., Answer], *arguments: Any, allowance: float) -> Answer:
        """`trial(subject, *arguments)`, given that many seconds apart from imports and compilation."""
        self.events = {}
        return cast(Answer, self._ask((trial, arguments), allowance))

    def _ask(self, request: object, allowance: float) -> Any:
        with suppress(OSError):  # A child that has died is noticed below.
            pipe = cast(IO[bytes], self._child.stdin)
            pipe.write(pickle.dumps(request))
            pipe.flush()
        pauses, loading, looked, cpu = 0, 0.0, perf_counter(), self._cpu()
        while allowance > 0 and loading < _LOADING_SECONDS:
            with suppress(queue.Empty):
                event, value = self._replies.get(timeout=_POLL_SECONDS)
                if event == "done":
                    return value
                self._heed(event, value)
                pauses += value if event == "pause" else 0
            if (wall := perf_counter() - looked) >= _POLL_SECONDS:
                # On a busy machine the child waits its turn, so the wall clock counts only while it sleeps.
                before, cpu, looked = cpu, self._cpu(), perf_counter()
                spent = min(cpu - before, wall) if cpu > before else wall
                loading, allowance = (loading + spent, allowance) if pauses else (loading, allowance - spent)
        raise Overdue

    def _heed(self, event: str, value: Any) -> None:
        if event == "fault":
            raise value
        if event == "crash":
            raise Crashed(*value)
        if event == "gone":
            status = int(self._child.wait())
            how = f"was ended by signal {-status}" if status < 0 else f"exited with status {status}"
            self._stderr.seek(max(self._stderr.seek(0, os.SEEK_END) - 6000, 0))
            last_words = self._stderr.read().decode(errors="replace").partition("\nExtension modules:")[0]
            raise Crashed(f"Its process {how}.", users_part(last_words))
        self.events[event] = value

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe, suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._replies.put(pickle.load(pipe))
        self._replies.put(("gone", None))

    def _cpu(self) -> float:
        seconds = 0.0
        with suppress(psutil.Error):
            for process in (self._child, *self._child.children(recursive=True)):
                seconds += sum(process.cpu_times()[:4])
        return seconds
