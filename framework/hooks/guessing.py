"""What a member means in a class without the keyword `hooks`, so that programs of both releases still work.

Most members of the author's own differ from the hook in their type or signature. The others are tried out,
and whatever such a trial does to the problem is undone. In a case of doubt the member is the author's own.
"""

import inspect
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from heurena.hashing.revisions import is_ours
from heurena.hashing.sources import is_local
from heurena.user_code.generators import seeded_globals
from heurena.user_code.reach import Reach
from heurena.user_code.snapshot import Snapshot

_ARGUMENTS = {
    **dict.fromkeys(["evaluators", "usage", "end_bounds", "optimal_by_method"], 0),
    **dict.fromkeys(["reference_front", "what_was_read", "starter_file"], 0),
    **dict.fromkeys(["violation", "measures_of", "read_solution", "tuning_space"], 1),
    **dict.fromkeys(["pattern_evaluator", "thorough_evaluator"], 1),
    "noise": 2,
}
_TRIED_SOLUTIONS = 3


class Guess(NamedTuple):
    """Whether a member is meant for Heurena. `doubt` is the reason why that is not certain."""

    is_hook: bool
    doubt: str = ""


HOOK, OWN = Guess(True), Guess(False)


def has_its_form(subject: Any, name: str, member: Any) -> bool:
    """Whether the member has the hook's type, or takes its arguments."""
    if name in _ARGUMENTS:
        unbound = isinstance(subject, type) and inspect.isfunction(inspect.getattr_static(subject, name))
        return _takes(member, _ARGUMENTS[name] + unbound)
    if name == "objectives":
        return are_objectives(member)
    if name == "heat":
        return isinstance(member, Real) and _is_a(subject, "SequenceProblem")
    if name == "failures":
        return isinstance(member, str) and member in ("fail", "worst")
    if name == "multi_objective":
        cls: Any = subject if isinstance(subject, type) else type(subject)
        is_parameter = name in cls.model_fields or name in inspect.signature(cls.__init__).parameters
        return isinstance(member, bool | None) and not is_parameter
    if name in ("quick_solver", "default_instance"):
        return isinstance(member, str | None)
    return name in ("is_constrained", "is_noisy", "has_front") and isinstance(member, int | np.bool_)


def are_objectives(named: Any) -> bool:
    """Whether this names several objectives, perhaps with their directions."""
    if not isinstance(named, list | tuple | dict) or len(named) < 2:
        return False
    return all(
        isinstance(text, str) for text in [*named, *(named.values() if isinstance(named, dict) else ())]
    )


def tried_out(problem: Any, name: str, member: Any) -> Guess:
    """What a member that has the hook's form is, going by what it does."""
    if name == "heat":
        return HOOK if 0 <= member <= 1 else Guess(False, f"{member} is no share from 0 to 1")
    trial = _TRIALS.get(name)
    if trial is None or (name == "objectives" and is_vector(problem)):
        return HOOK
    with _undone(problem, name):
        return trial(problem, member)


def is_vector(problem: Any) -> bool:
    return _is_a(problem, "VectorProblem")


def _is_a(subject: Any, kind: str) -> bool:
    """By name, since those classes import this package."""
    cls = subject if isinstance(subject, type) else type(subject)
    return any(base.__name__ == kind and is_ours(base.__module__) for base in cls.__mro__)


def _violation(problem: Any, member: Any) -> Guess:
    try:
        np.maximum(_on_a_solution(problem, member), 0.0)
    except Exception as error:
        return _failed_on_a_solution(problem, member, error)
    reach = Reach(problem, ["evaluate"])
    if "violation" in reach.named or id(getattr(member, "__func__", member)) in reach.values:
        return Guess(False, "`evaluate` calls it")
    return HOOK


def _noise(problem: Any, member: Any) -> Guess:
    rng, drawn, failures = np.random.default_rng(0), False, 0
    before, values = rng.bit_generator.state, (1.0, 1e6, 1e-3, -1.0)
    for value in values:
        try:
            drawn |= np.asarray(member(value, rng), float).item() != np.asarray(member(value, rng)).item()
        except Exception:
            failures += 1
    if failures == len(values):
        return OWN
    if rng.bit_generator.state != before:
        return HOOK
    # What differs from call to call is noise, though it comes from another generator.
    return Guess(drawn, "it draws nothing from the generator")


def _objectives(problem: Any, member: Any) -> Guess:
    with suppress(Exception):
        value = _on_a_solution(problem, problem.evaluate)
        return Guess(value is None or np.asarray(value, float).size != 1)
    return HOOK


def _measures_of(problem: Any, member: Any) -> Guess:
    try:
        return Guess(isinstance(_on_a_solution(problem, member), Mapping))
    except Exception as error:
        return _failed_on_a_solution(problem, member, error)


def _what_was_read(problem: Any, member: Any) -> Guess:
    with suppress(Exception):
        return Guess(isinstance(member(), dict))
    return OWN


_TRIALS: dict[str, Callable[[Any, Any], Guess]] = {
    "violation": _violation,
    "noise": _noise,
    "objectives": _objectives,
    "measures_of": _measures_of,
    "what_was_read": _what_was_read,
}


def _takes(member: Any, count: int) -> bool:
    try:
        inspect.signature(member).bind(*range(count))
    except TypeError:
        return False
    except ValueError:  # Compiled code may not tell its arguments.
        pass
    return True


def _on_a_solution(problem: Any, call: Callable[[Any], Any], tries: int = _TRIED_SOLUTIONS) -> Any:
    """What a call gives for the first random solution on which it does not raise."""
    try:
        solution = problem.random_solution(np.random.default_rng(tries))
        valid = problem.validate(solution)
        return call(solution if valid is None else valid)
    except Exception:
        if tries == 1:
            raise
        return _on_a_solution(problem, call, tries - 1)


def _failed_on_a_solution(problem: Any, member: Any, error: Exception) -> Guess:
    """If the member's argument is named as a solution, the error may well be a mistake in a hook."""
    with suppress(ValueError, StopIteration):
        own, usual = (next(iter(inspect.signature(each).parameters)) for each in (member, problem.evaluate))
        if own not in (usual, "solution"):
            return OWN
    return Guess(False, f"on a solution it gives {type(error).__name__}: {error}")


@contextmanager
def _undone(problem: Any, name: str) -> Iterator[None]:
    """Leave the problem, its caches and counters, and the global generators as they are now."""
    reach = Reach(problem, ["random_solution", "validate", "evaluate" if name == "objectives" else name])
    snapshot, loaded = Snapshot(reach.state()), set(sys.modules)
    try:
        with seeded_globals(0):
            yield
    finally:
        # A module that has just been imported may have registered something, which it would not do again.
        if not any(map(is_local, sys.modules.keys() - loaded)):
            snapshot.restore()
