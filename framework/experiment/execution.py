"""Carrying out a plan: every run that ends is stored at once, however the study itself ends."""

import warnings
from pathlib import Path
from typing import Any, NamedTuple, Self

from heurena.errors import InputWarning
from heurena.experiment.dask.cluster import ClusterWorkers
from heurena.experiment.log import Log
from heurena.experiment.planning.backlog import Backlog
from heurena.experiment.progress import Progress
from heurena.experiment.signals import noting_signals
from heurena.experiment.storage.plan import Plan
from heurena.experiment.storage.store import Store
from heurena.experiment.transport.machine import usable_cores
from heurena.experiment.transport.messages import FinishedRun
from heurena.experiment.transport.payloads import Bundle
from heurena.experiment.workers.local import LocalWorkers, Workers
from heurena.experiment.workers.slot import WorkerSlot


class Workplace(NamedTuple):
    """Where runs are made: by so many local `jobs`, or by a Dask `client`. Progress may be `shown`."""

    jobs: int
    client: Any
    shown: bool

    @property
    def crowding(self) -> float:
        """How many workers share each core."""
        return 1 if self.client is not None else max(1, self.jobs / usable_cores())

    def tell(self, line: str) -> None:
        Progress(shown=self.shown).tell(line)


class Executor:
    """Makes the runs of one execution, in one stage or in several, and keeps its workers from stage to stage.

    Later plans may have more repetitions or solvers, but each instance and solver must keep its place.

    Attributes:
        made: How many runs it has been given.
    """

    def __init__(self, store: Store, folder: Path | None, place: Workplace) -> None:
        self._store, self._folder, self._jobs, self._client = store, folder, place.jobs, place.client
        self.progress, self._shown = Progress(shown=place.shown), place.shown
        self._slots: list[WorkerSlot] = []
        self._execution: int | None = None
        self._log = Log(folder)
        self.made = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for slot in self._slots:
            slot.close()
        self.progress.close()

    def note(self, plan: Plan, bundle: Bundle) -> int:
        """Make this the store's present plan, and return the number of the execution."""
        if self._execution is None:
            self._execution = self._store.start(plan, bundle)
        else:
            self._store.revise(self._execution, plan)
        return self._execution

    def make(self, backlog: Backlog, bundle: Bundle) -> None:
        plan, progress = backlog.plan, self.progress
        execution = self.note(plan, bundle)
        for reason in backlog.reasons:
            progress.tell(reason)
        for caution in backlog.cautions:
            if self._shown:
                progress.say(caution)
            else:
                warnings.warn(caution, InputWarning, stacklevel=1)
        if not backlog.tasks:
            return

        def keep(runs: list[FinishedRun]) -> None:
            if runs:
                self._store.add(plan, execution, runs)
                self._log.add(plan, execution, runs)
            progress.advance(runs)

        self.made += len(backlog.tasks)
        with noting_signals() as signalled:
            progress.expect(plan, backlog.tasks)
            workers = self._start(backlog, bundle)
            try:
                while not (workers.finished or signalled):
                    progress.watch(workers.long_runs(), workers.jobs)
                    keep(workers.collect())
                    if workers.notice:
                        progress.tell(workers.notice)
            finally:
                keep(workers.stop())
            if signalled and self._folder:
                progress.say(
                    f"Interrupted. Finished runs are kept in {self._folder}; run the study again to go on."
                )

    def _start(self, backlog: Backlog, bundle: Bundle) -> Workers:
        limits = backlog.plan.limits()
        if self._client is not None:
            return ClusterWorkers(self._client, backlog, bundle, limits)
        self._slots += [WorkerSlot() for _ in range(min(self._jobs, len(backlog.tasks)) - len(self._slots))]
        return LocalWorkers(backlog.tasks, bundle, limits, self._jobs, kept=self._slots)
