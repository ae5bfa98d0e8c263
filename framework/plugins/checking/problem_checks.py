"""Which trials a problem is put through."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from heurena.core.objectives import as_vector
from heurena.core.problem import goals_of
from heurena.core.sequence import SequenceProblem
from heurena.hooks.finding import doubts, hook, unlisted
from heurena.plugins.checking.problem_trials import (
    Recipe,
    are_same,
    first_impression,
    stopwatch,
    try_batches,
    try_noise,
    try_objective,
    try_travel,
    try_violation,
    try_writing,
)
from heurena.plugins.checking.report import CheckReport, Fault
from heurena.plugins.checking.trial_process import Crashed, Overdue, TrialProcess

_ALLOWANCE_SECONDS = 20


def check_problem(recipe: Recipe, plugins: Sequence[str], subject: str) -> CheckReport:
    """Each trial rests on those before it, so the first fault ends the check."""
    passed: list[str] = []
    notes: list[str] = []
    try:
        for sentence in _trials(recipe, plugins, notes):
            passed += [sentence] if sentence else []
    except Fault as found:
        fault = found
    except Crashed as crash:
        fault = Fault("problem-crash", *crash.args)
    except Overdue:
        fault = Fault("problem-hangs", f"A trial was still running after {_ALLOWANCE_SECONDS} seconds.")
    else:
        return CheckReport(subject, tuple(passed), notes=tuple(notes))
    return CheckReport(subject, tuple(passed), findings=(fault.finding,), notes=tuple(notes))


def _trials(recipe: Recipe, plugins: Sequence[str], notes: list[str]) -> Iterator[str | None]:
    with TrialProcess(recipe, plugins, hash_seed=1) as process:
        notes += process.call(_advice_on_hooks, allowance=_ALLOWANCE_SECONDS)
        content, start, objective = process.call(first_impression, allowance=_ALLOWANCE_SECONDS)
        for trial in (
            try_objective,
            try_violation,
            try_noise,
            try_batches,
            try_writing,
            try_travel,
            _try_any_evaluator,
        ):
            yield process.call(trial, allowance=_ALLOWANCE_SECONDS)
    with TrialProcess(recipe, plugins, hash_seed=2) as process:
        other_content, other_start, other = process.call(first_impression, allowance=_ALLOWANCE_SECONDS)
    if other_content != content:
        raise Fault("unstable-instance", "The instance has other data when another process makes it.")
    if other_start != start:
        raise Fault("unseeded-start", "One seed gives another random solution in another process.")
    if not are_same(objective, other):
        evidence = f"One solution scores {objective!r}, and in another process {other!r}."
        raise Fault("unrepeatable-objective", evidence)
    yield "Another process gets the same instance, start and objective."


def _advice_on_hooks(recipe: Recipe) -> list[str]:
    with stopwatch():
        return [*doubts(recipe.instance), *unlisted(recipe.instance)]


def _try_any_evaluator(recipe: Recipe) -> str | None:
    with stopwatch():
        problem = recipe.instance
        if not isinstance(problem, SequenceProblem):
            return None
        if goals_of(problem):
            return _try_evaluators(problem)
        if problem.evaluator() is None:
            return _try_parts(problem) if problem.partial else None
        from heurena.plugins.checking.evaluator_trials import try_evaluator
    return try_evaluator(recipe)


def _try_evaluators(problem: SequenceProblem) -> str | None:
    """Each of several objectives is tried as a problem of its own."""
    from heurena.plugins.checking.evaluator_trials import try_evaluator

    if not (evaluators := hook(problem, "evaluators")()):
        return None
    if len(evaluators) != (count := len(hook(problem, "objectives"))):
        raise Fault("problem-crash", f"`evaluators` gave {len(evaluators)} for {count} objectives.")
    for place in range(len(evaluators)):
        try_evaluator(Recipe(_OneObjective(problem, place), None, {}))
    return "The evaluator of each objective agrees with `evaluate`."


class _OneObjective(SequenceProblem):
    def __init__(self, problem: SequenceProblem, place: int) -> None:
        self._problem, self._place = problem, place
        self.items, self.names = problem.items, problem.names

    def evaluate(self, solution: Any) -> float:
        goals = goals_of(self._problem)
        assert goals is not None
        return as_vector(self._problem.evaluate(solution), goals).item(self._place)

    def evaluator(self) -> Any:
        return (hook(self._problem, "evaluators")() or ())[self._place]


def _try_parts(problem: SequenceProblem) -> str:
    whole = problem.validate(problem.random_solution(np.random.default_rng(0)))
    for length in {1, (len(whole) + 1) // 2, max(len(whole) - 1, 1)}:
        if not math.isfinite(value := problem.evaluate(whole[:length].copy())):
            raise Fault("not-a-number", f"`evaluate` gave {value} for a partial sequence of {length} items.")
    return "`evaluate` takes partial sequences."
