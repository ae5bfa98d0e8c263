"""Data files behind the runs of releases 0.1.0 and 0.2.0, which did not record what a run had read.

All that can be told is which files the user's code names, and whether they were saved after those runs.
"""

import ast
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from heurena.core.problem import Problem
from heurena.core.solver import Solver
from heurena.experiment.planning.resolving import Resolved
from heurena.experiment.transport.reading import read_in_runs
from heurena.hashing.revisions import is_built_in


def saved_since(study: Resolved, moment: float) -> Iterator[str]:
    """A sentence for each file that the study's code names, and that was saved after this moment."""
    folder = Path(study.bundle.code.folder)
    for path in sorted(set(_named(study, folder))):
        if path.suffix != ".py" and os.path.isfile(path) and path.stat().st_mtime > moment:
            yield (
                f"{path.relative_to(folder) if path.is_relative_to(folder) else path} was saved after an "
                "earlier release had made the stored runs. They are reused; if they read that file, run the "
                "study into a new folder."
            )


def _named(study: Resolved, folder: Path) -> Iterator[Path]:
    subjects: list[Problem | Solver] = [*study.problems, *study.solvers]
    for subject in subjects:
        if not is_built_in(type(subject)):
            yield from (folder / text for text in read_in_runs(subject, study.solvers).texts if "." in text)
    for module in study.bundle.code.modules.values():
        with suppress(SyntaxError, ValueError):
            values = [
                node.value for node in ast.walk(ast.parse(module.source)) if isinstance(node, ast.Constant)
            ]
            texts = [value for value in values if isinstance(value, str) and "." in value]
            yield from (home / text for text in texts for home in (folder, Path(module.path).parent))
