"""A place for one worker process at a time: it replaces one that has died, and sends each what it lacks."""

import threading
import time
from collections.abc import Callable
from typing import NamedTuple

from heurena.experiment.cargo import Cargo, Limits, Order, Record
from heurena.experiment.machine import this_machine
from heurena.experiment.plan import Plan, Task
from heurena.experiment.process import WorkerProcess

_MOST_HELD_BYTES = 50_000_000
LONG_SECONDS = 30.0


class Ended(NamedTuple):
    """A run that has ended; `machine` is JSON."""

    task: Task
    record: Record
    printed: str
    machine: str


class Abandoned(Exception):
    """The study was stopped during this run, which therefore has no result."""


def limits_of(plan: Plan) -> list[Limits]:
    return [Limits(each.budget, each.timeout_seconds, plan.memory_megabytes) for each in plan.instances]


class Seat:
    """One thread makes runs here; any may `abandon` them.

    Attributes:
        on_tick: Called from another thread, several times a second, while a process lives.
    """

    def __init__(self) -> None:
        self.on_tick: Callable[[WorkerProcess], None] = lambda _: None
        self._process: WorkerProcess | None = None
        self._instances: dict[int, int] = {}
        self._solvers: set[int] = set()
        self._lock = threading.Lock()
        self._abandoned = False
        self._under_way: tuple[Task, float] | None = None

    def long_run(self) -> dict[Task, float]:
        """The run under way and its seconds so far, if it has lasted long and no timeout will end it."""
        if not (under_way := self._under_way):
            return {}
        seconds = time.monotonic() - under_way[1]
        return {under_way[0]: seconds} if seconds > LONG_SECONDS else {}

    def perform(self, task: Task, cargo: Cargo, limits: Limits) -> Ended:
        process = self._ready(cargo)
        held_before = process.peak_megabytes
        self._under_way = None if limits.timeout_seconds else (task, time.monotonic())
        try:
            record, printed = process.perform(self._order(task, cargo, limits))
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
            return self.perform(task, cargo, limits)
        return Ended(task, record, printed, this_machine())

    def abandon(self) -> None:
        with self._lock:
            self._abandoned = True
            if self._process:
                self._process.end()

    def close(self) -> None:
        if self._process:
            self._process.close()
            self._process = None

    def _ready(self, cargo: Cargo) -> WorkerProcess:
        if self._process and not self._process.usable:
            self.close()
        with self._lock:
            if self._abandoned:
                raise Abandoned
            if self._process is None:
                self._process = WorkerProcess(cargo.code, lambda process: self.on_tick(process))
                self._instances, self._solvers = {}, set()
            return self._process

    def _order(self, task: Task, cargo: Cargo, limits: Limits) -> Order:
        instance = None if task.instance in self._instances else cargo.instances[task.instance]
        solver = None if task.solver in self._solvers else cargo.solvers[task.solver]
        forget = instance is not None and sum(self._instances.values()) + instance.size > _MOST_HELD_BYTES
        if forget:
            self._instances.clear()
        if instance:
            self._instances[task.instance] = instance.size
        self._solvers.add(task.solver)
        return Order(task.instance, task.solver, task.seed, limits, instance, solver, forget)
