"""Resolving a study's settings into a plan and the cargo that workers need for it."""

import hashlib
import json
import warnings
from collections import Counter
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from heurena.core import registry
from heurena.core.budget import Budget
from heurena.core.digest import digest
from heurena.core.problem import Problem
from heurena.core.referee import check_pair
from heurena.core.solver import Solver
from heurena.errors import InputError, InputWarning
from heurena.experiment.budgets import default_timeout
from heurena.experiment.cargo import Cargo
from heurena.experiment.identity import Identities
from heurena.experiment.instance_entries import InstancePoint, resolve_instances
from heurena.experiment.packing import MOST_FILE_BYTES, Packer
from heurena.experiment.plan import METRICS, Plan, PlannedInstance, PlannedSolver
from heurena.experiment.settings import Settings, placed
from heurena.experiment.solver_entries import SolverPoint, resolve_solvers
from heurena.experiment.sources import Sources

MOST_RUNS = 5_000_000


def resolve(settings: Settings, folder: Path, *, crowding: float = 1) -> tuple[Plan, Cargo]:
    """Load and check everything. Whatever is wrong with a study is raised here, as an `InputError`.

    `crowding` is the number of workers that share each core.
    """
    plugins = registry.load_plugins(folder / file.expanduser() for file in settings.plugins)
    solvers = resolve_solvers(settings.solvers, folder)
    instances = resolve_instances(settings.instances, folder)
    if (count := len(instances) * len(solvers) * settings.repetitions) > MOST_RUNS:
        raise InputError(f"its {count:,} runs are more than the limit of {MOST_RUNS:,}. Split the study.")
    settings.analysis.check([point.label for point in solvers], METRICS)
    budgets = [_budget(settings, point, solvers) for point in instances]
    sources = Sources()
    keys = _Keys(Identities(sources, folder))
    plan = Plan(
        name=settings.name,
        seed=settings.seed,
        repetitions=settings.repetitions,
        budget=settings.budget.phrase(),
        memory_megabytes=settings.memory_megabytes,
        analysis=settings.analysis.model_dump(mode="json", exclude_unset=True),
        instances=[
            keys.instance(point, budget, settings.timeout_seconds or default_timeout(budget, crowding))
            for point, budget in zip(instances, budgets, strict=True)
        ],
        solvers=[keys.solver(point) for point in solvers],
    )
    packer = Packer(sources, folder)
    problems = {place: packer.problem(point.problem, point.label) for place, point in enumerate(instances)}
    methods = {place: packer.solver(point.solver, point.label) for place, point in enumerate(solvers)}
    return plan, Cargo(packer.code(plugins), problems, methods)


def _budget(settings: Settings, instance: InstancePoint, solvers: list[SolverPoint]) -> Budget:
    with placed(f"{instance.place} ({instance.label})"):
        budget = settings.budget.on(instance.problem.size, instance.best_known)
    for point in solvers:
        with placed(f"{point.place} with {instance.place}"):
            check_pair(instance.problem, point.solver, budget)
    seconds = min(filter(None, [budget.cpu_seconds, budget.wall_seconds]), default=0)
    if settings.timeout_seconds and settings.timeout_seconds <= seconds and not budget.evaluations:
        message = "timeout_seconds is within the time budget, so a run that uses its budget will fail."
        warnings.warn(message, InputWarning, stacklevel=1)
    return budget


class _Keys:
    """Keys instances and solvers by content. Twins get keys of their own, so that each is really run."""

    def __init__(self, identities: Identities) -> None:
        self._identities = identities
        self._seen: Counter[str] = Counter()
        self._first: dict[str, str] = {}

    def instance(self, point: InstancePoint, budget: Budget, timeout: float | None) -> PlannedInstance:
        problem = point.problem
        hashes = {
            "data or options": digest(problem.fingerprint, self._identities.of(_state(problem))),
            "problem's source": self._identities.of(type(problem)),
        }
        if (twin := self._first.setdefault(digest(hashes), point.label)) != point.label:
            message = f"instances {twin!r} and {point.label!r} are the same, and will count twice."
            warnings.warn(message, InputWarning, stacklevel=1)
        return PlannedInstance(
            label=point.label,
            key=self._key(hashes),
            hashes=hashes,
            fingerprint=problem.fingerprint,
            problem=registry.name_of(type(problem)),
            file=str(problem.source) if problem.source else None,
            options=_as_json(point.options),
            maximize=problem.maximize,
            best_known=point.best_known,
            budget=budget.model_dump(exclude_none=True),
            timeout_seconds=timeout,
        )

    def solver(self, point: SolverPoint) -> PlannedSolver:
        solver = point.solver
        with placed(point.place):
            hashes = {
                "parameters": self._identities.of(dict(solver)),
                "source": self._identities.of(type(solver)),
                "files": self._identities.of(solver.content()),
            }
        return PlannedSolver(
            label=point.label,
            key=self._key(hashes),
            hashes=hashes,
            solver=registry.name_of(type(solver)),
            parameters=_as_json(dict(solver)),
            named_files=_named_files(solver),
        )

    def _key(self, hashes: dict[str, str]) -> str:
        content = digest(*hashes.values())
        self._seen[content] += 1
        return digest(content, self._seen[content])


def _state(problem: Problem) -> object:
    """What decides a problem's results, with the private attributes that the default `content` omits."""
    cls = type(problem)
    if cls.content is not Problem.content:
        return problem.content()
    private = {
        name: value
        for name, value in vars(problem).items()
        if name.startswith("_") and not isinstance(getattr(cls, name, None), cached_property)
    }
    return problem.content(), private


def _named_files(solver: Solver) -> dict[str, str]:
    hashes = {}
    for name, value in solver:
        with suppress(OSError):
            if isinstance(value, Path) and value.is_file() and value.stat().st_size <= MOST_FILE_BYTES:
                hashes[name] = hashlib.sha256(value.read_bytes()).hexdigest()
    return hashes


def _as_json(values: dict[str, Any]) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        return getattr(value, "__name__", None) or str(value)

    shown: dict[str, Any] = json.loads(json.dumps(values, default=plain, skipkeys=True), parse_constant=str)
    return shown
