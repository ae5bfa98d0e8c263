"""The runs on one line in one setting, as arrays with an entry for each repetition."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from heurena.studies.paper.method.design import Entry

Floats = NDArray[np.float64]


class Evidence:
    """Several solvers given together are averaged within each repetition, where they share a start."""

    def __init__(self, runs: pd.DataFrame, traces: pd.DataFrame) -> None:
        self._runs = dict(iter(runs.sort_values("repetition").groupby("solver")))
        self._traces = traces
        self.best = float(runs["objective"].min())

    def excess(self, solvers: Sequence[Entry]) -> Floats:
        """The length above the best that any run found, in per cent of that."""
        return self.in_per_cent(self._mean(solvers, "objective"))

    def in_per_cent(self, lengths: Floats) -> Floats:
        return 100 * (lengths - self.best) / (self.best or 1.0)

    def seconds(self, solvers: Sequence[Entry]) -> Floats:
        # A coarse clock can read 0, of which there is no ratio.
        return np.maximum(self._mean(solvers, "cpu_seconds"), 1e-6)

    def notes(self, solver: Entry) -> list[dict[str, Any]]:
        return list(self._runs[solver["label"]]["notes"])

    def noted(self, solvers: Sequence[Entry], key: str) -> Floats:
        values = [[notes[key] for notes in self.notes(solver)] for solver in solvers]
        return np.array(values, np.float64).mean(axis=0)  # type: ignore[no-any-return]

    def curve(self, solver: Entry, clock: str, times: Floats) -> Floats:
        """The mean best length at these evaluations or CPU seconds; NaN until every run has one."""
        rows = []
        for _, trace in self._traces[self._traces["solver"] == solver["label"]].groupby("repetition"):
            reached = np.searchsorted(trace[clock], times, side="right")
            rows.append(np.append(np.nan, trace["objective"])[reached])
        return np.array(rows).mean(axis=0)  # type: ignore[no-any-return]

    def _mean(self, solvers: Sequence[Entry], column: str) -> Floats:
        values = [self._runs[solver["label"]][column] for solver in solvers]
        return np.array(values, np.float64).mean(axis=0)  # type: ignore[no-any-return]
