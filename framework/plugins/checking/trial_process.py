"""Making trials in a child process, which can be ended whatever the plugin does. It runs `trial_main`."""

import io
import math
import os
import sys
from collections.abc import Callable, Sequence
from typing import Any, Self, TypeVar, cast

from heurena.experiment.transport.packing import ScriptPickler
from heurena.plugins.checking.report import Fault
from heurena.plugins.checking.trial_main import users_part
from heurena.processes.printed import last_words
from heurena.processes.python_child import PythonChild

Answer = TypeVar("Answer")

_LOADING_SECONDS = 300


class Overdue(Exception):
    """A trial has used up its allowance."""


class Crashed(Exception):
    """A trial raised, or its process died. The arguments are a sentence and a traceback."""


class TrialProcess:
    """Holds a subject in a new Python process. `events` are what the last trial reported on its way."""

    def __init__(self, subject: object, plugins: Sequence[str], hash_seed: int) -> None:
        try:
            ScriptPickler(packed := io.BytesIO()).dump(subject)
        except Exception as error:
            raise Fault("cannot-travel", f"It cannot be pickled: {error}") from None
        self.events: dict[str, Any] = {}
        self._allowance, self._cpu, self._overdue = math.inf, 0.0, False
        environment = os.environ | {"PYTHONHASHSEED": str(hash_seed)}
        self._child = PythonChild("heurena.plugins.checking.trial_main", environment, self._watch)
        try:
            self._ask((list(map(os.path.abspath, sys.path)), plugins, packed.getvalue()), _LOADING_SECONDS)
        except BaseException:
            self._child.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._child.close()

    def call(self, trial: Callable[..., Answer], *arguments: Any, allowance: float) -> Answer:
        """`trial(subject, *arguments)`, given that many seconds apart from imports and compilation."""
        self.events = {}
        return cast(Answer, self._ask((trial, arguments), allowance))

    def _ask(self, request: object, allowance: float) -> Any:
        self._allowance, self._child.loading_seconds = allowance, 0.0
        message = self._child.ask(request)
        while message is not None:
            event, value = message
            if event == "done":
                self._allowance = math.inf
                return value
            if event in ("fault", "crash"):
                raise value if event == "fault" else Crashed(*value)
            self.events[event] = value
            message = self._child.receive()
        if self._overdue:
            raise Overdue
        sentence = f"Its process {self._child.ending()}."
        raise Crashed(sentence, users_part(last_words(self._child.printed.take())))

    def _watch(self, seconds: float) -> None:
        # On a busy machine the child waits its turn, so the wall clock counts only while it sleeps.
        before, self._cpu = self._cpu, self._child.cpu_seconds()
        self._allowance -= min(self._cpu - before, seconds) if self._cpu > before else seconds
        if self._allowance + min(self._child.loading_seconds, _LOADING_SECONDS) < 0:
            self._overdue = True
            self._child.end()
