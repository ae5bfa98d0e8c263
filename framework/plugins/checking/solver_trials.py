"""Runs of a solver under watch. They happen in the child process, so the patches reach nothing else."""

import inspect
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from typing import Any
from unittest.mock import patch

import numpy as np

from heurena.core.budget import Budget
from heurena.core.control.clock import Clock
from heurena.core.control.ending import RunEnded
from heurena.core.control.ledger import Ledger
from heurena.core.judge import Judge
from heurena.core.problem import Problem, forgives
from heurena.core.referee import _timed, perform
from heurena.core.run import Run
from heurena.core.solver import Solver
from heurena.plugins.checking.report import Fault
from heurena.plugins.checking.trial_main import send, users_part

# A `finally` block may well evaluate after the end; only a loop does so this often.
_LATE_CALLS = 20
_FRAMEWORK = ("heurena.core.", "heurena.search.")


@dataclass(frozen=True)
class Outcome:
    """What the parent needs to know of a good run. `course` is equal for two runs that went alike.

    `last_step` is equal if they found the same best solution at the same evaluation.
    """

    objective: float
    evaluations: int
    cpu_seconds: float
    wall_seconds: float
    stopped: str
    course: tuple[object, ...]
    found: bool
    last_step: tuple[object, ...]


def evaluation_seconds(subject: tuple[Problem, Solver]) -> float:
    """How long one evaluation takes, for which no solver can be blamed."""
    problem, clock = subject[0], Clock()
    with clock.leaving_out_loading(), suppress(*(Exception,) * forgives(problem)):
        solution = problem.random_solution(np.random.default_rng(0))
        valid = problem.validate(solution)
        problem.evaluate(solution if valid is None else valid)
    return clock.wall()


def watched_run(subject: tuple[Problem, Solver], budget: Budget, seed: int) -> Outcome:
    problem, solver = subject
    with (
        patch.object(type(problem), "evaluate", _noting_callers(problem, solver)),
        patch.object(Ledger, "admit", _noting_late_calls(Ledger.admit)),
        patch.object(Ledger, "reserve", _admitting_first(Ledger.reserve)),
    ):
        result = perform(problem, solver, budget, seed)
    found = bool(len(result.trace)) or (
        (result.front is not None or result.status == "infeasible") and result.evaluations != 0
    )
    if result.status == "invalid" and result.stopped == "finished" and not found:
        raise Fault("never-evaluates", "The solver returned without having evaluated a whole solution.")
    if result.status == "error" and not (found or solver.counts_evaluations):
        raise Fault("no-solution", f"The run failed, given {limits(budget)}.", users_part(str(result.error)))
    if result.status == "invalid":
        raise Fault("invalid-solution", str(result.error))
    if result.status not in ("ok", "infeasible"):
        raise Fault("crash", f"The solver failed, given {limits(budget)}.", users_part(str(result.error)))
    improvements = result.trace[:, [0, 2] if solver.counts_evaluations else [2]].tolist()
    objective, solution = result.objective, result.sequence
    if front := result.front:
        improvements = np.delete(front.history, [1] if solver.counts_evaluations else [0, 1], axis=1).tolist()
        objective, solution = front.objectives.item(0), problem.to_list(front.solutions[0])
    return Outcome(
        objective=objective,
        evaluations=result.evaluations or 0,
        cpu_seconds=result.cpu_seconds,
        wall_seconds=result.wall_seconds,
        stopped=result.stopped,
        course=(result.evaluations, improvements, solution),
        found=found,
        last_step=(improvements[-1:], solution),
    )


def limits(budget: Budget) -> str:
    return ", ".join(f"{key}={value:.6g}" for key, value in budget if value is not None)


def _noting_callers(problem: Problem, solver: Solver) -> Callable[..., Any]:
    usual = inspect.getattr_static(type(problem), "evaluate")
    watching = solver.counts_evaluations

    def evaluate(self: Problem, *arguments: Any, **named: Any) -> Any:
        nonlocal watching
        # A copy of the instance is a way round the run too; a smaller instance is the solver's own affair.
        caller = _direct_caller(sys._getframe(1)) if watching else None
        if caller and self.fingerprint == problem.fingerprint:
            watching = False
            send("uncounted", f"{Path(caller.f_code.co_filename).name}, line {caller.f_lineno}")
        return usual.__get__(self, type(self))(*arguments, **named)

    return evaluate


def _direct_caller(caller: FrameType) -> FrameType | None:
    """The caller, if it comes from `solve` by way of neither the run, a walk nor the problem's own duties."""
    frame: FrameType | None = caller
    while frame and frame.f_code is not _timed.__code__:
        if frame.f_globals.get("__name__") == Judge.__module__:
            callers = (each for each, _ in traceback.walk_stack(frame))
            return next((x.f_back for x in callers if x.f_code is Run._charge_direct_call.__code__), None)
        own = frame.f_globals.get("__name__", "").startswith(_FRAMEWORK)
        if own or frame.f_code.co_name in ("random_solution", "validate"):
            return None
        frame = frame.f_back
    return caller


def _noting_late_calls(usual: Callable[[Ledger], int]) -> Callable[[Ledger], int]:
    late, begun = 0, False

    def admit(ledger: Ledger) -> int:
        nonlocal late, begun
        if not begun:
            begun = True
            send("called")
        try:
            return usual(ledger)
        except RunEnded:
            # Each task of a thread pool is ended on its own.
            late += threading.current_thread() is threading.main_thread()
            if late in (2, _LATE_CALLS):
                fault = Fault("swallows-end", "The solver caught the end of the run and went on.")
                send("fault" if late == _LATE_CALLS else "suspicion", fault)
            raise

    return admit


def _admitting_first(usual: Callable[[Ledger], int]) -> Callable[[Ledger], int]:
    """To save time, `reserve` calls `admit` only near a limit. Here every call is to be noted."""
    return lambda ledger: ledger.admit() and usual(ledger)
