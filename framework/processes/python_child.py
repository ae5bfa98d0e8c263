"""A Python process of Heurena's own, which takes and sends pickled messages. `Parent` is its other end."""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from heurena.errors import RunFailed
from heurena.processes.child import ChildProcess
from heurena.processes.printed import Printed

TICK_SECONDS = 0.1


class PythonChild(ChildProcess):
    """Runs `main(parent)` of a module, where `parent` is a `Parent`.

    Args:
        on_tick: Called from another thread several times a second from the first `ask` on, with the seconds
        since the last call.

    Attributes:
        printed: What the child writes to either of its standard streams.
        loading_seconds: The time that the child says it spent on imports and compilation.
    """

    def __init__(self, module: str, environment: Mapping[str, str], on_tick: Callable[[float], None]) -> None:
        self.printed = Printed()
        self.loading_seconds = 0.0
        self._pid: int | None = None
        self._closing = threading.Event()
        scratch = os.path.join(tempfile.gettempdir(), f"heurena-{uuid.uuid4().hex}")
        start = f"import {module} as child; from heurena.processes.parent import Parent; child.main(Parent())"
        super().__init__(
            # With -P, a `random.py` in the working folder is not taken for Python's.
            [sys.executable, "-P", "-c", start, scratch],
            environment={**environment, "PYTHONIOENCODING": "utf-8"},
            stdin=subprocess.PIPE,
            stderr=self.printed.file,
            scratch=scratch,
        )
        self._ticker = threading.Thread(target=self._tick, args=[on_tick], daemon=True)

    def ask(self, message: object) -> Any:
        """Send a message, and return the child's next one; None if it has died."""
        if self._ticker.ident is None:
            self._ticker.start()
            self._pid = self.receive()
        if self._pid is None:
            raise RunFailed(f"a process could not start: it {self.ending()}.\n{self.printed.take()}".strip())
        with suppress(OSError):
            pickle.dump(message, self.stdin, protocol=5)
            self.stdin.flush()
        return self.receive()

    def receive(self) -> Any:
        """The child's next message, or None if it has died. A bare float is time spent on loading."""
        try:
            while isinstance(message := pickle.load(self.stdout), float):
                self.loading_seconds += message
        except (EOFError, OSError, pickle.UnpicklingError):
            return None
        return message

    def end_with_stack(self) -> None:
        """End the child after it has printed where it is."""
        if sys.platform != "win32" and self._pid and self.status is None:
            with suppress(OSError):
                os.kill(self._pid, signal.SIGUSR1)
                time.sleep(TICK_SECONDS)
        self.end()

    def close(self) -> None:
        self._closing.set()
        super().close()
        if self._ticker.ident:
            self._ticker.join()
        self.printed.file.close()

    def _tick(self, on_tick: Callable[[float], None]) -> None:
        last = time.monotonic()
        while not self._closing.wait(TICK_SECONDS) and self.status is None:
            before, last = last, time.monotonic()
            self.printed.trim()
            # A long gap means that this process was suspended, which is no fault of the child's.
            on_tick(min(last - before, 5 * TICK_SECONDS))
