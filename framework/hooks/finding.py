"""Reading a hook: the member of that name which is meant for Heurena."""

import json
import threading
import warnings
import weakref
from collections.abc import Collection, Iterable, Iterator
from typing import Any, NamedTuple

from heurena.errors import InputError, InputWarning, unknown
from heurena.hashing.revisions import is_ours
from heurena.hooks import declaring, guessing
from heurena.hooks.declaring import CHANGE_THE_PROBLEM, GUIDE_SOLVERS, OF_PROBLEMS, OF_SOLVERS
from heurena.hooks.guessing import HOOK, OWN, Guess

_DESCRIBED = {"is_constrained": "violation", "is_noisy": "noise", "has_front": "objectives"}
# The hooks whose meaning can be in doubt: what each means, and what it must be.
_MEANINGS = {
    "violation": ("a constraint", "a method of a solution"),
    "noise": ("noise on the objective", "a method of a value and a generator"),
    "heat": ("annealing's heat", "a number, on a sequence problem"),
    "measures_of": ("a solution's measures", "a method of a solution"),
}

# By a problem's id and a name, the member that was tried out and what came of it. None stands for any member.
# This is not kept on the problem, whose attributes decide its seeds and its stored runs.
_guesses: dict[int, dict[str, tuple[Any, Guess]]] = {}
_lock = threading.RLock()


class _Member(NamedTuple):
    """One definition of a name, `raw` as its holder has it. Its `owner` may say whether it `is_hook`."""

    raw: Any
    of_class: bool
    owner: type
    is_hook: bool | None

    def on(self, subject: Any) -> Any:
        if not (self.of_class and hasattr(type(self.raw), "__get__")):
            return self.raw
        return self.raw.__get__(*((None, subject) if isinstance(subject, type) else (subject, type(subject))))


def hook(subject: Any, name: str) -> Any:
    """The member of a problem or solver that is meant for Heurena under this name.

    A member that is its author's own is passed over, in favour of an inherited hook or the default. If there
    is neither, this gives None. A solver that is meant for any problem should write
    `heurena.hook(run.problem, "heat")` in place of `run.problem.heat`.

    Args:
        subject: A problem or a solver, or the class of one.
        name: The hook, such as "violation", "heat" or "is_noisy".
    """
    if name not in OF_PROBLEMS and name not in OF_SOLVERS:
        raise InputError(unknown("hook", name, OF_PROBLEMS + OF_SOLVERS))
    original = _original(subject)
    members = list(_members(original, name))
    if not members:  # A problem may hand unknown names on to another.
        return found if callable(found := getattr(subject, name, None)) else None
    if members[0].raw is None:  # That switches an inherited hook off.
        members = [members[0], *(x for x in members[1:] if x.owner.__module__.startswith("heurena.core."))]
    elif _guess(original, name, members[0]).is_hook:
        return getattr(subject, name)
    return next((each.on(subject) for each in members[1:] if each.is_hook), None)


def given_hook(problem: Any, name: str) -> Any:
    """As `hook`, but None where the problem has only a default method, which does nothing."""
    found = hook(problem, name)
    return None if getattr(found, "__module__", None) == "heurena.core.problem" else found


def unlisted(problem: Any) -> Iterator[str]:
    """A sentence for each member that could be a hook, but that its class leaves out of its keyword."""
    for name, member in _users(problem, OF_PROBLEMS):
        if member.is_hook is False and _has_its_form(problem, name, member):
            yield f"`{name}` is not among the `hooks` of {member.owner.__name__}, so Heurena does not use it."


def meanings(problem: Any) -> dict[str, bool]:
    """For each member of the user's that could change a run, whether it is a hook."""
    return {
        name: _guess(problem, name, member).is_hook
        for name, member in _users(problem, CHANGE_THE_PROBLEM + GUIDE_SOLVERS)
        if _has_its_form(problem, name, member)
    }


def settle(problem: Any, own: Collection[str]) -> None:
    """Take over what another process has found, so that no run pays for a trial or profits from one."""
    _guesses_for(problem).update({name: (None, Guess(name not in own)) for name in CHANGE_THE_PROBLEM})


def check_hooks(problems: Iterable[Any]) -> None:
    """Refuse a declared hook that cannot be one, and warn once of each member whose meaning is in doubt."""
    for message in dict.fromkeys(message for problem in problems for message in doubts(problem)):
        warnings.warn(message, InputWarning, stacklevel=3)


def doubts(problem: Any) -> Iterator[str]:
    """A sentence for each member whose meaning is in doubt, with the keyword for either meaning."""
    for name, member in _users(problem, _MEANINGS) if problem is _original(problem) else ():
        if member.is_hook and member.on(problem) is not None and not _has_its_form(problem, name, member):
            raise InputError(
                f"{member.owner.__name__} lists `{name}` among its hooks, so it must be {_MEANINGS[name][1]}."
            )
        is_hook, doubt = _guess(problem, name, member)
        if doubt:
            kin = [
                (x, each)
                for x, each in _users(problem, OF_PROBLEMS)
                if x != name and each.owner is member.owner
            ]
            others = [x for x, each in kin if _guess(problem, x, each).is_hook]
            cls, meaning = member.owner.__name__, _MEANINGS[name][0]
            taken = f"{meaning}, though" if is_hook else f"your own member and not as {meaning}, since"
            yield (
                f"`{name}` of {cls} is taken as {taken} {doubt.rstrip('.')}. If it is your own, write "
                f"`class {cls}(..., hooks={json.dumps(others)})`. If it is meant as {meaning}, write "
                f"`hooks={json.dumps([*others, name])}`."
            )


def _original(subject: Any) -> Any:
    """A solver gets a twin of its problem, whose members mean what the problem's do."""
    while not isinstance(subject, type) and hasattr(type(subject), "_twin_of"):
        subject = subject._twin_of[0]
    return subject


def _members(subject: Any, name: str) -> Iterator[_Member]:
    """The definitions of a name, first the one that hides the others."""
    cls = subject if isinstance(subject, type) else type(subject)
    if subject is not cls and name in vars(subject):
        yield _Member(
            vars(subject)[name], False, *declaring.said_of(cls, name, declaring.setter_of(cls, name))
        )
    for base in cls.__mro__:
        if name in vars(base):
            yield _Member(vars(base)[name], True, *declaring.said_of(cls, name, base))


def _users(subject: Any, names: Iterable[str]) -> Iterator[tuple[str, _Member]]:
    """Those of the names whose first definition is no built-in's."""
    for name in names:
        member = next(_members(subject, name), None)
        if member and not (member.is_hook and is_ours(member.owner.__module__)):
            yield name, member


def _guess(subject: Any, name: str, member: _Member) -> Guess:
    if member.is_hook and name == "noise" and not member.of_class:
        return Guess(_has_its_form(subject, name, member))  # `heurena.function` takes any callable.
    if member.is_hook is not None:
        return Guess(member.is_hook)
    if not _has_its_form(subject, name, member):
        return OWN
    if isinstance(subject, type) or name in OF_SOLVERS:
        return HOOK
    if name in _DESCRIBED:
        return Guess(given_hook(subject, _DESCRIBED[name]) is not None)
    with _lock:
        guesses = _guesses_for(subject)
        if name not in guesses or not any(guesses[name][0] is raw for raw in (None, member.raw)):
            guess = guessing.tried_out(subject, name, member.on(subject))
            if name in ("violation", "noise") and _is_of_release_2(subject):
                guess = guess._replace(is_hook=True)
            guesses[name] = member.raw, guess
        return guesses[name][1]


def _has_its_form(subject: Any, name: str, member: _Member) -> bool:
    try:
        found = member.on(subject)
    except Exception:  # It is a property that needs more than Heurena knows of.
        return False
    return guessing.has_its_form(subject, name, found)


def _is_of_release_2(problem: Any) -> bool:
    """Whether a problem has what 0.1.0 lacked, so that it was written when these names were hooks already."""
    return (
        guessing.is_vector(problem)
        or hook(problem, "failures") == "worst"
        or bool(hook(problem, "objectives"))
    )


def _guesses_for(problem: Any) -> dict[str, tuple[Any, Guess]]:
    if id(problem) not in _guesses:
        weakref.finalize(problem, _guesses.pop, id(problem), None)
    return _guesses.setdefault(id(problem), {})
