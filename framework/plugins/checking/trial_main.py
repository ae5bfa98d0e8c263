"""What runs in a `TrialProcess`: it loads the subject, and then makes each trial that it is asked for."""

import pickle
import re
import sys
import traceback
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from heurena.loading import registry
from heurena.loading.plugin_imports import offering_plugins
from heurena.plugins.checking.report import Fault
from heurena.processes.parent import Parent

_FRAMEWORK = str(Path(__file__).parents[2])
_parent: Parent


def send(event: str, value: Any = None) -> None:
    """Tell the parent something at once, in case this process has to be ended."""
    _parent.send((event, value))


def users_part(text: str) -> str:
    """A traceback without the framework's own frames."""
    return re.sub(rf'  File "{re.escape(_FRAMEWORK)}.*\n(    .*\n)*', "", text).strip()


def main(parent: Parent) -> None:
    global _parent
    _parent = parent
    parent.report_loading()
    sys.path[:], plugins, packed = parent.receive()
    try:
        registry.load_plugins(plugins)
        subject = pickle.loads(packed)
    except Exception as error:
        send("fault", Fault("cannot-travel", f"Another process cannot load it: {error!r}"))
        return
    send("done")
    with threadpool_limits(1), offering_plugins(parent.scratch):
        while True:
            _answer(subject, *parent.receive())


def _answer(subject: Any, trial: Any, arguments: tuple[Any, ...]) -> None:
    try:
        send("done", trial(subject, *arguments))
    except Fault as fault:
        send("fault", fault)
    except BaseException as error:
        send("crash", (f"It raised {type(error).__name__}.", users_part(traceback.format_exc())))
