"""Solver `pymoo`."""

import inspect
import itertools
import math
import pkgutil
from contextlib import suppress
from functools import cache
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

import heurena
from heurena.errors import InputError, needing_extra
from heurena.solvers.bridges.bridge import Bridge, Search

_HOMES = {False: "pymoo.algorithms.soo.nonconvex", True: "pymoo.algorithms.moo"}
_DIRECTIONS = 100
_OURS = {"seed": "the run", "termination": "the budget", "x0": "the run"}


class Pymoo(Bridge):
    """Any of pymoo's algorithms, for one objective or for several. Needs the extra `pymoo`."""

    revision: ClassVar[int] = 1
    multi_objective: ClassVar[bool | None] = None
    libraries: ClassVar = ("pymoo",)

    algorithm: str = Field(
        default="DE",
        description="A class's name, such as DE, PSO or NSGA3. For several objectives the default is NSGA2.",
    )

    def _check(self, problem: heurena.Problem) -> None:
        count = len(heurena.hook(problem, "objectives")) if heurena.hook(problem, "has_front") else 1
        cls = self._class(count)
        makers = [base.__init__ for base in cls.__mro__[:-1]]
        # What pymoo's DE does not know, it hands to its Variant.
        makers += [inspect.getmodule(cls).Variant] if hasattr(inspect.getmodule(cls), "Variant") else []  # type: ignore[union-attr]
        known = {name for maker in makers for name in inspect.signature(maker).parameters}
        self._refuse_unknown_settings(sorted(known - {"self", "args", "kwargs"}), _OURS)
        cls(**self._settings(cls, count))

    def _search(self, search: Search) -> None:
        count = len(search.run.signs)
        cls = self._class(count)
        from pymoo.core.problem import Problem
        from pymoo.core.termination import NoTermination

        class Posed(Problem):  # type: ignore[misc]
            def _evaluate(self, points: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
                out["F"] = search.costs(points)

        starts = {"x0": search.start} if any(b.__name__ == "LocalSearch" for b in cls.__mro__) else {}
        algorithm = cls(**self._settings(cls, count), **starts)
        posed = Posed(n_var=len(search.start), n_obj=count, xl=search.lower, xu=search.upper)
        algorithm.setup(posed, seed=search.seed, termination=NoTermination())
        idle = 0
        # A population that has collapsed makes only duplicates, which are never valued.
        while algorithm.has_next() and idle < 3:
            before = search.run.evaluations
            algorithm.next()
            idle = idle + 1 if search.run.evaluations == before else 0

    def _class(self, objectives: int) -> Any:
        known = _algorithms(several=objectives > 1)
        if objectives > 1 and "algorithm" not in self.model_fields_set:
            return known["NSGA2"]
        others = _algorithms(several=objectives == 1) if self.algorithm not in known else {}
        if self.algorithm.casefold() in set(map(str.casefold, others)) - set(map(str.casefold, known)):
            needs = "one objective. Take one such as NSGA2" if objectives > 1 else "several objectives"
            raise InputError(f"pymoo's {self.algorithm} is an algorithm for {needs}.")
        return known[self._named(known)]

    def _settings(self, cls: Any, objectives: int) -> dict[str, Any]:
        """With lists as arrays, and with about a hundred reference directions where some are needed."""
        if objectives == 1:
            return self.settings
        settings = {
            key: np.array(x, float) if key.startswith("ref_") else x for key, x in self.settings.items()
        }
        if "ref_dirs" in inspect.signature(cls.__init__).parameters and "ref_dirs" not in settings:
            from pymoo.util.ref_dirs import get_reference_directions

            steps = next(n for n in itertools.count(2) if math.comb(n + objectives, n + 1) > _DIRECTIONS)
            settings["ref_dirs"] = get_reference_directions("das-dennis", objectives, n_partitions=steps)
        return settings


@cache
def _algorithms(*, several: bool) -> dict[str, Any]:
    with needing_extra("pymoo", "it"):
        from pymoo.core.algorithm import Algorithm
    home = __import__(_HOMES[several], fromlist=["__name__"])
    found = {}
    for listed in pkgutil.iter_modules(home.__path__):
        # Some of them wrap further packages. A run's clock stands still for `__import__`.
        with suppress(Exception):
            module = __import__(f"{home.__name__}.{listed.name}", fromlist=["__name__"])
            for name, cls in inspect.getmembers(module, inspect.isclass):
                if issubclass(cls, Algorithm) and cls.__module__ == module.__name__:
                    found[name] = cls
    return found
