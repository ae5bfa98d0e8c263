"""The plan: what `solve` says about a line."""

from __future__ import annotations

import math
import warnings
from dataclasses import asdict
from functools import cached_property
from typing import TYPE_CHECKING, Any

import heurena
from heurena.problems.line.bounds.bound import lower_bound
from heurena.problems.line.bounds.timing import Floats, Integers
from heurena.problems.line.plan import wording
from heurena.problems.line.plan.movements import Movements, movements_of
from heurena.problems.line.plan.records import Saving, Station

if TYPE_CHECKING:
    from heurena.output import OutputFolder
    from heurena.problems.line.model import Line


class Plan(heurena.Explanation):
    """A launch sequence with all that a planner needs to lay out the line.

    Attributes:
        line: The instance.
        sequence: The models' names, in launch order.
        length: The line's length.
        stations: A record for each station, in the line's order.
        savings: Against `batch` order and, where it was given, the `current` sequence.
        warnings: Sentences that deserve the planner's attention; each is also an `InputWarning`.
    """

    def __init__(self, result: heurena.Result) -> None:
        super().__init__(result)
        if result.solution is None:
            raise heurena.RunFailed(f"the run failed, so there is no plan.\n{result.error}")
        self.line: Line = result.problem  # type: ignore[assignment]
        self.sequence: list[str] = result.sequence
        self.length = result.objective
        self._movements = movements_of(self.line._timing, result.solution)
        self.stations = _stations(self.line, self._movements)
        others = {"batch": self.line.items, "current": self.line.current}
        self.savings = {key: self._saving(other) for key, other in others.items() if other is not None}
        self.warnings = wording.concerns(self)
        for sentence in self.warnings:
            warnings.warn(sentence, heurena.InputWarning, stacklevel=5)

    @cached_property
    def lower_bound(self) -> float:
        """A length that no sequence can beat; the optimum itself, where the solver proved it."""
        if self.result.notes.get("optimal") is True:
            return self.length
        bound = lower_bound(self.line._timing, self.length)
        return self.length if math.isclose(bound, self.length, rel_tol=1e-12) else bound

    @property
    def gap(self) -> float:
        """The most that any other sequence could save, as a share of the length."""
        return (self.length - self.lower_bound) / self.length if self.length else 0.0

    @property
    def starts(self) -> Floats:
        """Where each launch (row) is started at each station (column), from the start of the line."""
        return self._movements.starts

    @property
    def finishes(self) -> Floats:
        """Where each launch is finished at each station."""
        return self._movements.finishes

    def text(self) -> str:
        return wording.terminal_text(self)

    def to_json(self) -> dict[str, Any]:
        return {
            "launch_interval": self.line.launch_interval,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "savings": {key: asdict(saving) for key, saving in self.savings.items()},
            "stations": [asdict(station) for station in self.stations],
            "warnings": self.warnings,
        }

    def write(self, folder: OutputFolder) -> None:
        from heurena.problems.line.plan.chart import chart_files
        from heurena.problems.line.plan.page import page_text
        from heurena.problems.line.plan.workbook import workbook_bytes

        charts = chart_files(self.line, self._movements)
        for kind, picture in charts.items():
            folder.write(f"movements.{kind}", picture)
        folder.write("plan.html", page_text(self, charts["png"]))
        folder.write("plan.xlsx", workbook_bytes(self))

    def __repr__(self) -> str:
        return (
            f"<Plan of {len(self.sequence)} units on {len(self.stations)} stations, length {self.length:g}>"
        )

    def _saving(self, other: Integers) -> Saving:
        length = self.line.evaluate(other)
        amount = 0.0 if math.isclose(length, self.length, rel_tol=1e-12) else length - self.length
        return Saving(length, amount, amount / length if length else 0.0)


def _stations(line: Line, movements: Movements) -> tuple[Station, ...]:
    timing = line._timing
    starts, ends = movements.starts.min(axis=0), movements.finishes.max(axis=0)
    loads = timing.demands @ timing.times / (len(line.items) * timing.per_time)
    growths = timing.excess.clip(0) / timing.per_length
    columns = line.open, starts, ends, ends - starts, movements.idle_times, loads, growths
    return tuple(map(Station, line.data.stations, *(column.tolist() for column in columns)))
