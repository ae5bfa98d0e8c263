"""One instance at a time: solve it, or score a given sequence. Studies make their objects here too."""

import inspect
import os
import re
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError
from threadpoolctl import threadpool_limits

from heurena.core.budget import Budget
from heurena.core.objectives import as_objective, as_vector
from heurena.core.problem import Problem, goals_of
from heurena.core.referee import perform
from heurena.core.result import Result
from heurena.core.sequence import SequenceProblem
from heurena.core.solver import Solver
from heurena.core.vector import VectorProblem, good_enough
from heurena.errors import NOT_COMPILED, InputError, InputWarning, InvalidSolution, RunFailed
from heurena.hooks.finding import check_hooks, hook
from heurena.loading import registry
from heurena.loading.instances import Source, load
from heurena.loading.plugin_imports import offering_plugins

ProblemLike = str | type[Problem] | Problem
SolverLike = str | type[Solver] | Solver

_FILE_NAME = re.compile(r"\S+\.[A-Za-z]\w*")


def solve(
    problem: ProblemLike,
    instance: Source = None,
    *,
    solver: SolverLike | None = None,
    parameters: Mapping[str, Any] | None = None,
    options: Mapping[str, Any] | None = None,
    plugins: Iterable[str | os.PathLike[str]] = (),
    evaluations: int | None = None,
    cpu_seconds: float | None = None,
    wall_seconds: float | None = None,
    target: float | None = None,
    seed: int = 1,
) -> Result:
    """Run one solver once, in this process. A failed run raises `RunFailed`; an infeasible one warns.

    `parameters` go to the solver and `options` to the problem. Given no limit, the solver's default
    budget applies, and a proven optimum ends the run.
    """
    if not 0 <= seed < 2**63:
        raise InputError(f"seed = {seed}: give a whole number from 0 to 2^63 - 1.")
    limits = {"evaluations": evaluations, "cpu_seconds": cpu_seconds, "wall_seconds": wall_seconds}
    budget = Budget.checked(limits | {"target": target}, "budget")
    registry.load_plugins(plugins)
    loaded = as_problem(problem, instance, options)
    check_hooks([loaded])
    if solver is None and not (parameters or budget.finite or target is not None):
        quick = hook(loaded, "quick_solver")
        solver = quick if quick in registry.names("solver") else None
    chosen = as_solver(default_solver(loaded) if solver is None else solver, parameters)
    if not budget.finite:
        goal = good_enough(loaded, loaded.optimum) if target is None and not goals_of(loaded) else target
        budget = chosen.default_budget(loaded).model_copy(update={"target": goal})
    check_pair(loaded, chosen, budget)
    with threadpool_limits(1), offering_plugins():
        result = perform(loaded, chosen, budget, seed, registry.name_of(type(chosen)))
    if result.status == "infeasible":
        warnings.warn(f"solver {result.solver!r}: {result.error}", InputWarning, stacklevel=2)
    elif result.error and result.error.startswith(NOT_COMPILED):
        raise RunFailed(result.error)
    elif result.status != "ok":
        raise RunFailed(
            f"solver {result.solver!r} failed on {loaded.name or 'the instance'}.\n{result.error}"
        )
    return result


def evaluate(
    problem: ProblemLike,
    instance: Source = None,
    *,
    sequence: str | os.PathLike[str] | Iterable[Any],
    options: Mapping[str, Any] | None = None,
    plugins: Iterable[str | os.PathLike[str]] = (),
) -> Any:
    """The objective of a sequence that is written in the instance's own names, or of the one in a file.

    Several objectives come as a tuple.
    """
    registry.load_plugins(plugins)
    loaded = as_problem(problem, instance, options)
    value = loaded.evaluate(as_solution(loaded, sequence))
    return tuple(as_vector(value, goals).tolist()) if (goals := goals_of(loaded)) else as_objective(value)


def default_solver(problem: Problem) -> str:
    """The problem's own, unless that takes one objective and the problem has several."""
    usual = problem.default_solver
    if not goals_of(problem) or hook(registry.find("solver", usual), "multi_objective") is not False:
        return usual
    if isinstance(problem, SequenceProblem):
        return "pareto-search"
    return "nsga2" if isinstance(problem, VectorProblem) else "random"


def as_solution(problem: Problem, sequence: str | os.PathLike[str] | Iterable[Any]) -> Any:
    """The valid solution that is given. Text names a file if there is one and it is no solution itself."""
    place = sequence if isinstance(sequence, os.PathLike) else problem.source or problem.name
    try:
        if isinstance(sequence, os.PathLike):
            solution = hook(problem, "read_solution")(Path(sequence))
        else:
            solution = problem.from_list(sequence)
        valid = problem.validate(solution)
    except InvalidSolution as fault:
        if isinstance(sequence, str) and os.path.isfile(sequence):
            return as_solution(problem, Path(sequence))
        hint = (
            " Nor is there such a file."
            if isinstance(sequence, str) and _FILE_NAME.fullmatch(sequence)
            else ""
        )
        raise InvalidSolution(f"{place or type(problem).__name__}: {fault}{hint}") from None
    return solution if valid is None else valid


def check_pair(problem: Problem, solver: Solver, budget: Budget) -> None:
    """Refuse a solver that cannot work on this instance, before anything runs."""
    name, kind = registry.name_of(type(solver)), registry.name_of(type(problem))
    if not solver.takes(type(problem)):
        raise InputError(f"solver {name!r} does not take problem {kind!r}. `heurena list` shows what fits.")
    try:
        _check_objectives(problem, solver, budget)
        solver.check_fit(problem, budget)
    except InputError as error:
        raise InputError(f"solver {name!r} on {problem.name or kind}: {error}") from None


def _check_objectives(problem: Problem, solver: Solver, budget: Budget) -> None:
    needs_several = hook(solver, "multi_objective")
    if not (goals := goals_of(problem)):
        if needs_several:
            raise InputError("it needs several objectives, and this problem has one.")
    elif needs_several is False:
        raise InputError(
            f"it takes one objective, and this problem has {len(goals.names)} objectives "
            f"({', '.join(goals.names)}). Take a solver for fronts, such as {default_solver(problem)}."
        )
    elif budget.target is not None:
        raise InputError("a front has no one value that could reach a target. Leave the target out.")
    elif hook(problem, "is_noisy"):
        raise InputError("noise is not supported with several objectives.")


def as_problem(problem: ProblemLike, instance: Source, options: Mapping[str, Any] | None) -> Problem:
    if not isinstance(problem, Problem):
        loaded: Problem = load(problem, instance, **(options or {}))
        return loaded
    if instance is not None or options:
        raise InputError("the problem is already an instance, so it takes no other instance and no options.")
    return problem


def as_solver(solver: SolverLike, parameters: Mapping[str, Any] | None, context: Any = None) -> Solver:
    if isinstance(solver, Solver):
        return as_solver(type(solver), dict(solver) | dict(parameters), context) if parameters else solver
    cls: type[Solver] = registry.find("solver", solver) if isinstance(solver, str) else solver
    place = f"solver {registry.name_of(cls)!r}"
    if inspect.isabstract(cls):
        raise InputError(f"{place} must define `solve(self, run)`.")
    if not cls.__pydantic_custom_init__:
        return cls.checked(parameters or {}, place, context=context)
    try:
        return cls.checked(_as_arguments(cls, parameters or {}, place), place, context=context)
    except TypeError as error:
        raise InputError(f"{place}: {error}. Give the arguments of its `__init__` as parameters.") from None


def _as_arguments(cls: type[Solver], values: Mapping[str, Any], place: str) -> dict[str, Any]:
    """The command line gives text, which a plain `__init__` gets in the type of the argument's default."""
    arguments = dict(values)
    for name, argument in inspect.signature(cls.__init__).parameters.items():
        kinds = [kind for kind in (bool, int, float) if kind in (argument.annotation, type(argument.default))]
        if kinds and isinstance(text := values.get(name), str):
            try:
                arguments[name] = TypeAdapter(kinds[-1]).validate_python(text)
            except ValidationError:
                raise InputError(
                    f"{place}: {name} = {text!r}: give a value of type {kinds[-1].__name__}."
                ) from None
    return arguments
