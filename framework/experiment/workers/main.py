"""What runs in a worker process: it makes each run that it is asked for, and answers with the record."""

import gc
import json
import math
import os
import sys
import threading
import traceback
from pathlib import Path

from heurena.core.budget import Budget
from heurena.core.problem import Problem
from heurena.core.referee import perform
from heurena.core.result import Result
from heurena.core.solver import Solver
from heurena.experiment.transport.messages import ANSWERED, REFEREES_NOTES, Record, Reply, Request
from heurena.experiment.transport.payloads import Code
from heurena.experiment.transport.unpacking import HeldPayload, Unpacker
from heurena.experiment.workers.cleanup import has_busy_threads, has_live_children, restoring_interpreter
from heurena.experiment.workers.data_files import DataFiles
from heurena.experiment.workers.fresh import FreshCode
from heurena.fronts.packing import packed
from heurena.hashing.revisions import is_built_in
from heurena.hooks.finding import settle
from heurena.loading.plugin_imports import offering_plugins
from heurena.processes.parent import Parent
from heurena.words import join_words

_WARM_UP = Budget(evaluations=200, cpu_seconds=0.02)


class _Worker:
    """The instances and solvers that this worker holds."""

    def __init__(self, code: Code, scratch: Path) -> None:
        self._unpacker = unpacker = Unpacker(code, scratch)
        self._files = DataFiles(os.getcwd(), scratch, lambda: unpacker.importing)
        self._fresh = FreshCode(unpacker)
        unpacker.start()
        self._instances: dict[int, HeldPayload] = {}
        self._solvers: dict[int, HeldPayload] = {}
        self._warm: set[tuple[type, type]] = set()

    def perform(self, request: Request) -> Record:
        try:
            problem, solver = self._load(request)
            budget = Budget.model_validate(request.limits.budget)
            with self._fresh.for_run(self._held(request), problem, solver), restoring_interpreter():
                _offer_to_pools(solver)
                return _record(perform(problem, solver, budget, request.seed))
        except BaseException as error:
            status = "memory" if isinstance(error, MemoryError) else "error"
            return Record(status, error=_storable(traceback.format_exc().strip()))

    def files_read(self, request: Request) -> tuple[tuple[str, str], ...]:
        """The data files of the last run, each with its hash."""
        packages = [name for held in self._held(request) for name in held.payload.packages]
        return tuple(self._files.of_run(packages).items())

    def _held(self, request: Request) -> tuple[HeldPayload, HeldPayload]:
        return self._instances[request.instance], self._solvers[request.solver]

    def _load(self, request: Request) -> tuple[Problem, Solver]:
        if request.forget_instances:
            self._instances.clear()
        if request.instance_payload:
            self._instances[request.instance] = HeldPayload(self._unpacker, request.instance_payload)
        if request.solver_payload:
            self._solvers[request.solver] = HeldPayload(self._unpacker, request.solver_payload)
        instance = self._instances[request.instance]
        (problem, _), (solver, folder) = instance.open(), self._solvers[request.solver].open()
        os.chdir(folder)
        settle(problem, instance.payload.own)
        if (kinds := (type(problem), type(solver))) not in self._warm:
            self._warm.add(kinds)
            # Only built-in code is known to have no side effects that an extra run would repeat.
            if solver.counts_evaluations and all(map(is_built_in, kinds)):
                perform(instance.open()[0], solver, _WARM_UP, request.seed)
            # Otherwise a collection that walks every imported object falls on some unlucky run.
            gc.freeze()
        return problem, solver


def _offer_to_pools(solver: Solver) -> None:
    """A pool that a script's solver forks looks for the script's functions in the main module."""
    names = getattr(solver.solve, "__globals__", {})
    if names.get("__name__") == "__main__":
        vars(sys.modules["__main__"]).update(names)


def _record(result: Result) -> Record:
    notes = result.notes | ({REFEREES_NOTES: result.incidents} if result.incidents else {})
    front, solution = None, None
    if result.front:
        front = packed(result.front, (join_words(result.problem.to_list(x)) for x in result.front.solutions))
    elif result.status in ANSWERED:
        solution = _storable(join_words(result.sequence))
    return Record(
        status=result.status,
        objective=result.objective if math.isfinite(result.objective) else None,
        evaluations=result.evaluations,
        cpu_seconds=result.cpu_seconds,
        wall_seconds=result.wall_seconds,
        stopped=result.stopped,
        implementation=result.implementation,
        solution=solution,
        notes=json.dumps(notes) if notes else None,
        error=result.error and _storable(result.error),
        trace=result.trace.astype("<f8").tobytes(),
        front=front,
    )


def _storable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()


def _peak_megabytes() -> float:
    """The most memory that this process has held."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def main(parent: Parent) -> None:
    pid = os.getpid()
    worker = _Worker(parent.receive(), parent.scratch)
    # Never unwound: the watchdog removes the scratch folder, and a solver's fork must not.
    with offering_plugins(parent.scratch):
        parent.send("ready")
        while True:
            request: Request = parent.receive()
            if request.limits.timeout_seconds:
                parent.report_loading(also=_Worker._load.__code__)
            threads = threading.enumerate()
            record = worker.perform(request)
            if os.getpid() != pid:  # A solver forked, and its copy has come back here.
                os._exit(0)
            unclean = record.status == "memory" or has_live_children() or has_busy_threads(threads)
            parent.send(Reply(record, _peak_megabytes(), unclean, worker.files_read(request)))
