"""Studies: planning their runs, making them in worker processes, and keeping them in a store."""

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
