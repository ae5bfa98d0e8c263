"""From a name to the solver and instance that are tried."""

import os
import re
import sys
import traceback
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from heurena.core.problem import Problem
from heurena.core.solver import Solver
from heurena.core.vector import VectorProblem
from heurena.errors import InputError, InvalidSolution, unknown
from heurena.hashing.sources import PLUGIN_PREFIX
from heurena.hooks.finding import hook
from heurena.loading import registry
from heurena.loading.instances import Source, load_all
from heurena.loading.solving import ProblemLike, SolverLike, as_problem, as_solver
from heurena.plugins.checking.advice import SAY_VECTORS
from heurena.plugins.checking.problem_checks import check_problem
from heurena.plugins.checking.problem_trials import Recipe
from heurena.plugins.checking.report import CheckReport, Fault
from heurena.plugins.checking.solver_checks import SolverCheck, first_budgets, refusal
from heurena.plugins.checking.trial_main import users_part

_FOR_VECTORS = "classic"
# No built-in sequence problem has several objectives unless it is asked to.
_TWO_OBJECTIVES = {"pareto": "length level"}


def check(
    subject: SolverLike | ProblemLike,
    *,
    problem: ProblemLike | None = None,
    instance: Source = None,
    parameters: Mapping[str, Any] | None = None,
    options: Mapping[str, Any] | None = None,
    plugins: Iterable[str | os.PathLike[str]] = (),
) -> CheckReport:
    """Try a solver or a problem, in child processes, and report its faults with advice.

    Unless `problem` says otherwise, a solver is tried on a problem from its own file, or else on the
    first that it takes. Without `instance`, the problem's first built-in one is used.
    """
    files = [str(module.__file__) for module in registry.load_plugins(plugins)]
    solver, own = _sorted_out(subject)
    reports = []
    if solver is None and (problem is not None or parameters):
        raise InputError("a problem is checked on its own, with no --problem or --set. Use --option.")
    if solver is not None:
        reports.append(_check_solver(_made(solver, parameters), problem, instance, options or {}, files))
    if own is not None and problem is None:
        reports.append(_check_problem(own, instance, options or {}, files))
    return CheckReport(
        " and ".join(report.subject for report in reports),
        passed=tuple(text for report in reports for text in report.passed),
        skipped=tuple(text for report in reports for text in report.skipped),
        findings=tuple(finding for report in reports for finding in report.findings),
        notes=tuple(text for report in reports for text in report.notes),
    )


def _sorted_out(subject: Any) -> tuple[Any, Any]:
    """The subject as a solver and as a problem. One name may stand for both."""
    if not isinstance(subject, str):
        kind = registry.kind_of(subject if isinstance(subject, type) else type(subject))
        return (subject, None) if kind == "solver" else (None, subject)
    solvers, problems = registry.names("solver"), registry.names("problem")
    if subject not in (*solvers, *problems):
        message = unknown("solver or problem", subject, [*solvers, *problems])
        raise InputError(f"{message} For one of your own, add --plugin FILE.")
    return (
        registry.find("solver", subject) if subject in solvers else None,
        registry.find("problem", subject) if subject in problems else None,
    )


def _made(solver: SolverLike, parameters: Mapping[str, Any] | None) -> Solver:
    try:
        return as_solver(solver, parameters)
    except InputError as error:
        hint = " Give it with --set KEY=VALUE." if str(error).endswith("is required.") else ""
        raise InputError(f"{error}{hint}") from None


def _check_problem(
    problem: type[Problem] | Problem, source: Source, options: Mapping[str, Any], files: Sequence[str]
) -> CheckReport:
    cls = problem if isinstance(problem, type) else type(problem)
    title = f"problem {registry.name_of(cls)!r}"
    try:
        loaded = _instance(problem, source, options)
    except InvalidSolution as error:
        fault = Fault("invalid-random-solution", str(error))
        return CheckReport(title, findings=(fault.finding,))
    except InputError as error:
        # With a file the fault may be the file's, which is bad input; a built-in instance has no excuse.
        if error.__cause__ is None or (source is not None and source not in cls.builtin_names()):
            raise
        lines = users_part("".join(traceback.format_exception(error.__cause__)))
        return CheckReport(title, findings=(Fault("problem-crash", "It does not load.", lines).finding,))
    recipe = Recipe(problem, source or next(iter(cls.builtin_names()), None), options)
    return check_problem(recipe, _plugin_files(files, cls), title + f" on {loaded.name}" * bool(loaded.name))


def _check_solver(
    solver: Solver,
    problem: ProblemLike | None,
    source: Source,
    options: Mapping[str, Any],
    files: Sequence[str],
) -> CheckReport:
    title = f"solver {registry.name_of(type(solver))!r}"
    reasons = []
    for candidate in _candidates(solver) if problem is None else [problem]:
        try:
            loaded = _instance(candidate, source, options)
        except InputError as error:
            reasons.append(str(error))
            continue
        if all(refusals := [refusal(loaded, solver, budget) for budget in first_budgets(solver)]):
            reasons.append(str(refusals[0]))
            continue
        where = " ".join(filter(None, [repr(registry.name_of(type(loaded))), f"({loaded.name})"]))
        plugins = _plugin_files(files, type(solver), type(loaded))
        report = SolverCheck(loaded, solver, plugins).report(
            f"{title} on problem {where.removesuffix(' ()')}"
        )
        if problem is None and source is None and _may_be_for_vectors(solver, loaded, report):
            on_vectors = _check_solver(solver, _FOR_VECTORS, None, {}, files)
            return replace(on_vectors, notes=(SAY_VECTORS, *on_vectors.notes))
        return report
    if problem is None and not options and hook(solver, "multi_objective") and solver.takes(_line()):
        return _check_solver(solver, _line(), source, _TWO_OBJECTIVES, files)
    reason = reasons[0] if reasons else f"{title} takes no known problem. Add its problem with --plugin."
    raise InputError(reason if problem else f"{reason} Say what to try it on with --problem and --instance.")


def _may_be_for_vectors(solver: Solver, tried: Problem, report: CheckReport) -> bool:
    """A solver that does not say what it takes is first tried on a sequence. It then asks for the bounds."""
    asked = (re.search(r"no attribute '(lower|upper|dimension)'", each.traceback) for each in report.findings)
    return (
        any(asked)
        and not isinstance(tried, VectorProblem)
        and solver.takes(registry.find("problem", _FOR_VECTORS))
    )


def _line() -> type[Problem]:
    line: type[Problem] = registry.find("problem", "line")
    return line


def _candidates(solver: Solver) -> Iterator[type[Problem]]:
    neighbours = registry.defined_in("problem", [type(solver).__module__])
    return (problem for _, problem in registry.usable_problems(*neighbours) if solver.takes(problem))


def _instance(problem: ProblemLike, source: Source, options: Mapping[str, Any]) -> Problem:
    if isinstance(problem, Problem):
        return as_problem(problem, source, options)
    cls: type[Problem] = registry.find("problem", problem) if isinstance(problem, str) else problem
    source = source or next(iter(cls.builtin_names()), None)
    if source is None:
        raise InputError(f"problem {registry.name_of(cls)!r} has no built-in instance. Give --instance FILE.")
    return load_all(cls, source, options)[0]


def _plugin_files(given: Sequence[str], *classes: type) -> list[str]:
    """The files given now, and those of earlier calls that the classes come from."""
    modules = (base.__module__ for cls in classes for base in reversed(cls.__mro__))
    earlier = (str(sys.modules[name].__file__) for name in modules if name.startswith(PLUGIN_PREFIX))
    return list(dict.fromkeys([*given, *earlier]))
