"""Giving each run the user's code as it was before any run, so that none profits from another.

Globals, class attributes, closures and caches are put back after each run. That needs no new process, and so
costs little and works where there is no fork. The few values that cannot be put back are loaded again.
"""

import sys
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from weakref import WeakKeyDictionary

from heurena.core.counted import twin_class
from heurena.core.problem import Problem
from heurena.core.solver import Solver
from heurena.experiment.transport.unpacking import HeldPayload, Unpacker
from heurena.hashing.revisions import is_ours
from heurena.hashing.sources import is_local, is_script
from heurena.user_code.anatomy import Anatomy, Parts, members_of, packages_of
from heurena.user_code.reach import everything
from heurena.user_code.snapshot import Snapshot


class FreshCode:
    """Holds a snapshot of the user's modules, and one of the code that came by value in each payload."""

    def __init__(self, unpacker: Unpacker) -> None:
        self._unpacker = unpacker
        self._is_local = cache(lambda name: is_local(name) and not is_script(name))
        self._packages_of = cache(packages_of)
        self._packages: set[str] = set()
        self._listed: tuple[object, list[str]] = None, []
        self._modules: list[str] = []
        self._of_modules = Snapshot(())
        self._of_payloads: WeakKeyDictionary[HeldPayload, tuple[object, Snapshot]] = WeakKeyDictionary()

    @contextmanager
    def for_run(self, payloads: Sequence[HeldPayload], problem: Problem, solver: Solver) -> Iterator[None]:
        """The block of a run, given its instance and its solver, and the payloads that they came from."""
        self._packages |= self._packages_of((type(problem), type(solver)))
        if (modules := self._loaded()) != self._modules:
            self._modules, self._of_modules = modules, self._snapshot([sys.modules[x] for x in modules], ())
            self._of_payloads.clear()
        snapshots = list(map(self._of_payload, payloads))
        of_twin = _of_twin(type(problem))
        try:
            yield
        finally:
            of_twin.restore()
            self._put_back(dict(zip(payloads, snapshots, strict=True)))

    def _put_back(self, snapshots: dict[HeldPayload, Snapshot]) -> None:
        for payload, snapshot in snapshots.items():
            if not snapshot.restore():
                payload.close()
        loaded = self._loaded()
        if not self._of_modules.restore():
            self._unpacker.import_again(loaded)
            self._modules = []
        elif loaded != self._modules:
            # The run has imported these itself, and may have changed them since.
            self._unpacker.import_again([name for name in loaded if name not in self._modules])

    def _of_payload(self, payload: HeldPayload) -> Snapshot:
        if self._of_payloads.get(payload, [None])[0] is not payload.code:
            self._of_payloads[payload] = payload.code, self._snapshot(payload.code, self._of_modules.values)
        return self._of_payloads[payload][1]

    def _snapshot(self, roots: Collection[object], known: Collection[int]) -> Snapshot:
        return Snapshot(everything(roots, Anatomy(self._packages), known))

    def _loaded(self) -> list[str]:
        """The user's modules that are loaded, in the order of their imports."""
        if self._listed[0] != (stamp := (len(sys.modules), len(self._packages))):
            self._listed = stamp, list(filter(self._is_users, list(sys.modules)))
        return self._listed[1]

    def _is_users(self, module: str) -> bool:
        """A compiled module does not count, since it may not survive a second import."""
        is_theirs = self._is_local(module) or module.partition(".")[0] in self._packages
        return is_theirs and str(getattr(sys.modules[module], "__file__", "")).endswith(".py")


def _of_twin(cls: type[Problem]) -> Snapshot:
    """In a method that the solver calls, `type(self)` is the class of the problem's twin."""
    with suppress(TypeError):
        if not is_ours(cls.__module__):
            return Snapshot([(twin_class(cls), Parts(members_of(twin_class(cls)), ()))])
    return Snapshot(())
