"""Modules that have moved since a release, kept importable under their old names.

A pickle names the module that defined each of its classes and functions, so stored studies need these, and
so do instances that users pickled themselves. Listed are the modules that held a promised name or a part of
a built-in instance. A line here is never removed.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "heurena.analysis.context": "heurena.analysis.data.context",
    "heurena.analysis.options": "heurena.analysis.data.options",
    "heurena.analysis.result": "heurena.render.report",
    "heurena.core.instances": "heurena.loading.instances",
    "heurena.core.registry": "heurena.loading.registry",
    "heurena.core.single": "heurena.loading.solving",
    "heurena.experiment.unpacking": "heurena.experiment.transport.unpacking",
    "heurena.problems.line.chain": "heurena.problems.line.kernels.chain",
    "heurena.problems.line.channels": "heurena.problems.line.kernels.channels",
    "heurena.problems.line.data": "heurena.problems.line.readers.data",
    "heurena.problems.line.plan.timing": "heurena.problems.line.bounds.timing",
    "heurena.studies.paper.watcher": "heurena.studies.paper.method.watcher",
}


class Finder:
    """Python asks this last, for a module that it has found nowhere else."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
