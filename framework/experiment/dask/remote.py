"""What runs on a Dask worker. Solvers get processes of their own, so none can bring the worker down."""

import json
import pickle
import threading
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from heurena.errors import RunFailed
from heurena.experiment.transport.machine import this_machine, versions
from heurena.experiment.transport.messages import FinishedRun, Limits, Task
from heurena.experiment.transport.payloads import Bundle
from heurena.experiment.workers.slot import Abandoned, WorkerSlot

_IDLE_SECONDS = 10


class Batch(NamedTuple):
    """Runs for one host. `limits` has a key for each instance, in the order in which the instances come."""

    study: str
    versions: Mapping[str, str]
    tasks: list[Task]
    limits: Mapping[int, Limits]


# Slots wait here between the batches of a study, each with the timer that closes it if no more come.
_idle: dict[WorkerSlot, tuple[str, threading.Timer]] = {}
_busy: dict[WorkerSlot, str] = {}
_lock = threading.Lock()


def make_runs(pickled: bytes, shared: bytes, *instances: bytes) -> tuple[bytes, float | None]:
    """The batch's runs, pickled with a name for this attempt, and the seconds taken; None if cut short.

    Runs are also sent ahead as events, so that a long batch keeps none of them waiting.
    """
    from distributed import get_worker

    batch: Batch = pickle.loads(pickled)
    if fault := mismatch(batch.versions, versions()):
        raise RunFailed(f"{host()} {fault}")
    code, solvers = pickle.loads(shared)
    bundle = Bundle(code, dict(zip(batch.limits, map(pickle.loads, instances), strict=True)), solvers)
    worker: Any = get_worker()
    state = worker.state.tasks[worker.get_current_task()]
    attempt, started = uuid.uuid4().hex, time.monotonic()
    runs: list[FinishedRun] = []
    told = 0
    long_runs: set[Task] = set()

    def tick(_: object) -> None:
        nonlocal told
        if state.state == "cancelled" or worker.status.name in ("closing", "closed"):
            slot.abandon()
            return
        news, long_run = runs[told:], slot.long_run()
        if news or long_run.keys() - long_runs:
            told += len(news)
            long_runs.update(long_run)
            worker.log_event(batch.study, pickle.dumps((attempt, news, long_run)))

    with suppress(Abandoned), _slot(batch.study) as slot:
        slot.on_tick = tick
        for task in batch.tasks:
            runs.append(slot.perform(task, bundle, batch.limits[task.instance]))
    whole = len(runs) == len(batch.tasks)
    return pickle.dumps((attempt, runs, {})), time.monotonic() - started if whole else None


def release(study: str) -> None:
    """End a study's processes on this Dask worker."""
    with _lock:
        busy = [slot for slot, owner in _busy.items() if owner == study]
        idle = [slot for slot, (owner, _) in _idle.items() if owner == study]
    for slot in busy:
        slot.abandon()
    for slot in idle:
        _close_if_idle(slot)


def host() -> str:
    return str(json.loads(this_machine())["host"])


def mismatch(ours: Mapping[str, str], theirs: Mapping[str, str]) -> str | None:
    """Why a worker with these versions cannot take our runs: code is sent compiled for one Python."""
    wanted, found = ([each["heurena"], each["python"].rpartition(".")[0]] for each in (ours, theirs))
    if wanted == found:
        return None
    return "has Heurena {} on Python {}, not Heurena {} on Python {}. Install the same.".format(
        *found, *wanted
    )


@contextmanager
def _slot(study: str) -> Iterator[WorkerSlot]:
    with _lock:
        slot = next((slot for slot, (owner, _) in _idle.items() if owner == study), None) or WorkerSlot()
        if slot in _idle:
            _idle.pop(slot)[1].cancel()
        _busy[slot] = study
    try:
        yield slot
    except BaseException:
        slot.close()
        raise
    finally:
        with _lock:
            del _busy[slot]
    slot.on_tick = lambda _: None
    timer = threading.Timer(_IDLE_SECONDS, _close_if_idle, [slot])
    timer.daemon = True
    with _lock:
        _idle[slot] = study, timer
    timer.start()


def _close_if_idle(slot: WorkerSlot) -> None:
    with _lock:
        entry = _idle.pop(slot, None)
    if entry:
        entry[1].cancel()
        slot.close()
