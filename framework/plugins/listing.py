"""The catalogue: every solver and problem that is known, and every plugin that is broken."""

import inspect
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache
from typing import Any

from heurena.core.problem import Problem, goals_of
from heurena.core.solver import Solver
from heurena.errors import InputError, unknown
from heurena.hashing.revisions import is_ours
from heurena.hooks.finding import hook
from heurena.hooks.guessing import are_objectives
from heurena.loading import registry
from heurena.loading.instances import load
from heurena.plugins.fields import Setting, settings_of


@dataclass(frozen=True)
class SolverEntry:
    description: str
    problems: tuple[str, ...]
    parameters: tuple[Setting, ...]


@dataclass(frozen=True)
class ProblemEntry:
    description: str
    maximize: bool
    default_solver: str
    solvers: tuple[str, ...]
    instances: tuple[str, ...]
    options: tuple[Setting, ...]


@dataclass(frozen=True)
class Broken:
    """A `solver` or `problem` by its name, or a plugin `file` by its path, that cannot be used."""

    kind: str
    name: str
    error: str


@dataclass(frozen=True, repr=False)
class Catalogue:
    """Solvers and problems by name. It prints as `heurena list` does."""

    solvers: dict[str, SolverEntry]
    problems: dict[str, ProblemEntry]
    broken: tuple[Broken, ...]

    def to_json(self) -> dict[str, Any]:
        """What `list --json` prints."""
        return asdict(self)

    def __repr__(self) -> str:
        from heurena.plugins.listing_text import catalogue_text

        return catalogue_text(self)


def catalogue(name: str | None = None, *, plugins: Iterable[str | os.PathLike[str]] = ()) -> Catalogue:
    """Describe every solver and problem, or those called `name`. A broken plugin is listed, not raised."""
    broken = [
        Broken("file", str(path), str(outcome))
        for path, outcome in registry.try_plugins(plugins).items()
        if isinstance(outcome, InputError)
    ]
    problems: dict[str, type[Problem]] = _usable("problem", broken)
    solvers: dict[str, type[Solver]] = _usable("solver", broken)
    solver_entries, problem_entries = {}, {}
    for key, solver in solvers.items():
        try:
            solver_entries[key] = _solver_entry(solver, problems)
        except Exception as error:
            broken.append(_undescribed("solver", key, error))
    for key, problem in problems.items():
        try:
            takers = tuple(solver for solver, entry in solver_entries.items() if key in entry.problems)
            problem_entries[key] = _problem_entry(problem, takers)
        except Exception as error:
            broken.append(_undescribed("problem", key, error))
    whole = Catalogue(solver_entries, problem_entries, tuple(broken))
    return whole if name is None else _only(name, whole)


def _usable(kind: registry.Kind, broken: list[Broken]) -> dict[str, Any]:
    found = {}
    for name in registry.names(kind):
        try:
            cls = registry.find(kind, name)
            if inspect.isabstract(cls):
                missing = " and ".join(f"`{method}`" for method in sorted(cls.__abstractmethods__))
                raise InputError(f"the {kind} {name!r} must define {missing}.")
            found[name] = cls
        except InputError as error:
            broken.append(Broken(kind, name, str(error)))
    return found


def _undescribed(kind: str, name: str, error: Exception) -> Broken:
    return Broken(kind, name, f"the {kind} {name!r} is broken: {type(error).__name__}: {error}")


def _solver_entry(solver: type[Solver], problems: dict[str, type[Problem]]) -> SolverEntry:
    taken = tuple(name for name, problem in problems.items() if _suits(solver, problem))
    return SolverEntry(_summary(solver), taken, settings_of(solver))


def _suits(solver: type[Solver], problem: type[Problem]) -> bool:
    """A problem that has several objectives only by an option suits solvers of both kinds."""
    always = _has_front(problem)
    sometimes = always or not {"objectives", "pareto"}.isdisjoint(problem.Options.model_fields)
    unfit = {True: not sometimes, False: always, None: False}[hook(solver, "multi_objective")]
    return solver.takes(problem) and not unfit


@cache
def _has_front(problem: type[Problem]) -> bool:
    """Without the keyword `hooks`, only an instance shows whether `objectives` is meant for Heurena."""
    if not are_objectives(hook(problem, "objectives")):
        return False
    with suppress(Exception):
        return is_ours(problem.__module__) or goals_of(load(problem)) is not None
    return True


def _problem_entry(problem: type[Problem], solvers: tuple[str, ...]) -> ProblemEntry:
    return ProblemEntry(
        description=_summary(problem),
        maximize=all(problem.maximize)
        if isinstance(problem.maximize, list | tuple)
        else bool(problem.maximize),
        default_solver=problem.default_solver,
        solvers=solvers,
        instances=tuple(map(str, problem.builtin_names())),
        options=settings_of(problem.Options),
    )


def _summary(cls: type) -> str:
    """The first paragraph of the class's own docstring."""
    return " ".join(inspect.cleandoc(cls.__doc__ or "").partition("\n\n")[0].split())


def _only(name: str, whole: Catalogue) -> Catalogue:
    solvers = {key: entry for key, entry in whole.solvers.items() if key == name}
    problems = {key: entry for key, entry in whole.problems.items() if key == name}
    broken = tuple(entry for entry in whole.broken if entry.kind == "file" or entry.name == name)
    if not (solvers or problems):
        faults = " ".join(entry.error for entry in broken)
        raise InputError(faults or unknown("solver or problem", name, [*whole.solvers, *whole.problems]))
    return Catalogue(solvers, problems, broken)
