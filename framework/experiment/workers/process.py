"""One worker process, as the study sees it: it makes runs, within their timeout and memory cap."""

import os
import time
from collections.abc import Callable

from heurena.errors import RunFailed
from heurena.experiment.transport.messages import Limits, Record, Reply, Request
from heurena.experiment.transport.payloads import Code
from heurena.processes.printed import last_words
from heurena.processes.python_child import PythonChild

_GRACE_SECONDS = 0.5
_MOST_LOADING_SECONDS = 900
_THREADS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")
_ENVIRONMENT = {f"{library}_NUM_THREADS": "1" for library in _THREADS} | {
    "VECLIB_MAXIMUM_THREADS": "1",
    # A solver that walks a set of strings then does so in the same order in every worker.
    "PYTHONHASHSEED": "0",
}


class WorkerProcess:
    """Makes runs one at a time, and is ended if one passes its timeout or its memory cap.

    Attributes:
        child: The process.
        peak_megabytes: The most memory that it had held when its last run ended.
        files: The data files that its last run read, each with its hash.
    """

    def __init__(self, code: Code, on_tick: Callable[["WorkerProcess"], None]) -> None:
        self.peak_megabytes = 0.0
        self.files: tuple[tuple[str, str], ...] = ()
        self._unsent_code: Code | None = code
        self._on_tick = on_tick
        self._limits: Limits | None = None
        self._verdict: Record | None = None
        self._elapsed = 0.0
        self.child = PythonChild("heurena.experiment.workers.main", _environment(), self._watch)

    @property
    def usable(self) -> bool:
        return self._verdict is None and self.child.status is None

    def perform(self, request: Request) -> tuple[Record, str]:
        """The run's record, whatever became of the process, and what the run printed."""
        child = self.child
        if self._unsent_code and not child.ask(self._unsent_code):
            raise RunFailed(
                f"a worker process {child.ending()} as it started.\n{child.printed.take()}".strip()
            )
        self._unsent_code = None
        self._elapsed = child.loading_seconds = 0.0
        self._limits, started = request.limits, time.monotonic()
        reply: Reply | None = child.ask(request)
        self._limits = None
        if reply is None:
            crashed = Record("crashed", error=f"The process {child.ending()}.")
            record, printed = self._verdict or crashed, child.printed.take()
            error = f"{last_words(printed)}\n{record.error}".strip()
            return record._replace(error=error, wall_seconds=time.monotonic() - started), printed
        self.peak_megabytes, self.files = reply.peak_megabytes, reply.files
        over_cap = _over_cap(reply.peak_megabytes, request.limits)
        if reply.needs_replacing or over_cap:
            child.end()
        return over_cap or reply.record, child.printed.take()

    def _watch(self, seconds: float) -> None:
        self._elapsed += seconds
        self._on_tick(self)
        if (limits := self._limits) and (verdict := self._judge(limits)):
            self._verdict = verdict
            self.child.end_with_stack()

    def _judge(self, limits: Limits) -> Record | None:
        timeout, loading = limits.timeout_seconds, min(self.child.loading_seconds, _MOST_LOADING_SECONDS)
        if timeout and self._elapsed - loading > timeout + _GRACE_SECONDS:
            return Record("timeout", error=f"The run had not ended after {timeout:g} s (timeout_seconds).")
        return _over_cap(self.child.megabytes(), limits) if limits.memory_megabytes else None


def _environment() -> dict[str, str]:
    """Ours, less the settings of the memory allocator. One of Dask's slows work on arrays severalfold."""
    kept = {
        name: value for name, value in os.environ.items() if not name.startswith(("MALLOC_", "PYTHONMALLOC"))
    }
    if tunables := kept.get("GLIBC_TUNABLES"):
        kept["GLIBC_TUNABLES"] = ":".join(
            each for each in tunables.split(":") if not each.startswith("glibc.malloc.")
        )
    return kept | _ENVIRONMENT


def _over_cap(held: float, limits: Limits) -> Record | None:
    if (cap := limits.memory_megabytes) is None or held <= cap:
        return None
    return Record("memory", error=f"The run held {held:,.0f} MB, over the cap of {cap:g} (memory_megabytes).")
