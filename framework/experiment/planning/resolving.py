"""Resolving a study's settings into a plan and the bundle that workers need for it."""

import json
import sys
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from heurena.analysis.data.errors import no_optimum
from heurena.core import referee
from heurena.core.budget import Budget
from heurena.core.problem import Problem, goals_of, known_front
from heurena.core.solver import Solver
from heurena.core.vector import VectorProblem, good_enough
from heurena.errors import InputError, InputWarning
from heurena.experiment.config.budgets import default_timeout
from heurena.experiment.config.instance_entries import InstancePoint, resolve_instances
from heurena.experiment.config.settings import Settings, placed
from heurena.experiment.config.solver_entries import SolverPoint, resolve_solvers
from heurena.experiment.planning.keys import details_of, hashes_of, keys_of, meanings_of
from heurena.experiment.storage.plan import Entry, Plan, PlannedInstance, PlannedSolver
from heurena.experiment.transport.assignments import Assignment, find_assignments
from heurena.experiment.transport.machine import file_hash, versions
from heurena.experiment.transport.packing import MOST_FILE_BYTES, Packer
from heurena.experiment.transport.payloads import Address, Bundle
from heurena.experiment.transport.reading import read_in_runs
from heurena.hashing.digest import digest
from heurena.hashing.exact import ExactIdentities
from heurena.hashing.identity import Identities
from heurena.hashing.sources import Sources, is_script
from heurena.hooks.finding import check_hooks
from heurena.jsonable import jsonable
from heurena.loading import registry
from heurena.loading.solving import check_pair

MOST_RUNS = 5_000_000


class Resolved(NamedTuple):
    """A study that is ready to run. `problems` and `solvers` are the objects behind the plan's entries."""

    plan: Plan
    bundle: Bundle
    problems: list[Problem]
    solvers: list[Solver]
    sources: Sources
    points: Sequence[SolverPoint] = ()


def resolve(settings: Settings, folder: Path, *, crowding: float = 1) -> Resolved:
    """Load and check everything. Whatever is wrong with a study is raised here, as an `InputError`.

    `crowding` is the number of workers that share each core.
    """
    earlier = dict(sys.modules)
    plugins = registry.load_plugins(folder / file.expanduser() for file in settings.plugins)
    solvers = resolve_solvers(settings.solvers, folder)
    instances = resolve_instances(settings.instances, folder)
    if (count := len(instances) * len(solvers) * (settings.limit or settings.first_repetitions)) > MOST_RUNS:
        raise InputError(f"its {count:,} runs are more than the limit of {MOST_RUNS:,}. Split the study.")
    check_hooks(point.problem for point in instances)
    _refuse_a_mix(instances)
    for point in instances:
        if settings.analysis.scale == "error" and point.best_known is None and not goals_of(point.problem):
            raise InputError(f"[analysis]: {no_optimum(point.label)}")
    budgets = [_budget(settings, point, solvers) for point in instances]
    sources = Sources()
    keyed_instances, keyed_solvers = (_keyed(points, sources, folder) for points in (instances, solvers))
    plan = Plan(
        name=settings.name,
        seed=settings.seed,
        repetitions=settings.first_repetitions,
        max_repetitions=settings.limit,
        budget=settings.budget.phrase(),
        memory_megabytes=settings.memory_megabytes,
        analysis=settings.analysis.model_dump(mode="json", exclude_unset=True),
        instances=[
            _instance(point, keyed, budget, settings.timeout_seconds or default_timeout(budget, crowding))
            for point, keyed, budget in zip(instances, keyed_instances, budgets, strict=True)
        ],
        solvers=list(map(_solver, solvers, keyed_solvers)),
        release=versions()["heurena"],
        referee=referee.REVISION,
    )
    plan.check(settings.analysis)
    _warn_of_twins(plan)
    problems, methods = [point.problem for point in instances], [point.solver for point in solvers]
    packer = Packer(sources, folder)
    of_instances = [
        packer.problem(x.problem, x.label, methods)._replace(packages=x.packages) for x in instances
    ]
    of_solvers = [packer.solver(x.solver, x.label)._replace(packages=x.packages) for x in solvers]
    code = packer.code(plugins)
    # A plugin file runs afresh for each study, so a script can have changed only the other modules.
    loaded = (name for name in list(sys.modules) if name in code.modules and name not in code.plugins)
    if modules := [name for name in loaded if not is_script(name)]:
        reaches = [*(read_in_runs(problem, methods) for problem in problems), *map(read_in_runs, methods)]
        just_imported = [name for name in modules if sys.modules[name] is not earlier.get(name)]
        found = find_assignments(reaches, modules, just_imported, code)
        if values := {address: each.value for own in found for address, each in own.items()}:
            plan, assigned = _with_assignments(plan, found), packer.assigned(modules, values)
            code = packer.code(plugins)._replace(assigned=assigned)
    bundle = Bundle(code, dict(enumerate(of_instances)), dict(enumerate(of_solvers)))
    return Resolved(plan, bundle, problems, methods, sources, solvers)


def _with_assignments(plan: Plan, found: Sequence[Mapping[Address, Assignment]]) -> Plan:
    """`found` has what the script has set for each instance, and then for each solver."""
    entries = [
        entry.model_copy(
            update={
                "details": (entry.details or {}) | {f"value of {x}": each.hash for x, each in own.items()}
            }
        )
        for entry, own in zip([*plan.instances, *plan.solvers], found, strict=True)
    ]
    count = len(plan.instances)
    return plan.model_copy(update={"instances": entries[:count], "solvers": entries[count:]})


def with_candidate(study: Resolved, point: SolverPoint, label: str) -> tuple[Resolved, int]:
    """The study with a further setting of the solver that has this label, unless it has it; and its place."""
    folder, known = Path(study.bundle.code.folder), study.plan.solvers
    [keyed] = _keyed([point], study.sources, folder)
    for place in (place for place, solver in enumerate(known) if solver.key == keyed.key):
        return study, place
    payload = (
        Packer(study.sources, folder).solver(point.solver, point.label)._replace(packages=point.packages)
    )
    # What the script has set on the solver's modules holds for each of its settings.
    details = next(solver.details or {} for solver in known if solver.label == label) | (keyed.details or {})
    planned = _solver(point, keyed).model_copy(update={"candidate_of": label, "details": details})
    plan = study.plan.model_copy(update={"solvers": [*known, planned]})
    bundle = study.bundle._replace(solvers={**study.bundle.solvers, len(known): payload})
    return study._replace(plan=plan, bundle=bundle, solvers=[*study.solvers, point.solver]), len(known)


def _refuse_a_mix(instances: Sequence[InstancePoint]) -> None:
    kinds = {}
    for point in reversed(instances):
        with placed(f"{point.place} ({point.label})"):
            kinds[goals_of(point.problem) is not None] = point.label
    if len(kinds) > 1:
        raise InputError(
            f"instance {kinds[True]!r} has several objectives and {kinds[False]!r} has one, so no metric "
            "serves both. Make two studies."
        )


def _budget(settings: Settings, instance: InstancePoint, solvers: list[SolverPoint]) -> Budget:
    with placed(f"{instance.place} ({instance.label})"):
        budget = settings.budget.on(instance.problem.size, good_enough(instance.problem, instance.best_known))
    for point in solvers:
        with placed(f"{point.place} with {instance.place}"), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            check_pair(instance.problem, point.solver, budget)
        for found in caught:
            if str(found.message) not in point.warnings:
                warnings.warn_explicit(found.message, found.category, found.filename, found.lineno)
                point.warnings += [str(found.message)] * issubclass(found.category, InputWarning)
    seconds = min(filter(None, [budget.cpu_seconds, budget.wall_seconds]), default=0)
    if settings.timeout_seconds and settings.timeout_seconds <= seconds and not budget.evaluations:
        message = "timeout_seconds is within the time budget, so a run that uses its budget will fail."
        warnings.warn(message, InputWarning, stacklevel=1)
    return budget


def _keyed(points: Sequence[InstancePoint | SolverPoint], sources: Sources, folder: Path) -> list[Entry]:
    identities, exact = Identities(sources, folder), ExactIdentities(sources, folder)
    hashes, revisions, details = [], [], []
    for point in points:
        identities.revisions, identities.packages = {}, set()
        with placed(point.place):
            subject = point.solver if isinstance(point, SolverPoint) else point.problem
            hashes.append(dict(hashes_of(subject, identities)))
            details.append(
                details_of(subject, exact) | (meanings_of(subject) if isinstance(subject, Problem) else {})
            )
        revisions.append(identities.revisions)
        point.packages = tuple(sorted(identities.packages))
    parts = zip(points, keys_of(hashes, referee.REVISION), hashes, revisions, details, strict=True)
    return [
        Entry(label=x.label, key=key, hashes=own, revisions=met, details=fine)
        for x, key, own, met, fine in parts
    ]


def _instance(point: InstancePoint, keyed: Entry, budget: Budget, timeout: float | None) -> PlannedInstance:
    problem, goals = point.problem, goals_of(point.problem)
    with placed(f"{point.place} ({point.label})"):
        known = goals and known_front(problem, goals)
    return PlannedInstance(
        **dict(keyed),
        fingerprint=problem.fingerprint,
        problem=registry.name_of(type(problem)),
        file=str(problem.source) if problem.source else None,
        options=jsonable(point.options, non_finite=json.dumps),
        maximize=not goals and problem.maximize,
        best_known=point.best_known,
        budget=budget.model_dump(exclude_none=True),
        timeout_seconds=timeout,
        is_vector=isinstance(problem, VectorProblem),
        optimum=problem.optimum,
        objectives=dict(zip(*goals, strict=True)) if goals else None,
        reference_front=None if known is None else known.tolist(),
    )


def _solver(point: SolverPoint, keyed: Entry) -> PlannedSolver:
    return PlannedSolver(
        **dict(keyed),
        solver=registry.name_of(type(point.solver)),
        parameters=jsonable(dict(point.solver), non_finite=json.dumps),
        named_files=_named_files(point.solver),
        warnings=point.warnings,
    )


def _warn_of_twins(plan: Plan) -> None:
    first: dict[str, str] = {}
    for instance in plan.instances:
        if (
            twin := first.setdefault(digest(instance.hashes, instance.details), instance.label)
        ) != instance.label:
            message = f"instances {twin!r} and {instance.label!r} are the same, and will count twice."
            warnings.warn(message, InputWarning, stacklevel=1)


def _named_files(solver: Solver) -> dict[str, str]:
    hashes = {}
    for name, value in solver:
        with suppress(OSError):
            if isinstance(value, Path) and value.is_file() and value.stat().st_size <= MOST_FILE_BYTES:
                hashes[name] = file_hash(value)
    return hashes
