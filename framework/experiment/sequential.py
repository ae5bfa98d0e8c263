"""`repetitions = "auto"`: each instance gets repetitions, look by look, until its answer is safe.

How far an instance goes follows from its stored runs alone, so a study that is resumed stops where an
uninterrupted one would.
"""

from functools import cache

from heurena.analysis.data.looks import looks_up_to
from heurena.analysis.text.words import count
from heurena.experiment.execution import Executor
from heurena.experiment.planning.backlog import Backlog, find_backlog, standing_plan, unmade
from heurena.experiment.planning.resolving import Resolved
from heurena.experiment.results import StudyResults
from heurena.experiment.storage.plan import Plan, PlannedInstance
from heurena.experiment.storage.store import Store

Answers = dict[tuple[str, int], bool]
"""By an instance's key and a look, whether that settles it."""


def first_backlog(store: Store, study: Resolved) -> Backlog:
    """The runs up to the first look of each instance that the store cannot answer."""
    if study.plan.max_repetitions is None:
        return find_backlog(store, study)
    reached = advanced(store, standing_plan(store, study)[0], {})
    return find_backlog(store, study._replace(plan=study.plan.with_repetitions(reached.counts())))


def carry_out(store: Store, study: Resolved, executor: Executor) -> Plan:
    """Make all the runs of a study, sequential or not, and return the plan that it came to."""
    backlog = first_backlog(store, study)
    executor.make(backlog, study.bundle)
    plan = backlog.plan
    # Runs that had failed have just been made again, which may change what earlier looks found.
    found: Answers = {}
    while plan.max_repetitions and (further := advanced(store, plan, found)) != plan:
        going_on = [then for now, then in zip(plan.counts(), further.counts(), strict=True) if then > now]
        plan = further
        if going_on:
            executor.progress.tell(
                f"Going on to {max(going_on):,} repetitions on {count(len(going_on), 'instance')}."
            )
        executor.make(unmade(store, plan, plan.tasks()), study.bundle)
    return plan


def advanced(store: Store, plan: Plan, found: Answers) -> Plan:
    """The plan with each instance at the look that settles it, or else at the first that lacks runs."""
    return plan.with_repetitions([_repetitions(store, plan, instance, found) for instance in plan.instances])


def _repetitions(store: Store, plan: Plan, instance: PlannedInstance, found: Answers) -> int:
    assert plan.max_repetitions is not None
    stored = cache(lambda: [store.latest(instance, solver, ["status"]).keys() for solver in plan.solvers])
    for repetitions, *_ in looks_up_to(plan.max_repetitions)[:-1]:
        if (instance.key, repetitions) not in found:
            alone = plan.alone(instance).with_repetitions([repetitions])
            seeds = set(alone.seeds(alone.instances[0]))
            if not all(seeds <= own for own in stored()):
                return repetitions
            found[instance.key, repetitions] = StudyResults(store, alone).analysis.is_settled
        if found[instance.key, repetitions]:
            return repetitions
    return plan.max_repetitions
