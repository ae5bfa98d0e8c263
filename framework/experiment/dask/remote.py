"""What runs on a Dask worker. Solvers get processes of their own, so none can bring the worker down."""

import json
import pickle
import subprocess
import sys
import threading
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any, NamedTuple

from heurena.errors import RunFailed
from heurena.experiment.transport.machine import identity, this_machine
from heurena.experiment.transport.messages import FinishedRun, Limits, Task
from heurena.experiment.transport.payloads import Bundle
from heurena.experiment.workers.slot import Abandoned, WorkerSlot

_IDLE_SECONDS = 10
_LEAST_OVERHEAD, _MOST_OVERHEAD = 0.001, 0.02


class Batch(NamedTuple):
    """Runs for one host. `limits` has a key for each instance, in the order in which the instances come."""

    study: str
    identity: Mapping[str, str]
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
    worker: Any = get_worker()
    if fault := mismatch(batch.identity, identity_for(batch.study)):
        raise RunFailed(f"{worker.address} on {host()} {fault}")
    code, solvers = pickle.loads(shared)
    bundle = Bundle(code, dict(zip(batch.limits, map(pickle.loads, instances), strict=True)), solvers)
    state = worker.state.tasks[worker.get_current_task()]
    attempt = uuid.uuid4().hex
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
    return pickle.dumps((attempt, runs, {})), _seconds(runs) if whole else None


def _seconds(runs: list[FinishedRun]) -> float:
    """What such a batch takes once its worker has loaded and compiled, as the first runs had to."""
    own = [run.record.wall_seconds or 0.0 for run in runs]
    overhead = min(run.seconds - seconds for run, seconds in zip(runs, own, strict=True))
    return sum(own) + len(runs) * min(max(overhead, _LEAST_OVERHEAD), _MOST_OVERHEAD)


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
    """Why a worker of that `identity` cannot take our runs."""
    if ours == theirs:
        return None
    words = "Heurena {heurena} (build {build}) on Python {python}"
    return f"has {words.format_map(theirs)}, not {words.format_map(ours)}. Install the same code on both."


@lru_cache(maxsize=1)
def identity_for(study: str) -> dict[str, str]:
    """That of the Heurena which would make this study's runs here.

    It is asked of a new process, as a worker is one. That may find other files than this process has loaded.
    """
    ask = f"import json; from {identity.__module__} import identity; print(json.dumps(identity()))"
    done = subprocess.run([sys.executable, "-P", "-c", ask], capture_output=True, text=True, check=False)
    if done.returncode:
        raise ImportError(done.stderr.strip().rpartition("\n")[2])
    return dict(json.loads(done.stdout.splitlines()[-1]))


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
