"""Compare metaheuristics on solution quality and CPU time.

Solvers, problems and a budget go into a `Study`, or results made elsewhere into `compare`. Out comes an
`Analysis` with a verdict, tables and figures. docs/architecture.md shows the way between.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from heurena import moved

if TYPE_CHECKING:
    from heurena.analysis import Analysis, AnalysisOptions
    from heurena.core.budget import Budget
    from heurena.core.explanation import Explanation
    from heurena.core.function import function
    from heurena.core.parameters import Parameters
    from heurena.core.problem import Problem
    from heurena.core.result import Result
    from heurena.core.run import Run
    from heurena.core.sequence import SequenceProblem
    from heurena.core.solver import Solver
    from heurena.core.vector import VectorProblem
    from heurena.errors import InputError, InputWarning, InvalidSolution, RunFailed
    from heurena.experiment import Study, StudyResults, replay, report
    from heurena.fronts.front import Front
    from heurena.hooks.finding import hook
    from heurena.importers import compare
    from heurena.loading.instances import load
    from heurena.loading.registry import register
    from heurena.loading.solving import evaluate, solve
    from heurena.plugins import catalogue, check, new

__all__ = [
    "Analysis",
    "AnalysisOptions",
    "Budget",
    "Explanation",
    "Front",
    "InputError",
    "InputWarning",
    "InvalidSolution",
    "Parameters",
    "Problem",
    "Result",
    "Run",
    "RunFailed",
    "SequenceProblem",
    "Solver",
    "Study",
    "StudyResults",
    "VectorProblem",
    "catalogue",
    "check",
    "compare",
    "evaluate",
    "function",
    "hook",
    "load",
    "new",
    "register",
    "replay",
    "report",
    "solve",
]

sys.meta_path.append(moved.Finder())

# Names load on first use: `heurena --help` and the workers should not pay for pandas, SciPy or Numba.
_HOMES = {
    "analysis": ("Analysis", "AnalysisOptions"),
    "core.budget": ("Budget",),
    "core.explanation": ("Explanation",),
    "loading.instances": ("load",),
    "core.parameters": ("Parameters",),
    "core.problem": ("Problem",),
    "core.sequence": ("SequenceProblem",),
    "loading.registry": ("register",),
    "core.result": ("Result",),
    "core.run": ("Run",),
    "loading.solving": ("evaluate", "solve"),
    "core.solver": ("Solver",),
    "core.function": ("function",),
    "core.vector": ("VectorProblem",),
    "errors": ("InputError", "InputWarning", "InvalidSolution", "RunFailed"),
    "experiment": ("Study", "StudyResults", "replay", "report"),
    "fronts.front": ("Front",),
    "hooks.finding": ("hook",),
    "importers": ("compare",),
    "plugins": ("catalogue", "check", "new"),
}


def _load(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("heurena")
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"heurena.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module 'heurena' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if TYPE_CHECKING:
    __version__: str
else:
    __getattr__ = _load
