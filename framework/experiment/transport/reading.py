"""Which of the user's values a run may read. Only those must reach the workers."""

from collections.abc import Iterable, Iterator
from types import CellType, FunctionType, ModuleType
from typing import Any

from heurena.core.problem import Problem
from heurena.core.solver import Solver
from heurena.hashing.revisions import is_ours
from heurena.hooks.declaring import GUIDE_SOLVERS
from heurena.user_code.anatomy import members_of
from heurena.user_code.reach import Reach

# What Heurena uses only before a study's runs or after them.
_OUTSIDE_RUNS = {
    *("Options", "read", "builtin", "builtin_names", "starter_file", "content", "read_solution"),
    *("draw", "explain", "measures_of", "what_was_read", "reference_front"),
    *("takes", "check_fit", "default_budget", "tuning_space"),
}
# What solvers read of a problem, though its base class has no such member.
_OPTIONAL = ("items", "lower", "upper", "priorities", "prefix_bounds", *GUIDE_SOLVERS)


def read_in_runs(subject: Problem | Solver, solvers: Iterable[Solver] = ()) -> Reach:
    """What the runs of a solver, or those of these solvers on an instance, may read through it."""
    names = {name for base in type(subject).__mro__ if is_ours(base.__module__) for name in dir(base)}
    names = {name for name in names - _OUTSIDE_RUNS if not name.startswith("__")}
    if isinstance(subject, Problem):
        names.update(_OPTIONAL, *(read_in_runs(solver).named for solver in solvers))
    else:
        names.update(type(subject).model_fields)
    return Reach(subject, names, by_name=lambda cls: issubclass(cls, Problem | Solver))


def names_and_values(reach: Reach) -> Iterator[tuple[str, Any]]:
    """The values that are read under names of the user's, those nearest to the root first."""
    for holder, name in reach.read.values():
        if isinstance(holder, dict) and name in holder:
            yield name, holder[name]
        elif isinstance(holder, ModuleType):
            yield name, vars(holder)[name]
        elif not is_ours(getattr(holder, "__module__", None)):
            yield f"{getattr(holder, '__name__', type(holder).__name__)}.{name}", members_of(holder)[name]
    for function, _ in reach.values.values():
        if isinstance(function, FunctionType):
            cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
            yield from ((name, cell.cell_contents) for name, cell in cells if cell != CellType())
