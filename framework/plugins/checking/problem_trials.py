"""Trials of a problem's solutions and objective, made in the child process."""

import copy
import io
import math
import pickle
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from heurena.core.control.clock import Clock
from heurena.core.objectives import (
    as_objective,
    as_objectives,
    as_vector,
    as_vectors,
    as_violation,
    as_violations,
    same_objective,
)
from heurena.core.problem import Problem, forgives, goals_of
from heurena.core.vector import VectorProblem
from heurena.errors import InvalidSolution
from heurena.experiment.transport.packing import ScriptPickler
from heurena.hashing.digest import digest
from heurena.hooks.finding import given_hook, hook
from heurena.loading.instances import Source, load_all
from heurena.plugins.checking.report import Fault
from heurena.words import join_words

_SOLUTIONS = 50


@dataclass
class Recipe:
    """How to make the instance, so that each process makes its own."""

    problem: type[Problem] | Problem
    source: Source
    options: Mapping[str, Any]

    @cached_property
    def instance(self) -> Problem:
        if isinstance(self.problem, Problem):
            return self.problem
        return load_all(self.problem, self.source, self.options)[0]


@contextmanager
def stopwatch() -> Iterator[Clock]:
    clock = Clock()
    with clock.leaving_out_loading():
        yield clock


def show(problem: Problem, solution: Any) -> str:
    text = join_words(problem.to_list(solution))
    return f"[{text}]" if len(text) < 200 else f"[{text[:200].rpartition(' ')[0]} ...]"


def are_same(first: Any, second: Any) -> bool:
    """Of two objectives, or two lists of several."""
    return np.size(first) == np.size(second) and all(map(same_objective, np.ravel(first), np.ravel(second)))


def first_impression(recipe: Recipe) -> tuple[str, list[Any], Any]:
    """The instance's hash, a seeded start and its objective, which every process must agree on."""
    with stopwatch():
        problem = recipe.instance
        start = _draw(problem, 0)
        return problem.fingerprint, problem.to_list(start), _objective(problem, start)


def try_objective(recipe: Recipe) -> str:
    problem, scored = recipe.instance, []
    with stopwatch() as clock:
        for seed in range(_SOLUTIONS):
            solution = _draw(problem, seed)
            scored.append((solution, _objective(problem, copy.deepcopy(solution))))
            if seed and clock.wall() > 1:
                break
        for solution, objective in reversed(scored):
            if not are_same(objective, again := _objective(problem, solution)):
                evidence = f"{show(problem, solution)} scored {objective!r}, then {again!r}."
                raise Fault("unrepeatable-objective", evidence)
    return f"{len(scored)} random solutions are valid, and `evaluate` repeats itself and changes none."


def try_violation(recipe: Recipe) -> str | None:
    problem = recipe.instance
    if not given_hook(problem, "violation"):
        return None
    with stopwatch() as clock:
        found = []
        for seed in range(_SOLUTIONS):
            solution = _draw(problem, seed)
            first, again = (_violation(problem, copy.deepcopy(solution)) for _ in range(2))
            if not same_objective(first, again):
                evidence = f"The violation of {show(problem, solution)} was {first!r}, then {again!r}."
                raise Fault("unrepeatable-objective", evidence)
            found.append(first)
            if clock.wall() > 1:
                break
    return f"`violation` repeats itself; {found.count(0)} of {len(found)} random solutions are feasible."


def try_noise(recipe: Recipe) -> str | None:
    if not (noise := given_hook(recipe.instance, "noise")):
        return None
    first, again = (as_objective(noise(1.0, np.random.default_rng(0))) for _ in range(2))
    if first != again:
        raise Fault("unseeded-noise", f"One seed turned 1 into {first!r}, then into {again!r}.")
    return "One seed gives one noise."


def try_batches(recipe: Recipe) -> str | None:
    problem = recipe.instance
    if not (isinstance(problem, VectorProblem) and problem.vectorized):
        return None
    with stopwatch():
        # Not as many points as variables, so that a sum along the wrong axis cannot have the right shape.
        drawn = [_draw(problem, seed) for seed in range(7 + (problem.dimension == 7))]
        singly = np.array([np.append(_objective(problem, x), _violation(problem, x)) for x in drawn])
        if not len(points := np.array(drawn)[(good := np.isfinite(singly).all(axis=1))]):
            return None
        try:
            values, goals = problem.evaluate_many(points.copy()), goals_of(problem)
            objectives = (
                as_vectors(values, len(points), goals) if goals else as_objectives(values, len(points))
            )
            violations = np.zeros(len(points))
            if given_hook(problem, "violation"):
                violations = as_violations(problem.violation_many(points.copy()), len(points))
        except InvalidSolution as fault:
            raise Fault("batch-differs", str(fault)) from None
    batch = np.column_stack([objectives, violations]).tolist()
    for point, alone, together in zip(points, singly[good].tolist(), batch, strict=True):
        for one, other in zip(alone, together, strict=True):
            if not same_objective(one, other):
                raise Fault(
                    "batch-differs", f"{show(problem, point)} gives {one!r}, but in a batch {other!r}."
                )
    return "A batch gets the values that its points get one by one."


def try_writing(recipe: Recipe) -> str | None:
    problem = recipe.instance
    with stopwatch():
        solution = _draw(problem, 0)
        # The default reader knows only arrays of numbers, and a problem need not have another.
        if type(problem).from_list is Problem.from_list:
            return None
        written = problem.to_list(solution)
        try:
            read = problem.from_list(written)
            valid = problem.validate(read)
        except InvalidSolution as fault:
            raise Fault("unreadable-solution", f"{show(problem, solution)} is refused: {fault}") from None
        if problem.to_list(read := read if valid is None else valid) != written:
            raise Fault("unreadable-solution", f"{show(problem, solution)} reads as {show(problem, read)}.")
    return "A solution reads back as it was written."


def try_travel(recipe: Recipe) -> str:
    with stopwatch():
        try:
            ScriptPickler(packed := io.BytesIO()).dump(recipe.instance)
            pickle.loads(packed.getvalue())
        except Exception as error:
            raise Fault("cannot-travel", f"The instance cannot be pickled: {error}") from None
    return "The instance can be sent to workers."


def _draw(problem: Problem, seed: int) -> Any:
    solution, twin = (problem.random_solution(np.random.default_rng(seed)) for _ in range(2))
    if problem.to_list(solution) != problem.to_list(twin):
        raise Fault("unseeded-start", f"One seed gave {show(problem, solution)}, then {show(problem, twin)}.")
    try:
        valid = problem.validate(solution)
    except InvalidSolution as fault:
        raise Fault("invalid-random-solution", f"`validate` refuses a random solution: {fault}") from None
    return solution if valid is None else valid


def _violation(problem: Problem, solution: Any) -> float:
    """Infinity if it fails and the problem forgives that."""
    violation = math.nan
    with suppress(*(Exception,) * forgives(problem)):
        violation = as_violation(hook(problem, "violation")(solution))
    if math.isnan(violation) and not forgives(problem):
        raise Fault("not-a-number", f"`violation` gave nan for {show(problem, solution)}.")
    return math.inf if math.isnan(violation) else violation


def _objective(problem: Problem, solution: Any) -> Any:
    """One number, or a list of several."""
    original = copy.deepcopy(solution)
    before = digest(problem.to_list(solution))
    value = None
    with suppress(*(Exception,) * forgives(problem)):
        value = problem.evaluate(solution)
    if digest(problem.to_list(solution)) != before:
        evidence = f"`evaluate` changed {show(problem, original)} into {show(problem, solution)}."
        raise Fault("changes-solution", evidence)
    goals = goals_of(problem)
    objective: Any = [math.nan] * len(goals.names) if goals else math.nan
    with suppress(InvalidSolution):
        objective = as_vector(value, goals).tolist() if goals else as_objective(value)
    feasible = not _violation(problem, copy.deepcopy(solution))
    if not np.isfinite(objective).all() and (forgives(problem) or not feasible):
        return np.full_like(objective, math.inf).tolist()
    if not np.isfinite(objective).all():
        wanted = f" It must give {len(goals.names)} numbers, one for each objective." if goals else ""
        raise Fault("not-a-number", f"`evaluate` gave {value!r:.60} for {show(problem, solution)}.{wanted}")
    if goals:
        return objective
    optimum = objective if problem.optimum is None or not feasible else problem.optimum
    if (objective > optimum) == problem.maximize and not same_objective(objective, optimum):
        raise Fault("beats-optimum", f"A random solution scores {objective!r}; the optimum is {optimum!r}.")
    return objective
