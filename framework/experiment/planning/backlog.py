"""Which runs a store still lacks, and why."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from heurena.errors import InputWarning
from heurena.experiment.planning.history import History
from heurena.experiment.planning.old_files import saved_since
from heurena.experiment.planning.old_keys import inherit_keys
from heurena.experiment.planning.resolving import Resolved
from heurena.experiment.storage.plan import Entry, Plan
from heurena.experiment.storage.store import Store
from heurena.experiment.transport.messages import ANSWERED, Task

_MOST_NAMED = 5


@dataclass
class Backlog:
    """The runs to be made.

    Attributes:
        plan: The study's plan, with the keys under which the store holds its runs.
        hosts: By instance and repetition, where the stored runs that they will be paired with were made.
        reasons: Sentences on what is reused and what is made again.
        cautions: Sentences on reused runs that may no longer hold.
        paired: Whether the runs of an instance and repetition must be made on one host.
    """

    plan: Plan
    tasks: list[Task] = field(default_factory=list)
    hosts: dict[tuple[int, int], str] = field(default_factory=dict)
    reasons: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    paired: bool = True


def unmade(store: Store, plan: Plan, tasks: Iterable[Task], history: History | None = None) -> Backlog:
    """Those of these runs that the store lacks. Given the store's `history`, also those that have failed."""

    @cache
    def stored(instance: int, solver: int) -> dict[int, tuple[str, int]]:
        return store.latest(plan.instances[instance], plan.solvers[solver], ["status", "machine"])

    backlog, machines = Backlog(plan), set()
    for task in tasks:
        status, machine = stored(task.instance, task.solver).get(task.seed, (None, 0))
        if status is None or (history and status not in ANSWERED):
            backlog.tasks.append(task)
        else:
            machines.add(machine)
    backlog.cautions += history.cautions(machines) if history else []
    return backlog


def standing_plan(store: Store, study: Resolved) -> tuple[Plan, Plan | None, History]:
    """The study's plan as the store must be asked with it, the store's latest plan, and its history."""
    (plan, before), history = inherit_keys(store, study), History(store, Path(study.bundle.code.folder))
    return history.reviewed(plan), before, history


def find_backlog(store: Store, study: Resolved) -> Backlog:
    plan, before, history = standing_plan(store, study)
    if before and before.tuning and not plan.tuning and _is_same_study(before, plan):
        # The file that a tuning wrote is being run in its folder, whose report should still tell of that.
        plan = plan.model_copy(update={"tuning": before.tuning})
    backlog, machines = Backlog(plan), store.machines()
    stored = [
        [store.latest(instance, solver, ["status", "machine"]) for solver in plan.solvers]
        for instance in plan.instances
    ]
    missing, reused = [], set()
    for task in plan.tasks():
        status, machine = stored[task.instance][task.solver].get(task.seed, (None, None))
        if status in ANSWERED:
            backlog.hosts[task.instance, task.repetition] = machines[machine]["host"]
            reused.add(machine)
        else:
            backlog.tasks.append(task)
        if status is None:
            missing.append(task)
    if before:
        left = len(backlog.tasks)
        backlog.reasons.append(f"Reusing {len(plan) - left:,} of {len(plan):,} runs; {left:,} to make.")
        why, others = _why_outdated(store, plan, history, missing)
        backlog.reasons += [*why, *(_changes(before, plan, others) if others else [])]
        backlog.cautions += history.cautions(reused)
        if reused and (moment := history.before_records(plan)):
            backlog.cautions += saved_since(study, moment)
        _warn_of_edited_files(before, plan)
    if failed := len(backlog.tasks) - len(missing):
        backlog.reasons.append(f"Trying again: {failed:,} that failed before.")
    return backlog


def _is_same_study(before: Plan, plan: Plan) -> bool:
    then, now = (
        [x.seed, x.budget, *((y.label, y.key) for y in (*x.instances, *x.solvers))] for x in (before, plan)
    )
    return then == now


def _warn_of_edited_files(before: Plan, plan: Plan) -> None:
    earlier = {solver.key: solver.named_files for solver in before.solvers}
    edited = {
        solver.parameters[name]: solver.solver
        for solver in plan.solvers
        for name, now in solver.named_files.items()
        if not solver.outdated and earlier.get(solver.key, {}).get(name, now) != now
    }
    for file, solver in edited.items():
        message = (
            f"{file} has changed, but the stored runs of solver {solver!r} are reused. If the solver reads "
            "that file, return its bytes from the solver's `content` method, and they will be made again."
        )
        warnings.warn(message, InputWarning, stacklevel=1)


def _why_outdated(
    store: Store, plan: Plan, history: History, tasks: Sequence[Task]
) -> tuple[list[str], list[Task]]:
    """Why the stored runs of some of these tasks no longer count, and the tasks that have none."""

    @cache
    def stored(row: int, column: int) -> dict[int, tuple[int, int]]:
        pair = plan.instances[row], plan.solvers[column]
        if not (pair[0].outdated or pair[1].outdated):
            return {}
        instance, solver = (entry.model_copy(update={"outdated": []}) for entry in pair)
        return store.latest(instance, solver, ["execution", "machine"])  # type: ignore[arg-type]

    origins = {(x.instance, x.solver, stored(x.instance, x.solver).get(x.seed)): None for x in tasks}
    files: dict[str, None] = {}
    labels: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for row, column, origin in origins:
        if origin:
            files |= dict.fromkeys(history.changed_files(origin[1]))
            for kind, entry in (("instance", plan.instances[row]), ("solver", plan.solvers[column])):
                for detail in history.changed_details(entry, origin[0]):
                    labels[detail, kind][repr(entry.label)] = None
    why = [f"the {detail} in {_which(kind, list(names))}" for (detail, kind), names in labels.items()]
    why += [_which("data file", list(files))] if files else []
    others = [task for task in tasks if task.seed not in stored(task.instance, task.solver)]
    return [f"Running again: {each} changed." for each in why], others


def _which(kind: str, names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return f"{kind}{'s' if len(names) > 1 else ''} {', '.join(names[:_MOST_NAMED])}{more}"


def _changes(before: Plan, plan: Plan, tasks: Sequence[Task]) -> Iterator[str]:
    """Why the store has no run for these tasks, judged by the plan that came before."""
    if before.referee != plan.referee:
        yield "Running again: this version of Heurena gives solvers other starts or random numbers."
        return
    instances = [plan.instances[place] for place in sorted({task.instance for task in tasks})]
    solvers = [plan.solvers[place] for place in sorted({task.solver for task in tasks})]
    if before.seed != plan.seed:
        yield f"Running again: the seed changed from {before.seed} to {plan.seed}."
    budgets = {instance.key: instance.budget for instance in before.instances}
    if any(budgets.get(instance.key, instance.budget) != instance.budget for instance in instances):
        change = f" from {before.budget} to {plan.budget}" if before.budget != plan.budget else ""
        yield f"Running again: the budget changed{change}."
    yield from _changed("instance", before.instances, instances)
    yield from _changed("solver", before.solvers, solvers)
    if plan.max_repetitions is None and any(task.repetition > before.repetitions for task in tasks):
        yield f"New: the repetitions rose from {before.repetitions:,} to {plan.repetitions:,}."
    same_instances = [budgets.get(instance.key) == instance.budget for instance in plan.instances]
    keys = {solver.key for solver in before.solvers} if before.seed == plan.seed else set()
    earlier = (task for task in tasks if task.repetition <= before.repetitions)
    if left := sum(
        same_instances[task.instance] and plan.solvers[task.solver].key in keys for task in earlier
    ):
        yield f"Going on: {left:,} that were not reached last time."


def _changed(kind: str, before: Sequence[Entry], now: Sequence[Entry]) -> Iterator[str]:
    keys, by_label = {each.key for each in before}, {each.label: each for each in before}
    labels: dict[str, list[str]] = {}
    for each in now:
        if each.key not in keys:
            labels.setdefault(_changed_parts(by_label.get(each.label, each), each), []).append(
                repr(each.label)
            )
    for parts, names in labels.items():
        which = _which(kind, names)
        yield f"Running again: the {parts} of {which} changed." if parts else f"New: {which}."


def _changed_parts(old: Entry, new: Entry) -> str:
    now = new.revisions or {}
    then = dict.fromkeys(now, 1) if old.revisions is None else old.revisions
    if any(then.get(name, revision) != revision for name, revision in now.items()):
        return "built-in revision"
    return " and ".join(part for part, value in new.hashes.items() if old.hashes.get(part) != value)
