"""Carrying out a plan: every run that ends is stored at once, however the study itself ends."""

from collections.abc import Callable
from pathlib import Path

from heurena.experiment.log import Log
from heurena.experiment.planning.backlog import Backlog
from heurena.experiment.progress import Progress
from heurena.experiment.signals import noting_signals
from heurena.experiment.storage.store import Store
from heurena.experiment.transport.messages import FinishedRun
from heurena.experiment.transport.payloads import Bundle
from heurena.experiment.workers.local import Workers


def execute(
    backlog: Backlog,
    bundle: Bundle,
    store: Store,
    folder: Path | None,
    start_workers: Callable[[Backlog], Workers],
    *,
    shown: bool,
) -> None:
    """Make the runs of the backlog, as a new execution in the store."""
    plan = backlog.plan
    execution = store.start(plan, bundle)
    log, progress = Log(plan, folder, execution), Progress(plan, backlog.tasks, shown=shown)
    for reason in backlog.reasons if shown else ():
        progress.say(reason)
    if not backlog.tasks:
        return

    def keep(runs: list[FinishedRun]) -> None:
        if runs:
            store.add(plan, execution, runs)
            log.add(runs)
        progress.advance(runs)

    with noting_signals() as signalled, progress:
        workers = start_workers(backlog)
        try:
            while not (workers.finished or signalled):
                progress.watch(workers.long_runs(), workers.jobs)
                keep(workers.collect())
                if workers.notice and shown:
                    progress.say(workers.notice)
        finally:
            keep(workers.stop())
        if signalled and folder:
            progress.say(f"Interrupted. Finished runs are kept in {folder}; run the study again to go on.")
