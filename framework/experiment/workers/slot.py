"""One job's place: it sends a worker process each run with the payloads that the process lacks."""

import threading
import time
from collections.abc import Callable
from functools import cache

from heurena.experiment.transport.machine import this_machine
from heurena.experiment.transport.messages import FinishedRun, Limits, Request, Task
from heurena.experiment.transport.payloads import Bundle
from heurena.experiment.workers.process import WorkerProcess

_MOST_HELD_BYTES = 50_000_000
LONG_SECONDS = 30.0


class Abandoned(Exception):
    """The study was stopped during this run, which therefore has no result."""


class WorkerSlot:
    """Keeps one worker process alive and sends it runs. A crashed worker is replaced.

    One thread makes the runs, and any other may `abandon` them.

    Attributes:
        on_tick: Called from another thread, several times a second, while a process lives.
    """

    def __init__(self) -> None:
        self.on_tick: Callable[[WorkerProcess], None] = lambda _: None
        self._process: WorkerProcess | None = None
        self._instances: dict[int, int] = {}
        self._solvers: set[int] = set()
        self._lock = threading.Lock()
        self._machine = cache(this_machine)
        self._abandoned = False
        self._under_way: tuple[Task, float] | None = None

    def long_run(self) -> dict[Task, float]:
        """The run under way and its seconds so far, if it has lasted long and no timeout will end it."""
        if not (under_way := self._under_way):
            return {}
        seconds = time.monotonic() - under_way[1]
        return {under_way[0]: seconds} if seconds > LONG_SECONDS else {}

    def perform(self, task: Task, bundle: Bundle, limits: Limits) -> FinishedRun:
        process = self._ready(bundle)
        held_before, started = process.peak_megabytes, time.monotonic()
        self._under_way = None if limits.timeout_seconds else (task, time.monotonic())
        try:
            record, printed = process.perform(self._request(task, bundle, limits))
        except Exception:
            if self._abandoned:
                raise Abandoned from None
            raise
        finally:
            self._under_way = None
        if self._abandoned and record.status == "crashed":
            raise Abandoned
        if record.status == "memory" and 2 * held_before > (limits.memory_megabytes or 2 * held_before):
            # Earlier runs may have left the memory behind, so this one is judged in a new process.
            return self.perform(task, bundle, limits)
        packages = bundle.instances[task.instance].packages + bundle.solvers[task.solver].packages
        seconds = time.monotonic() - started
        return FinishedRun(task, record, printed, self._machine(packages, process.files), seconds)

    def abandon(self) -> None:
        with self._lock:
            self._abandoned = True
            if self._process:
                self._process.child.end()

    def close(self) -> None:
        if self._process:
            self._process.child.close()
            self._process = None

    def _ready(self, bundle: Bundle) -> WorkerProcess:
        if self._process and not self._process.usable:
            self.close()
        with self._lock:
            if self._abandoned:
                raise Abandoned
            if self._process is None:
                self._process = WorkerProcess(bundle.code, lambda process: self.on_tick(process))
                self._instances, self._solvers = {}, set()
            return self._process

    def _request(self, task: Task, bundle: Bundle, limits: Limits) -> Request:
        instance = None if task.instance in self._instances else bundle.instances[task.instance]
        solver = None if task.solver in self._solvers else bundle.solvers[task.solver]
        forget = instance is not None and sum(self._instances.values()) + instance.size > _MOST_HELD_BYTES
        if forget:
            self._instances.clear()
        if instance:
            self._instances[task.instance] = instance.size
        self._solvers.add(task.solver)
        return Request(task.instance, task.solver, task.seed, limits, instance, solver, forget)
