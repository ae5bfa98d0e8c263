"""Studies: many runs, made in worker processes and kept in a store.

A `Study` goes through `config`, `planning`, `transport`, and `workers` or `dask`, into `storage`. Out come
`StudyResults`. The modules beside this one drive those steps, and report or replay what is stored.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from heurena.experiment.replaying import replay
    from heurena.experiment.reporting import report
    from heurena.experiment.results import StudyResults
    from heurena.experiment.study import Study

__all__ = ["Study", "StudyResults", "replay", "report"]

_HOMES = {"Study": "study", "StudyResults": "results", "replay": "replaying", "report": "reporting"}


def _load(name: str) -> Any:
    # Workers live in this package too, and should not pay for what only their parent needs.
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


if not TYPE_CHECKING:
    __getattr__ = _load
