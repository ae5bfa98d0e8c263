"""One worker process, as its parent sees it."""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import psutil

from heurena.errors import RunFailed
from heurena.experiment import guard
from heurena.experiment.cargo import Code, Limits, Order, Record, Reply
from heurena.experiment.printed import Printed

TICK_SECONDS = 0.1
_GRACE_SECONDS = 0.5
_MOST_LOADING_SECONDS = 900
_THREADS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")
_ENVIRONMENT = {f"{library}_NUM_THREADS": "1" for library in _THREADS} | {
    "VECLIB_MAXIMUM_THREADS": "1",
    # A solver that walks a set of strings then does so in the same order in every worker.
    "PYTHONHASHSEED": "0",
    "PYTHONIOENCODING": "utf-8",
}


class WorkerProcess:
    """Makes runs one at a time, and is ended if one passes its timeout or its memory cap.

    Attributes:
        peak_megabytes: The most memory that it had held when its last run ended.
    """

    def __init__(self, code: Code, on_tick: Callable[["WorkerProcess"], None]) -> None:
        self.printed = Printed()
        self.peak_megabytes = 0.0
        self._code, self._on_tick = code, on_tick
        self._pid: int | None = None
        self._limits: Limits | None = None
        self._verdict: Record | None = None
        self._elapsed = self._loading = 0.0
        self._ended = threading.Event()
        scratch = os.path.join(tempfile.gettempdir(), f"heurena-{uuid.uuid4().hex}")
        # In a session of its own, Ctrl-C reaches only the study, which ends its workers in good order.
        self._guard: Any = subprocess.Popen(
            guard.command("guard", str(os.getpid()), scratch),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self.printed.file,
            env=os.environ | _ENVIRONMENT,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    @property
    def usable(self) -> bool:
        return not self._ended.is_set() and self._verdict is None and self._guard.poll() is None

    def perform(self, order: Order) -> tuple[Record, str]:
        """The run's record, whatever became of the process, and what the run printed."""
        if self._pid is None:
            self._greet()
        self._elapsed = self._loading = 0.0
        self._limits, started = order.limits, time.monotonic()
        reply: Reply | None = self._ask(order)
        self._limits = None
        if reply is None:
            self._guard.wait()
            printed = self.printed.take()
            record = self._verdict or Record("crashed", error=_how_it_ended(self._guard.returncode))
            error = f"{_last_words(printed)}\n{record.error}".strip()
            return record._replace(error=error, wall_seconds=time.monotonic() - started), printed
        self.peak_megabytes, cap = reply.peak_megabytes, order.limits.memory_megabytes
        over = cap is not None and reply.peak_megabytes > cap
        if reply.spent or over:
            self.end()
        return _over_cap(reply.peak_megabytes, cap) if cap and over else reply.record, self.printed.take()

    def end(self) -> None:
        """Kill the worker and whatever it started. Any thread may call this."""
        self._ended.set()
        if self._guard.poll() is None:
            guard.end_descendants(self._guard.pid)

    def close(self) -> None:
        self.end()
        with suppress(OSError):
            self._guard.stdin.close()
        self._guard.wait()
        self._watcher.join()
        self._guard.stdout.close()
        self.printed.file.close()

    def _greet(self) -> None:
        self._pid = self._ask(self._code)
        if self._pid is None:
            ending = _how_it_ended(self._guard.wait())
            raise RunFailed(f"a worker process could not start. {ending}\n{self.printed.take()}".strip())

    def _ask(self, message: object) -> Any:
        """The worker's answer, or None if it has died."""
        try:
            pickle.dump(message, self._guard.stdin, protocol=5)
            self._guard.stdin.flush()
            while isinstance(answer := pickle.load(self._guard.stdout), float):
                self._loading = min(self._loading + answer, _MOST_LOADING_SECONDS)
        except (EOFError, OSError, pickle.UnpicklingError):
            return None
        return answer

    def _watch(self) -> None:
        last = time.monotonic()
        while not self._ended.wait(TICK_SECONDS):
            before, last = last, time.monotonic()
            # A long gap means that this process was suspended, which is no fault of the run's.
            self._elapsed += min(last - before, 5 * TICK_SECONDS)
            self.printed.trim()
            self._on_tick(self)
            if (limits := self._limits) and (verdict := self._judge(limits)):
                self._verdict = verdict
                self._ask_for_stack()
                self.end()
        # The guard may not have started the worker yet when it is first told to end.
        while self._guard.poll() is None:
            guard.end_descendants(self._guard.pid)
            time.sleep(0.02)

    def _judge(self, limits: Limits) -> Record | None:
        timeout, cap = limits.timeout_seconds, limits.memory_megabytes
        if timeout and self._elapsed - self._loading > timeout + _GRACE_SECONDS:
            return Record("timeout", error=f"The run had not ended after {timeout:g} s (timeout_seconds).")
        if cap and (held := self._megabytes()) > cap:
            return _over_cap(held, cap)
        return None

    def _megabytes(self) -> float:
        held = 0
        with suppress(psutil.Error):
            for process in psutil.Process(self._guard.pid).children(recursive=True):
                with suppress(psutil.Error):
                    held += process.memory_info().rss
        return held / 1e6

    def _ask_for_stack(self) -> None:
        if sys.platform != "win32" and self._pid and self._guard.poll() is None:
            with suppress(OSError):
                os.kill(self._pid, signal.SIGUSR1)
                time.sleep(TICK_SECONDS)


def _over_cap(held: float, cap: float) -> Record:
    return Record("memory", error=f"The run held {held:,.0f} MB, over the cap of {cap:g} (memory_megabytes).")


def _how_it_ended(status: int) -> str:
    number = -status if status < 0 else status - 128
    if number not in set(signal.Signals):
        return f"The process exited with status {status}."
    name = signal.Signals(number).name
    cause = "the system may have run out of memory" if name == "SIGKILL" else signal.strsignal(number)
    return f"The process was ended by {name} ({cause})."


def _last_words(printed: str) -> str:
    """The stack that Python's fault handler wrote, or else the last lines of output."""
    start = printed.rfind("Stack (most recent call first)")
    if start < 0:
        return printed[-1000:].strip()
    return printed[start:].partition("\nExtension modules:")[0][:10_000].strip()
