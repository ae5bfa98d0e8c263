"""A run's accounts: the evaluations and the time that it has spent, and why it has stopped."""

import math
import os
import threading
from collections import deque
from time import perf_counter
from typing import TYPE_CHECKING, Any, NoReturn

from heurena.core.control.clock import Clock
from heurena.core.control.ending import Ending

if TYPE_CHECKING:
    from heurena.core.budget import Budget

_CORES = os.cpu_count() or 1


class Ledger:
    """The accounts. Any thread may use them.

    Attributes:
        lock: Held while the accounts change.
        under_way: A token for each evaluation that has been counted and has no outcome yet.
    """

    def __init__(self, budget: "Budget") -> None:
        self.evaluations = 0
        self.by_moves = 0
        self.compiled = 0
        self.stopped: str | None = None
        self.fault: str | None = None
        self.max_evaluations = budget.evaluations or 2**62
        self.max_cpu = budget.cpu_seconds or math.inf
        self.max_wall = budget.wall_seconds or math.inf
        self.target = budget.target
        self.lock = threading.RLock()
        self.under_way: deque[None] = deque()
        self.ending = Ending(self.fail, lambda: bool(self.under_way), self._leave_to_the_parent)
        self._closed = False
        self._timed = min(self.max_cpu, self.max_wall) < math.inf
        self._next_look = 0.0 if self._timed else math.inf
        self.clock = Clock()

    def admit(self) -> int:
        """The evaluations still allowed. Ends the run if any limit has been reached."""
        if not self.stopped:
            if self.evaluations >= self.max_evaluations:
                self.stopped = "evaluations"
            elif perf_counter() >= self._next_look:
                self._look()
        if self.stopped:
            self.ending.unwind()
        return self.max_evaluations - self.evaluations

    def reserve(self) -> int:
        """Count one evaluation before it is made, so that threads cannot overspend. Returns its number."""
        self.lock.acquire()  # A `with` would take a fifth of the referee's time.
        try:
            must_look = self._timed and perf_counter() >= self._next_look
            if must_look or self.stopped or self.evaluations >= self.max_evaluations:
                self.admit()
            self.evaluations = number = self.evaluations + 1
            self.under_way.append(None)
        finally:
            self.lock.release()
        return number

    def time_of_find(self) -> float | None:
        """The CPU seconds at which to enter a solution that has just been found; None if it is too late."""
        now = self._look() if self.is_open() else None
        return now if self.is_open() else None

    def is_open(self) -> bool:
        """Whether an evaluation that has just ended came in time. It may have been the last one allowed."""
        if self._timed and self.stopped in (None, "evaluations") and perf_counter() >= self._next_look:
            self._look()
        return not self._closed and self.stopped in (None, "evaluations")

    def fail(self, fault: str) -> None:
        """Fail the run for good, whatever the solver catches."""
        self.stopped = "fault"
        self.fault = self.fault or fault

    def refuse(self, fault: str) -> NoReturn:
        """As `fail`, and unwind the solver."""
        self.fail(fault)
        self.ending.unwind()

    def close(self) -> None:
        """The solver has returned. Nothing counts that its threads go on to do."""
        self.ending.stand_down()
        self._closed = True
        self.stopped = self.stopped or "finished"

    def __getstate__(self) -> dict[str, Any]:
        """A copy can be read, as by a pool's process that was given the whole run, but counts nothing."""
        return vars(self) | {"lock": None, "stopped": "elsewhere"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, lock=threading.RLock())

    def _leave_to_the_parent(self) -> None:
        """In a forked process, where another thread may have held the lock."""
        self.lock, self.stopped = threading.RLock(), "elsewhere"

    def _look(self) -> float:
        """Read the clocks, which costs a system call, and note how long they can go unread."""
        cpu, wall = self.clock.cpu(), self.clock.wall()
        if cpu >= self.max_cpu:
            self.stopped = "cpu_seconds"
        elif wall >= self.max_wall:
            self.stopped = "wall_seconds"
        self._next_look = perf_counter() + min((self.max_cpu - cpu) / _CORES, self.max_wall - wall)
        return cpu
