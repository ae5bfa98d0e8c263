"""The plan: what `solve` says about a line."""

from __future__ import annotations

import math
import warnings
from dataclasses import asdict, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

import heurena
from heurena.problems.line.bounds.timing import Floats, Integers
from heurena.problems.line.plan import wording
from heurena.problems.line.plan.movements import Movements, movements_on, utility_work
from heurena.problems.line.plan.records import Overload, Saving, Station
from heurena.problems.line.plan.trade_off import TradeOff

if TYPE_CHECKING:
    from heurena.output import OutputFolder
    from heurena.problems.line.model import Line

MOST_OVERLOADS = 20_000


class Plan(heurena.Explanation):
    """A launch sequence with all that a planner needs to lay out the line, or to run it as it is built.

    Attributes:
        line: The instance.
        sequence: The models' names, in launch order.
        orders: The order number of each launch, if the file has any. A model's orders keep their order.
        objective: The value of the line's objective.
        measures: The value of every objective that the data allow, by name.
        length: The length of line that the sequence needs.
        is_built: Whether the stations have their given lengths, and not those that the sequence needs.
        stations: A record for each station, in the line's order.
        overloads: Where utility workers are needed, if the stations' lengths are known.
        savings: Against `batch` order, and against the `current` sequence and the `orders` as listed.
        trade_off: The front, if one was sought. The rest of the plan is then for its chosen point, and the
            `objective` is that point's value of the option of that name.
        warnings: Sentences that deserve the planner's attention; each is also an `InputWarning`.
    """

    def __init__(self, result: heurena.Result) -> None:
        self.line: Line = result.problem  # type: ignore[assignment]
        line, self.trade_off = self.line, None
        if result.front:
            self.trade_off = TradeOff(line, result.front)
            chosen = result.front.solutions[self.trade_off.chosen]
            result = replace(result, solution=chosen, objective=line.weighed(chosen))
        super().__init__(result)
        if result.solution is None:
            raise heurena.RunFailed(f"the run failed, so there is no plan.\n{result.error}")
        self.sequence: list[str] = result.sequence
        self.orders = _order_numbers(line, self.sequence)
        self.objective, self.measures = result.objective, result.measures
        self.length = self.measures["length"]
        self._movements = movements_on(line, result.solution)
        self.is_built = self._movements.utility is not None
        work = None if self.is_built else utility_work(line, result.solution)
        self._utility = self._movements.utility if work is None else work.utility
        self.stations = _stations(line, self._movements)
        self.overloads = self._overloads()
        listed = line.from_list(model for _, model in line.data.orders)
        others = {"batch": line.items, "current": line.current}
        others["orders"] = listed if len(listed) and (listed != line.items).any() else None
        self._rivals = {key: other for key, other in others.items() if other is not None}
        self.savings = {key: self._saving(other) for key, other in self._rivals.items()}
        self.warnings = wording.concerns(self)
        for sentence in self.warnings:
            warnings.warn(sentence, heurena.InputWarning, stacklevel=5)

    @cached_property
    def lower_bound(self) -> float:
        """An objective that no sequence can beat; the optimum itself, where the solver proved it."""
        if self.result.notes.get("optimal") is True and not self.trade_off:
            return self.objective
        bound = self.line.lower_bound(self.objective)
        return self.objective if math.isclose(bound, self.objective, rel_tol=1e-12) else bound

    @property
    def gap(self) -> float:
        """The most that any other sequence could save, as a share of the objective."""
        return (self.objective - self.lower_bound) / self.objective if self.objective else 0.0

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
        figures: dict[str, Any]
        if self.trade_off:
            figures = {
                "point": self.trade_off.chosen + 1,
                "sequence": self.sequence,
                "measures": self.measures,
            }
        else:
            savings = {key: asdict(saving) for key, saving in self.savings.items()}
            figures = {"lower_bound": self.lower_bound, "gap": self.gap, "savings": savings}
        return {
            "launch_interval": self.line.launch_interval,
            **figures,
            "stations": [asdict(station) for station in self.stations],
            "overloads": [asdict(overload) for overload in self.overloads],
            "orders": self.orders,
            "warnings": self.warnings,
        }

    def write(self, folder: OutputFolder) -> None:
        from heurena.problems.line.plan.chart import chart, figure_files
        from heurena.problems.line.plan.load_map import load_map
        from heurena.problems.line.plan.page import page_text
        from heurena.problems.line.plan.workbook import workbook_bytes

        figures = {"movements": chart(self.line, self._movements), "load": load_map(self)}
        if self.trade_off:
            figures["front"] = self.trade_off.figure(self._rivals)
            self.write_front(folder)
        files = {name: figure_files(figure) for name, figure in figures.items()}
        for name, pictures in files.items():
            for kind, picture in pictures.items():
                folder.write(f"{name}.{kind}", picture)
        folder.write(
            "plan.html", page_text(self, {name: pictures["png"] for name, pictures in files.items()})
        )
        folder.write("plan.xlsx", workbook_bytes(self))

    def __repr__(self) -> str:
        return (
            f"<Plan of {len(self.sequence)} units on {len(self.stations)} stations, length {self.length:g}>"
        )

    def _saving(self, other: Integers) -> Saving:
        value = self.line.weighed(other) if self.trade_off else self.line.evaluate(other)
        measures = heurena.hook(self.line, "measures_of")(other)
        amount = 0.0 if math.isclose(value, self.objective, rel_tol=1e-12) else value - self.objective
        return Saving(measures["length"], amount, amount / value if value else 0.0, value, measures)

    def _overloads(self) -> list[Overload]:
        if self._utility is None:
            return []
        interval, stations = self.line.launch_interval, self.line.data.stations
        return [
            Overload(
                at + 1,
                at * interval,
                self.orders[at] if self.orders else "",
                self.sequence[at],
                stations[station],
                self._utility.item(at, station),
            )
            for at, station in np.argwhere(self._utility)[:MOST_OVERLOADS].tolist()
        ]


def _order_numbers(line: Line, sequence: list[str]) -> list[str]:
    waiting: dict[str, list[str]] = {}
    for number, model in reversed(line.data.orders):
        waiting.setdefault(model, []).append(number)
    return [waiting[model].pop() for model in sequence] if waiting else []


def _stations(line: Line, movements: Movements) -> tuple[Station, ...]:
    timing, starts, ends, utility = line._timing, movements.lefts, movements.rights, movements.utility
    loads = timing.demands @ timing.times / (len(line.items) * timing.per_time)
    columns = [line.open, starts, ends, ends - starts, movements.idle_times, loads]
    if utility is None:
        columns.append(timing.excess.clip(0) / timing.per_length)
    else:
        columns += [np.zeros(len(loads)), utility.sum(axis=0), (utility > 0).sum(axis=0)]
    return tuple(map(Station, line.data.stations, *(column.tolist() for column in columns)))
