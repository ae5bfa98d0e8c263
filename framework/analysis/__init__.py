"""From a tidy table of runs to tests, ranks, a verdict and a report."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from heurena.analysis.context import Context
from heurena.analysis.options import AnalysisOptions

if TYPE_CHECKING:
    from heurena.analysis.result import Analysis, analyse

__all__ = ["Analysis", "AnalysisOptions", "Context", "analyse"]


def _load(name: str) -> Any:
    # Reading a study file needs the options alone, and should not pay for pandas and SciPy.
    if name in __all__:
        return getattr(import_module("heurena.analysis.result"), name)
    raise AttributeError(f"module 'heurena.analysis' has no attribute {name!r}")


if not TYPE_CHECKING:
    __getattr__ = _load
