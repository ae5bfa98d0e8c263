"""The keys that runs are stored under: hashes of all that decides a result, and of nothing else."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from heurena.core.problem import Problem
from heurena.core.solver import Solver
from heurena.hashing.digest import digest
from heurena.hashing.exact import ExactIdentities
from heurena.hashing.identity import Identities
from heurena.hashing.revisions import is_built_in
from heurena.hooks.declaring import CHANGE_THE_PROBLEM
from heurena.hooks.finding import meanings

DATA, MEANING = "order or types of the data", "meaning of"
"""The names of details, or their beginnings."""


def hashes_of(subject: Problem | Solver, identities: Identities) -> Iterator[tuple[str, str]]:
    """The parts of a key, each under the words that tell the user of a change in it."""
    if isinstance(subject, Solver):
        yield "parameters", identities.of_parameters(subject)
        yield "source", identities.of(type(subject))
        yield "files", identities.of(subject.content())
    else:
        yield "data or options", digest(subject.fingerprint, identities.of(state_of(subject), ordered=False))
        yield "problem's source", identities.of(type(subject))


def details_of(subject: Problem | Solver, identities: ExactIdentities) -> dict[str, str]:
    """What decides results though the key leaves it out, each part under the words that tell of a change."""
    cls = type(subject)
    if is_built_in(cls):
        return {}  # A built-in's content is always in one form.
    if isinstance(subject, Solver):
        return {DATA: digest(identities.of_parameters(subject), identities.of([cls, subject.content()]))}
    return {DATA: identities.of([cls, state_of(subject)])}


def meanings_of(problem: Problem) -> dict[str, str]:
    """Further details: which members are hooks, so that all the runs of a table solve the same problem."""
    return {
        f"{MEANING} `{name}`": "hook" if is_hook else "own" for name, is_hook in meanings(problem).items()
    }


def meaning_in_release(release: str, detail: str, today: str) -> str:
    """That of a member under a release that had no keyword `hooks`. The solvers of 0.1.0 needed no guide."""
    if release != "0.1.0":
        return "hook"
    return "own" if detail.split("`")[1] in CHANGE_THE_PROBLEM else today


def keys_of(entries: Iterable[Mapping[str, str]], referee: int) -> Iterator[str]:
    """A key for each entry's hashes. Twins get keys of their own, so that each is really run."""
    seen: Counter[str] = Counter()
    for hashes in entries:
        content = digest(*hashes.values())
        seen[content] += 1
        yield digest(content, seen[content], referee)


def state_of(problem: Problem) -> object:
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
