"""The worker process: it takes orders on standard input and answers on standard output."""

import faulthandler
import gc
import json
import math
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO

from heurena.core.budget import Budget
from heurena.core.problem import Problem
from heurena.core.referee import perform
from heurena.core.result import Result
from heurena.core.siblings import offering_plugins
from heurena.core.solver import Solver
from heurena.experiment.cargo import Order, Record, Reply
from heurena.experiment.guard import die_with_parent, has_children, peak_megabytes
from heurena.experiment.leftovers import has_busy_threads, restoring_interpreter
from heurena.experiment.unpacking import Held, Unpacker
from heurena.words import join_words

_BEAT_SECONDS = 0.1
_WARM_UP = Budget(evaluations=200, cpu_seconds=0.02)


class _Bench:
    """The instances and solvers that this worker holds."""

    def __init__(self, unpacker: Unpacker) -> None:
        self._unpacker = unpacker
        self._instances: dict[int, Held] = {}
        self._solvers: dict[int, Held] = {}
        self._warm: set[tuple[type, type]] = set()

    def perform(self, order: Order) -> Record:
        try:
            problem, solver = self._load(order)
            budget = Budget.model_validate(order.limits.budget)
            with restoring_interpreter():
                return _record(perform(problem, solver, budget, order.seed))
        except BaseException as error:
            status = "memory" if isinstance(error, MemoryError) else "error"
            return Record(status, error=_storable(traceback.format_exc().strip()))

    def _load(self, order: Order) -> tuple[Problem, Solver]:
        if order.forget_instances:
            self._instances.clear()
        if order.instance_parcel:
            self._instances[order.instance] = Held(self._unpacker, order.instance_parcel)
        if order.solver_parcel:
            self._solvers[order.solver] = Held(self._unpacker, order.solver_parcel)
        instance = self._instances[order.instance]
        (problem, _), (solver, folder) = instance.open(), self._solvers[order.solver].open()
        os.chdir(folder)
        names = getattr(solver.solve, "__globals__", {})
        if names.get("__name__") == "__main__":
            # A pool that the solver forks looks for the script's functions here.
            vars(sys.modules["__main__"]).update(names)
        if (kinds := (type(problem), type(solver))) not in self._warm:
            self._warm.add(kinds)
            # Only built-in code is known to have no side effects that an extra run would repeat.
            if solver.counts_evaluations and all(kind.__module__.startswith("heurena.") for kind in kinds):
                perform(instance.open()[0], solver, _WARM_UP, order.seed)
            # Otherwise a collection that walks every imported object falls on some unlucky run.
            gc.freeze()
        return problem, solver


def _record(result: Result) -> Record:
    return Record(
        status=result.status,
        objective=result.objective if math.isfinite(result.objective) else None,
        evaluations=result.evaluations,
        cpu_seconds=result.cpu_seconds,
        wall_seconds=result.wall_seconds,
        stopped=result.stopped,
        implementation=result.implementation,
        solution=_storable(join_words(result.sequence)) if result.status == "ok" else None,
        notes=json.dumps(result.notes) if result.notes else None,
        error=result.error and _storable(result.error),
        trace=result.trace.astype("<f8").tobytes(),
    )


def _storable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()


def _report_loading(send: Callable[[float], None], thread: int) -> None:
    """Tell the parent of the time that goes on imports and compilation, which no timeout should count."""
    last = time.monotonic()
    while True:
        time.sleep(_BEAT_SECONDS)
        before, last = last, time.monotonic()
        for frame, _ in traceback.walk_stack(sys._current_frames()[thread]):
            compiling = frame.f_globals.get("__name__") == "numba.core.dispatcher"
            importing = frame.f_code.co_name == "_find_and_load"
            if compiling or importing or frame.f_code is _Bench._load.__code__:
                send(last - before)
                break


def _take_streams() -> tuple[BinaryIO, BinaryIO]:
    """Keep the pipes for ourselves: solvers read nothing, and print to where standard error goes."""
    orders, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    faulthandler.enable(all_threads=False)
    if sys.platform != "win32":
        faulthandler.register(signal.SIGUSR1, all_threads=False)
    return orders, replies


def main(scratch: str) -> None:
    die_with_parent()
    orders, replies = _take_streams()
    lock, pid = threading.Lock(), os.getpid()

    def send(message: object) -> None:
        with lock:
            replies.write(pickle.dumps(message))
            replies.flush()

    # Never unwound: the guard removes `scratch`, and a solver's fork must not.
    lasting = ExitStack()
    with suppress(EOFError, BrokenPipeError):
        bench = _Bench(Unpacker(pickle.load(orders), Path(scratch)))
        lasting.enter_context(offering_plugins(Path(scratch)))
        beat = threading.Thread(target=_report_loading, args=(send, threading.get_ident()), daemon=True)
        send(pid)
        while True:
            order: Order = pickle.load(orders)
            if order.limits.timeout_seconds and beat.ident is None:
                beat.start()
            threads = threading.enumerate()
            record = bench.perform(order)
            if os.getpid() != pid:  # A solver forked, and its copy has come back here.
                break
            spent = record.status == "memory" or has_children() or has_busy_threads(threads)
            send(Reply(record, peak_megabytes(), spent))
    os._exit(0)
