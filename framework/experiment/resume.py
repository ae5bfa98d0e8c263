"""Which runs a store still lacks, and why."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from heurena.errors import InputWarning
from heurena.experiment.plan import Plan, PlannedInstance, PlannedSolver, Task
from heurena.experiment.store import Store

_MOST_NAMED = 5


@dataclass
class Backlog:
    """The runs to be made.

    Attributes:
        hosts: By instance and repetition, where the stored runs that they will be paired with were made.
        reasons: Sentences on what is reused and what is made again.
    """

    tasks: list[Task] = field(default_factory=list)
    hosts: dict[tuple[int, int], str] = field(default_factory=dict)
    reasons: list[str] = field(default_factory=list)


def find_backlog(store: Store, plan: Plan) -> Backlog:
    backlog, failed, machines = Backlog(), 0, store.machines()
    stored = [
        [store.latest(instance, solver, ["status", "machine"]) for solver in plan.solvers]
        for instance in plan.instances
    ]
    for task in plan.tasks():
        status, machine = stored[task.instance][task.solver].get(task.seed, (None, None))
        if status == "ok":
            backlog.hosts[task.instance, task.repetition] = machines[machine]["host"]
        else:
            backlog.tasks.append(task)
            failed += status is not None
    if before := store.plan():
        left = len(backlog.tasks)
        backlog.reasons.append(f"Reusing {len(plan) - left:,} of {len(plan):,} runs; {left:,} to make.")
        backlog.reasons += _changes(before, plan, backlog.tasks)
        _warn_of_edited_files(before, plan)
    if failed:
        backlog.reasons.append(f"Trying again: {failed:,} that failed before.")
    return backlog


def _warn_of_edited_files(before: Plan, plan: Plan) -> None:
    earlier = {solver.key: solver.named_files for solver in before.solvers}
    edited = {
        solver.parameters[name]: solver.solver
        for solver in plan.solvers
        for name, now in solver.named_files.items()
        if earlier.get(solver.key, {}).get(name, now) != now
    }
    for file, solver in edited.items():
        message = (
            f"{file} has changed, but the stored runs of solver {solver!r} are reused. If the solver reads "
            "that file, return its bytes from the solver's `content` method, and they will be made again."
        )
        warnings.warn(message, InputWarning, stacklevel=1)


def _changes(before: Plan, plan: Plan, tasks: Sequence[Task]) -> Iterator[str]:
    instances = [plan.instances[place] for place in sorted({task.instance for task in tasks})]
    solvers = [plan.solvers[place] for place in sorted({task.solver for task in tasks})]
    if tasks and before.seed != plan.seed:
        yield f"Running again: the seed changed from {before.seed} to {plan.seed}."
    budgets = {instance.key: instance.budget for instance in before.instances}
    if any(budgets.get(instance.key, instance.budget) != instance.budget for instance in instances):
        change = f" from {before.budget} to {plan.budget}" if before.budget != plan.budget else ""
        yield f"Running again: the budget changed{change}."
    yield from _changed("instance", before.instances, instances)
    yield from _changed("solver", before.solvers, solvers)


def _changed(
    kind: str,
    before: Sequence[PlannedInstance | PlannedSolver],
    now: Sequence[PlannedInstance | PlannedSolver],
) -> Iterator[str]:
    keys, hashes = {each.key for each in before}, {each.label: each.hashes for each in before}
    labels: dict[str, list[str]] = {}
    for each in now:
        if each.key not in keys:
            old = hashes.get(each.label, each.hashes)
            parts = " and ".join(part for part, value in each.hashes.items() if old.get(part) != value)
            labels.setdefault(parts, []).append(repr(each.label))
    for parts, names in labels.items():
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        which = f"{kind}{'s' * (len(names) > 1)} {', '.join(names[:_MOST_NAMED])}{more}"
        yield f"Running again: the {parts} of {which} changed." if parts else f"New: {which}."
