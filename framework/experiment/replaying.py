"""Making stored runs again, to confirm that they come out the same."""

import os
import random
import warnings
from collections.abc import Iterator
from importlib.metadata import distribution
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from heurena.core import referee
from heurena.errors import InputError, InputWarning
from heurena.experiment.progress import last_line
from heurena.experiment.storage import store
from heurena.experiment.storage.plan import Plan, PlannedInstance, PlannedSolver
from heurena.experiment.transport.messages import ANSWERED, FinishedRun, Record, Task
from heurena.experiment.transport.payloads import Bundle
from heurena.experiment.workers.local import LocalWorkers, checked_jobs
from heurena.fronts.packing import are_alike
from heurena.hashing.revisions import installed_revision
from heurena.hooks.declaring import CHANGE_THE_PROBLEM

if TYPE_CHECKING:
    import pandas as pd

_CLOCKS = ("cpu_seconds", "wall_seconds")
_COLUMNS = ["instance", "solver", "repetition", "seed", "objective", "replayed", "identical", "difference"]


def replay(
    folder: str | os.PathLike[str], *, sample: int | None = None, jobs: int | None = None
) -> "pd.DataFrame":
    """Make a sample of a study's good runs again, with the plugins and instances kept in its store.

    Returns a row for each, with the stored `objective`, the `replayed` one, whether the runs are
    `identical` in solution, evaluations and every improvement, and if not, the `difference`. The sample
    takes from each solver in turn; by default it has 10 runs, or one for each solver if that is more.
    """
    import pandas as pd

    if sample is not None and (not isinstance(sample, int) or sample < 1):
        raise InputError(f"sample = {sample!r}: give a whole number of runs, 1 or more.")
    count = checked_jobs(jobs)
    with store.reading(Path(folder)) as record:
        number, _, plan = store.latest_execution(record, Path(folder))
        revised = _revised(plan, folder)
        stored = dict(islice(_candidates(record, plan, revised), sample or max(10, len(plan.solvers))))
        bundle = record.bundle(number)
    if plan.release == "0.1.0":  # It knew no hooks.
        instances = {place: x._replace(own=CHANGE_THE_PROBLEM) for place, x in bundle.instances.items()}
        bundle = bundle._replace(instances=instances)
    if not stored:
        raise InputError(
            f"{folder} has no run to replay. Only good runs that no time limit ended can be repeated "
            "exactly; give the study a budget of evaluations."
        )
    _warn_of_edits(bundle)
    rows = []
    for task, again, *_ in sorted(_make(list(stored), plan, bundle, count)):
        labels = plan.instances[task.instance].label, plan.solvers[task.solver].label
        difference = _difference(stored[task], again)
        values = stored[task].objective, again.objective
        rows.append((*labels, task.repetition, task.seed, *values, not difference, difference))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _revised(plan: Plan, folder: object) -> set[str]:
    """The keys of the instances and solvers of which this Heurena has another revision. Warns of them."""
    same_referee = plan.referee == referee.REVISION
    instances = [entry for entry in plan.instances if not same_referee or _is_revised(entry)]
    solvers = [entry for entry in plan.solvers if _is_revised(entry)]
    labels = (
        ", ".join(repr(entry.label) for entry in (*instances, *solvers)) if same_referee else "the referee"
    )
    fact = f"made by Heurena {plan.release} with another revision of {labels}"
    if instances == plan.instances or solvers == plan.solvers:
        raise InputError(f"{folder} has no run to replay: all were {fact}. Replay them with that version.")
    if labels:
        warnings.warn(f"Runs that were {fact} are passed over.", InputWarning, stacklevel=3)
    return {entry.key for entry in (*instances, *solvers)}


def _is_revised(entry: PlannedInstance | PlannedSolver) -> bool:
    revisions = entry.revisions
    if revisions is None:  # Release 0.1.0 recorded none, and all its built-ins were at revision 1.
        kind, name = (
            ("solver", entry.solver) if isinstance(entry, PlannedSolver) else ("problem", entry.problem)
        )
        ours = distribution("heurena").entry_points.select(group=f"heurena.{kind}s", name=name)
        revisions = {found.value: 1 for found in ours}
    return any(installed_revision(path) != revision for path, revision in revisions.items())


def _candidates(record: store.Store, plan: Plan, revised: set[str]) -> Iterator[tuple[Task, Record]]:
    seeds = [plan.seeds(instance) for instance in plan.instances]
    rng, by_solver, timed = random.Random(plan.seed), [], 0
    for column, solver in enumerate(plan.solvers):
        tasks = []
        for row, instance in enumerate(plan.instances):
            if revised & {instance.key, solver.key}:
                continue
            stored = record.latest(instance, solver, ["status", "stopped"])
            for repetition, seed in enumerate(seeds[row], start=1):
                status, stopped = stored.get(seed, (None, None))
                if status in ANSWERED and _is_repeatable(stopped, instance.budget):
                    tasks.append(Task(row, column, repetition, seed))
                else:
                    timed += status in ANSWERED
        by_solver.append(rng.sample(tasks, len(tasks)))
    if timed and any(by_solver):
        message = f"{timed:,} runs depend on a time limit, cannot be repeated exactly and are left out."
        warnings.warn(message, InputWarning, stacklevel=3)
    for task in filter(None, chain.from_iterable(zip_longest(*by_solver))):
        instance, solver = plan.instances[task.instance], plan.solvers[task.solver]
        yield task, Record(*record.latest(instance, solver, Record._fields, seed=task.seed)[task.seed])


def _is_repeatable(stopped: str, budget: dict[str, float]) -> bool:
    """Under a time budget alone, a solver may pace itself by the clock even if something else ends it."""
    return stopped not in _CLOCKS and "evaluations" in budget


def _make(tasks: list[Task], plan: Plan, bundle: Bundle, jobs: int) -> list[FinishedRun]:
    workers, ended = LocalWorkers(tasks, bundle, plan.limits(), jobs), []
    try:
        while not workers.finished:
            ended += workers.collect()
    finally:
        workers.stop()
    return ended


def _warn_of_edits(bundle: Bundle) -> None:
    kept = {module.path: module.source for module in bundle.code.modules.values()}
    for payload in chain(bundle.instances.values(), bundle.solvers.values()):
        kept |= {path: file.content for path, file in payload.files.items()}
    for path, content in kept.items():
        if os.path.isfile(path) and Path(path).read_bytes() != content:
            message = f"{path} has changed since the study ran; the replay uses the copy in the store."
            warnings.warn(message, InputWarning, stacklevel=3)


def _difference(stored: Record, again: Record) -> str:
    if again.status not in ANSWERED:
        return f"the replay failed ({again.status}): {last_line(again.error)}"
    if again.stopped in _CLOCKS:
        return f"the replay was slower, and the limit on {again.stopped} ended it"
    for name in ("objective", "evaluations"):
        if getattr(stored, name) != getattr(again, name):
            return f"{name}: {getattr(stored, name)!r} then, {getattr(again, name)!r} now"
    if stored.solution != again.solution:
        return "another solution of the same objective"
    if (stored.front is None) != (again.front is None):
        return f"status: {stored.status} then, {again.status} now"
    if stored.front and again.front and not are_alike(stored.front, again.front):
        return "another front"
    then, now = (np.frombuffer(each.trace, "<f8").reshape(-1, 3)[:, ::2] for each in (stored, again))
    return "" if np.array_equal(then, now, equal_nan=True) else "other improvements on the way"
