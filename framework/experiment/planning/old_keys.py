"""Recognising the runs that release 0.1.0 stored, which it keyed by other rules.

That release knew a built-in by its source, and overlooked some details of users' code. Here the study's
instances and solvers are hashed as it would have hashed them. Where a hash is in the store, the stored plan
is restated with today's hash in its place, and from there on it is treated like any other.
"""

import io
import pickle
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel

from heurena.core.problem import Problem
from heurena.core.solver import Solver
from heurena.experiment.planning.keys import hashes_of, keys_of
from heurena.experiment.planning.resolving import Resolved
from heurena.experiment.storage.plan import Entry, Plan
from heurena.experiment.storage.store import Store
from heurena.hashing import bytecode
from heurena.hashing.digest import digest
from heurena.hashing.identity import Identities
from heurena.hashing.revisions import is_ours, revisions_of, unchanged_fields
from heurena.hashing.sources import Sources

SomeEntry = TypeVar("SomeEntry", bound=Entry)

# What 0.1.0 made of each built-in class. Revision 1 is the behaviour that the class had then.
_CLASSES = {
    "Annealing": "140bd86b209facb58ad603dc54918a6f",
    "Benchmark": "bd536e20c7dd3dad8fdca9325c045645",
    "CarSequencing": "6ec0d6c09728028a228bea96975c5b87",
    "Command": "19ed452ae443f4fed6b1a34b1b47cb2e",
    "Descent": "51fd964f374f4fb2cf55e327e016e507",
    "Exact": "ef91a3c54fde105ba6469f43bacaf46f",
    "FlowShop": "cb1301194cb64acb9b387ec31a9baf86",
    "GeneticAlgorithm": "a4a1c0d0a53772bdebaecd80396219f4",
    "IteratedGreedy": "626e565c36cad2e6b38af8371928fc23",
    "IteratedLocalSearch": "b7d657e998f5bb2affa53e1e365d0031",
    "Line": "9aad7ba3deee64449b3823ba414e10cf",
    "LocalSearch": "76c7d050f7726de1e8ae968f7b072053",
    "NEH": "fe45a5f39169dea6984bf394767a7aa1",
    "QuadraticAssignment": "73d0f1aa4caca506bf31711733d6919c",
    "RandomSearch": "ad496ea5ee84b1fa4ca75ec8f4fc9b9c",
    "TabuSearch": "7c0df89476279a3b2d290c5ac2f31f59",
    "TravellingSalesman": "98906671b8b72137e99310a8fbf0c28c",
    "WatchedTabu": "c6be899e9523fd474a8823d2a4762859",
}
# The parameters that each declared then. All of those were hashed, changed or not.
_FIELDS = {
    "Annealing": "first_rate last_rate restart level_start",
    "Descent": "restart",
    "GeneticAlgorithm": (
        "crossover mutation_rate crossover_rate population_size selection tournament_size elitism"
    ),
    "IteratedGreedy": "remove temperature",
    "IteratedLocalSearch": "strength temperature",
    "LocalSearch": "move",
    "TabuSearch": "move tenure q tenure_spread sample candidates incremental",
    "WatchedTabu": "keep_values",
}
# The kernels that `heurena.search` offers had this end to their names.
_KERNEL_TAG = "_0b7fcd7ef2"


def inherit_keys(store: Store, study: Resolved) -> tuple[Plan, Plan | None]:
    """The study's plan with the old key of each entry that 0.1.0 ran, and the store's latest plan."""
    if (last_old := store.last_by_first_release()) is None:
        return study.plan, next((execution.plan for execution in store.executions()), None)
    executions, kept = list(store.executions()), store.bundle(last_old)
    old_plan = next(execution.plan for execution in executions if execution.number == last_old)
    ours: dict[str, list[Entry]] = {}
    latest: dict[str, list[Entry]] = {}
    for part, subjects in (("instances", study.problems), ("solvers", study.solvers)):
        entries = getattr(study.plan, part)
        restater = _Restater(entries, subjects, study.sources, Path(study.bundle.code.folder))
        pickles = {old.key: getattr(kept, part)[at].pickle for at, old in enumerate(getattr(old_plan, part))}
        # By today's key, the key that the runs have. The latest execution decides, and gives each out once.
        inherited: dict[str, str] = {}
        taken: set[str] = set()
        for _, _, plan in executions:
            stored = getattr(plan, part)
            if plan.release == "0.1.0":
                stored = [restater.restated(old, pickles.get(old.key)) for old in stored]
            latest.setdefault(part, stored)
            for key, entry in zip(
                keys_of([each.hashes for each in stored], plan.referee), stored, strict=True
            ):
                if entry.key not in taken:
                    inherited.setdefault(key, entry.key)
                    taken.add(entry.key)
        ours[part] = [each.model_copy(update={"key": inherited.get(each.key, each.key)}) for each in entries]
    return study.plan.model_copy(update=ours), executions[0].plan.model_copy(update=latest)


class _OldIdentities(Identities):
    def _with(self, outline: Any, *details: Any) -> Any:
        return outline

    def _plain(self, value: Any) -> Any:
        if isinstance(value, type) and is_ours(value.__module__) and value.__qualname__ in _CLASSES:
            unrevised = all(revision == 1 for revision in revisions_of(value).values())
            return _CLASSES[value.__qualname__] if unrevised else "revised"
        return super()._plain(value)

    def _parameters(self, model: BaseModel) -> dict[str, Any]:
        ours = (base.__qualname__ for base in type(model).__mro__ if is_ours(base.__module__))
        added = unchanged_fields(model) - {name for base in ours for name in _FIELDS.get(base, "").split()}
        return {name: value for name, value in model if name not in added}

    def _function(self, function: FunctionType) -> Any:
        if function.__module__ == "heurena.search.moves":
            return [function.__name__ + _KERNEL_TAG]
        return super()._function(function)


class _BothWays(NamedTuple):
    """An instance's or a solver's hashes by the old rules and by today's, and the script code in each."""

    then: dict[str, str]
    now: Mapping[str, str]
    script_code: dict[str, list[CodeType]]


class _Restater:
    """Restates the entries of old plans, given the instances or the solvers of today's study."""

    def __init__(
        self, entries: Sequence[Entry], subjects: Sequence[Problem | Solver], sources: Sources, folder: Path
    ) -> None:
        identities = _OldIdentities(sources, folder)
        self._by_label: dict[str, _BothWays] = {}
        for entry, subject in zip(entries, subjects, strict=True):
            both = self._by_label[entry.label] = _BothWays({}, entry.hashes, {})
            for part, old_hash in hashes_of(subject, identities):
                both.then[part] = old_hash
                both.script_code[part], identities.script_code = identities.script_code, []
        self._by_content = {digest(both.then): both for both in self._by_label.values()}

    def restated(self, old: SomeEntry, pickled: bytes | None) -> SomeEntry:
        """The entry with today's hash for each unchanged part. `pickled` is what the store kept of it."""
        both = self._by_label.get(old.label)
        if both is None or both.then != old.hashes:
            both = self._by_content.get(digest(old.hashes), both)
        if both is None:
            return old
        unchanged = {
            part: both.now[part]
            for part, old_hash in old.hashes.items()
            if both.then[part] == old_hash and all(_is_in(pickled, code) for code in both.script_code[part])
        }
        return old.model_copy(update={"hashes": old.hashes | unchanged})


def _is_in(pickled: bytes | None, code: CodeType) -> bool:
    """Whether a script's function is the stored one even in the details that the old hash overlooked."""
    if pickled is None or (stored := _functions_in(pickled)) is None:
        return False
    namesakes = [bytecode.details(other) for other in stored if other.co_qualname == code.co_qualname]
    return not namesakes or bytecode.details(code) in namesakes


@lru_cache(maxsize=1)
def _functions_in(pickled: bytes) -> list[CodeType] | None:
    """The compiled functions in a pickle, found without running any of it; None if it cannot be read."""
    found: list[CodeType] = []

    def ignore(*_: Any) -> None:
        pass

    class Inert(type):
        """The type of the one stand-in for every class, function and object that the pickle makes."""

        __setstate__ = __setitem__ = append = extend = add = ignore

        def __call__(cls, *arguments: Any, **_: Any) -> Any:
            if len(arguments) >= 16 and isinstance(arguments[6], bytes):
                found.append(CodeType(*arguments))
                return found[-1]
            return cls

    stand_in = Inert("StandIn", (), {"__new__": lambda cls, *_, **__: cls})

    class Reader(pickle.Unpickler):
        def find_class(self, module: str, name: str) -> Any:
            return stand_in

    with suppress(Exception):
        Reader(io.BytesIO(pickled)).load()
        return found
    return None
