"""From a tidy table of runs to tests, ranks and a verdict.

The table goes into `data`, through `descriptive` and `inference`, and comes out of `text` as sentences.
`Findings` holds it all. The `Analysis` offered here is that with `heurena.render`'s ways to show it.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from heurena.analysis.data.context import Context
from heurena.analysis.data.options import AnalysisOptions

if TYPE_CHECKING:
    from heurena.render.report import Analysis, analyse

__all__ = ["Analysis", "AnalysisOptions", "Context", "analyse"]


def _load(name: str) -> Any:
    # Reading a study file needs the options alone, and should not pay for pandas and SciPy.
    if name in __all__:
        return getattr(import_module("heurena.render.report"), name)
    raise AttributeError(f"module 'heurena.analysis' has no attribute {name!r}")


if not TYPE_CHECKING:
    __getattr__ = _load
