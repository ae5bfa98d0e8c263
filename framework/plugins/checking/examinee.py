"""The child process in which a plugin is tried. It answers calls until its parent closes the pipe."""

import faulthandler
import os
import pickle
import queue
import re
import sys
import threading
import traceback
from pathlib import Path
from typing import IO, Any

from threadpoolctl import threadpool_limits

from heurena.core import registry
from heurena.core.clock import Clock
from heurena.core.siblings import offering_plugins
from heurena.experiment.guard import end_descendants
from heurena.plugins.checking.report import Fault

_FRAMEWORK = str(Path(__file__).parents[2])
_sending = threading.Lock()
_replies: list[IO[bytes]] = []


def send(event: str, value: Any = None) -> None:
    """Tell the parent something at once, in case this process has to be ended."""
    message = pickle.dumps((event, value))
    with _sending:
        _replies[0].write(message)
        _replies[0].flush()


def users_part(text: str) -> str:
    """A traceback without the framework's own frames."""
    return re.sub(rf'  File "{re.escape(_FRAMEWORK)}.*\n(    .*\n)*', "", text).strip()


def serve() -> None:
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(_take_pipes(), requests), daemon=True).start()
    faulthandler.enable(all_threads=False)
    _announce_pauses()
    plugins, packed, scratch = requests.get()
    try:
        registry.load_plugins(plugins)
        subject = pickle.loads(packed)
    except Exception as error:
        send("fault", Fault("cannot-travel", f"Another process cannot load it: {error!r}"))
        return
    send("done")
    with threadpool_limits(1), offering_plugins(Path(scratch)):
        while True:
            _answer(subject, *requests.get())


def _answer(subject: Any, trial: Any, arguments: tuple[Any, ...]) -> None:
    try:
        send("done", trial(subject, *arguments))
    except Fault as fault:
        send("fault", fault)
    except BaseException as error:
        send("crash", (f"It raised {type(error).__name__}.", users_part(traceback.format_exc())))


def _take_pipes() -> IO[bytes]:
    """Keep the pipes to the parent out of reach of a plugin that reads or prints."""
    requests = os.fdopen(os.dup(0), "rb")
    _replies.append(os.fdopen(os.dup(1), "wb"))
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, sys.stdin.fileno())
    os.dup2(nothing, sys.stdout.fileno())
    return requests


def _listen(pipe: IO[bytes], requests: queue.SimpleQueue[Any]) -> None:
    try:
        while True:
            requests.put(pickle.load(pipe))
    finally:
        end_descendants(os.getpid())
        os._exit(1)


def _announce_pauses() -> None:
    """Imports and compilation stop a run's clock, and must stop the parent's too."""
    pause, resume = Clock.pause, Clock.resume

    def announced_pause(clock: Clock) -> None:
        pause(clock)
        send("pause", 1)

    def announced_resume(clock: Clock) -> None:
        send("pause", -1)
        resume(clock)

    Clock.pause, Clock.resume = announced_pause, announced_resume  # type: ignore[assignment, method-assign]
