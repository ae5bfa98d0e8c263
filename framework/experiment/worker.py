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
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from heurena.core.budget import Budget
from heurena.core.problem import Problem
from heurena.core.referee import perform
from heurena.core.result import Result
from heurena.core.solver import Solver
from heurena.experiment.cargo import Order, Parcel, Record, Reply
from heurena.experiment.guard import die_with_parent, has_children, peak_megabytes
from heurena.experiment.unpacking import Unpacker, copier
from heurena.words import join_words

_BEAT_SECONDS = 0.1
_WARM_UP = Budget(evaluations=200, cpu_seconds=0.02)


class _Bench:
    """The instances and solvers that this worker holds."""

    def __init__(self, unpacker: Unpacker) -> None:
        self._unpacker = unpacker
        self._parcels: dict[tuple[str, int], Parcel] = {}
        self._instances: dict[int, Callable[[], Problem]] = {}
        self._solvers: dict[int, tuple[Solver, Path]] = {}
        self._warm: set[tuple[type, type]] = set()

    def perform(self, order: Order) -> Record:
        try:
            problem, solver = self._load(order)
            return _record(perform(problem, solver, Budget.model_validate(order.limits.budget), order.seed))
        except BaseException as error:
            status = "memory" if isinstance(error, MemoryError) else "error"
            return Record(status, error=_storable(traceback.format_exc().strip()))

    def _load(self, order: Order) -> tuple[Problem, Solver]:
        if order.forget_instances:
            self._instances.clear()
        # A parcel waits here until it has been opened, so that one which cannot be fails each of its runs.
        if order.instance_parcel:
            self._parcels["instance", order.instance] = order.instance_parcel
        if order.solver_parcel:
            self._parcels["solver", order.solver] = order.solver_parcel
        if order.instance not in self._instances:
            self._instances[order.instance] = copier(self._open("instance", order.instance)[0])
        if order.solver not in self._solvers:
            self._solvers[order.solver] = self._open("solver", order.solver)
        fresh, (solver, folder) = self._instances[order.instance], self._solvers[order.solver]
        os.chdir(folder)
        problem = fresh()
        if (kinds := (type(problem), type(solver))) not in self._warm:
            self._warm.add(kinds)
            # Only built-in code is known to have no side effects that an extra run would repeat.
            if solver.counts_evaluations and all(kind.__module__.startswith("heurena.") for kind in kinds):
                perform(fresh(), solver, _WARM_UP, order.seed)
            # Otherwise a collection that walks every imported object falls on some unlucky run.
            gc.freeze()
        return problem, solver

    def _open(self, kind: str, place: int) -> tuple[Any, Path]:
        opened = self._unpacker.open(self._parcels[kind, place])
        del self._parcels[kind, place]
        return opened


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

    with suppress(EOFError, BrokenPipeError):
        bench = _Bench(Unpacker(pickle.load(orders), Path(scratch)))
        beat = threading.Thread(target=_report_loading, args=(send, threading.get_ident()), daemon=True)
        send(pid)
        while True:
            order: Order = pickle.load(orders)
            if order.limits.timeout_seconds and beat.ident is None:
                beat.start()
            record = bench.perform(order)
            if os.getpid() != pid:  # A solver forked, and its copy has come back here.
                break
            with suppress(ValueError, OSError):
                sys.stderr.flush()
            send(Reply(record, peak_megabytes(), record.status == "memory" or has_children()))
    os._exit(0)
