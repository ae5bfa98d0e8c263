"""Carrying out a plan: every run that ends is stored at once, however the study itself ends."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from heurena.experiment.cargo import Cargo
from heurena.experiment.local import Workers
from heurena.experiment.log import Log
from heurena.experiment.plan import Plan
from heurena.experiment.printed import COMPILE_NOTICE
from heurena.experiment.progress import Progress
from heurena.experiment.resume import Backlog, find_backlog
from heurena.experiment.seat import Ended
from heurena.experiment.store import Store


def execute(
    plan: Plan,
    cargo: Cargo,
    store: Store,
    folder: Path | None,
    hire: Callable[[Backlog], Workers],
    *,
    shown: bool,
) -> int:
    """Make the runs that the store lacks, and return how many they were."""
    backlog = find_backlog(store, plan)
    execution = store.start(plan, cargo)
    log, progress = Log(plan, folder, execution), Progress(plan, backlog.tasks, shown=shown)
    for reason in backlog.reasons if shown else ():
        progress.say(reason)
    if not backlog.tasks:
        return 0

    def keep(runs: list[Ended]) -> None:
        if runs:
            store.add(plan, execution, runs)
            log.add(runs)
        progress.advance(runs)

    with _signals_put_off() as signalled, progress:
        workers = hire(backlog)
        try:
            while not (workers.finished or signalled):
                keep(workers.collect())
                if workers.compiling and shown:
                    progress.say(COMPILE_NOTICE)
        finally:
            keep(workers.stop())
        if signalled and folder:
            progress.say(f"Interrupted. Finished runs are kept in {folder}; run the study again to go on.")
    return len(backlog.tasks)


@contextmanager
def _signals_put_off() -> Iterator[list[int]]:
    """Note Ctrl-C and SIGTERM in a list, and let them act only after the block. A second one acts at once."""
    signalled: list[int] = []
    in_main = threading.current_thread() is threading.main_thread()
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM) if in_main}
    usual = {number: handler for number, handler in handlers.items() if handler not in (None, signal.SIG_IGN)}

    def restore() -> None:
        for number, handler in usual.items():
            signal.signal(number, handler)

    def note(number: int, _: object) -> None:
        signalled.append(number)
        restore()

    for number in usual:
        signal.signal(number, note)
    try:
        yield signalled
    finally:
        restore()
    if signalled:
        raise Interrupted(signalled[0])


class Interrupted(BaseException):
    """Unwinds an interrupted study, so that its store is closed before the signal is let through."""

    def pass_on(self) -> None:
        signal.raise_signal(self.args[0])
