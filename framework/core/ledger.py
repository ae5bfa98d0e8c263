"""A run's accounts: evaluations, time, the best solution and the trace of improvements."""

import math
import os
from collections.abc import Iterable
from time import perf_counter
from typing import Any, NoReturn

from heurena.core.budget import Budget
from heurena.core.clock import Clock

_CORES = os.cpu_count() or 1


class RunEnded(BaseException):
    """Unwinds the solver. It is no `Exception`, so that `except Exception` does not swallow it."""


class Ledger:
    """The accounts, in costs: objectives, negated where the problem maximises."""

    def __init__(self, budget: Budget, *, maximize: bool) -> None:
        self.sign = -1.0 if maximize else 1.0
        self.evaluations = 0
        self.by_moves = 0
        self.compiled = 0
        self.best: Any = None
        self.best_cost = math.inf
        self.trace: list[tuple[int, float, float]] = []
        self.stopped: str | None = None
        self.fault: str | None = None
        self.max_evaluations = budget.evaluations or 2**62
        self.max_cpu = budget.cpu_seconds or math.inf
        self.max_wall = budget.wall_seconds or math.inf
        self.target_cost = -math.inf if budget.target is None else self.sign * budget.target
        self._next_look = 0.0 if min(self.max_cpu, self.max_wall) < math.inf else math.inf
        self.clock = Clock()

    def admit(self) -> int:
        """The evaluations still allowed. Ends the run if any limit has been reached."""
        if not self.stopped:
            if self.evaluations >= self.max_evaluations:
                self.stopped = "evaluations"
            elif perf_counter() >= self._next_look:
                self._look()
        if self.stopped:
            raise RunEnded
        return self.max_evaluations - self.evaluations

    def improve(self, solution: Any, steps: Iterable[tuple[int, float, float]]) -> None:
        """Keep a new best, unless it came too late.

        Each step that led to it is (evaluations, seconds ago, cost).
        """
        cpu = self._look()
        if self.stopped:
            return
        earliest = self.trace[-1][1] if self.trace else 0.0
        for evaluations, ago, self.best_cost in steps:
            self.trace.append((evaluations, max(cpu - ago, earliest), self.best_cost))
        self.best = solution
        if self.best_cost <= self.target_cost:
            self.stopped = "target"

    def refuse(self, fault: str) -> NoReturn:
        """Fail the run for good, whatever the solver catches."""
        self.stopped = "fault"
        self.fault = self.fault or fault
        raise RunEnded

    def _look(self) -> float:
        """Read the clocks, which costs a system call, and note how long they can go unread."""
        cpu, wall = self.clock.cpu(), self.clock.wall()
        if cpu >= self.max_cpu:
            self.stopped = "cpu_seconds"
        elif wall >= self.max_wall:
            self.stopped = "wall_seconds"
        self._next_look = perf_counter() + min((self.max_cpu - cpu) / _CORES, self.max_wall - wall)
        return cpu
