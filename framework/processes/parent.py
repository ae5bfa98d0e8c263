"""The parent, as the process that a `PythonChild` has started sees it."""

import faulthandler
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from pathlib import Path
from types import CodeType
from typing import Any

from heurena.processes.watchdog import die_with_parent

_BEAT_SECONDS = 0.1


class Parent:
    """Takes over the standard streams for messages: users' code reads nothing, and prints to standard error.

    Attributes:
        scratch: A folder that this process may make. It is removed when the process has ended.
    """

    def __init__(self) -> None:
        die_with_parent()
        self.scratch = Path(sys.argv.pop())
        self._incoming, self._outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        self._lock = threading.Lock()
        self._beating = False
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        faulthandler.enable(all_threads=False)
        if sys.platform != "win32":
            faulthandler.register(signal.SIGUSR1, all_threads=False)
        self.send(os.getpid())

    def receive(self) -> Any:
        """The next message. If the parent has gone, this process ends."""
        try:
            return pickle.load(self._incoming)
        except EOFError:
            os._exit(0)

    def send(self, message: object) -> None:
        data = pickle.dumps(message)
        try:
            with self._lock:
                self._outgoing.write(data)
                self._outgoing.flush()
        except BrokenPipeError:
            os._exit(0)

    def report_loading(self, also: CodeType | None = None) -> None:
        """From now on, tell of the time that this thread spends importing, compiling or within `also`."""
        if not self._beating:
            self._beating = True
            threading.Thread(target=self._beat, args=(threading.get_ident(), also), daemon=True).start()

    def _beat(self, thread: int, also: CodeType | None) -> None:
        last = time.monotonic()
        while True:
            time.sleep(_BEAT_SECONDS)
            before, last = last, time.monotonic()
            for frame, _ in traceback.walk_stack(sys._current_frames()[thread]):
                compiling = frame.f_globals.get("__name__") == "numba.core.dispatcher"
                if compiling or frame.f_code.co_name == "_find_and_load" or frame.f_code is also:
                    self.send(last - before)
                    break
