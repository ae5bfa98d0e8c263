"""Carrying out a plan: every run that ends is stored at once, however the study itself ends."""

from collections.abc import Callable
from pathlib import Path

from heurena.experiment.cargo import Cargo
from heurena.experiment.local import Workers
from heurena.experiment.log import Log
from heurena.experiment.progress import Progress
from heurena.experiment.resume import Backlog
from heurena.experiment.seat import Ended
from heurena.experiment.signals import noting_signals
from heurena.experiment.store import Store


def execute(
    backlog: Backlog,
    cargo: Cargo,
    store: Store,
    folder: Path | None,
    hire: Callable[[Backlog], Workers],
    *,
    shown: bool,
) -> None:
    """Make the runs of the backlog, as a new execution in the store."""
    plan = backlog.plan
    execution = store.start(plan, cargo)
    log, progress = Log(plan, folder, execution), Progress(plan, backlog.tasks, shown=shown)
    for reason in backlog.reasons if shown else ():
        progress.say(reason)
    if not backlog.tasks:
        return

    def keep(runs: list[Ended]) -> None:
        if runs:
            store.add(plan, execution, runs)
            log.add(runs)
        progress.advance(runs)

    with noting_signals() as signalled, progress:
        workers = hire(backlog)
        try:
            while not (workers.finished or signalled):
                progress.watch(workers.long_runs())
                keep(workers.collect())
                if workers.notice and shown:
                    progress.say(workers.notice)
        finally:
            keep(workers.stop())
        if signalled and folder:
            progress.say(f"Interrupted. Finished runs are kept in {folder}; run the study again to go on.")
