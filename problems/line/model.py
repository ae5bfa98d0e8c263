"""Problem `line`."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

import heurena
from heurena.errors import InputError, InvalidSolution, unknown
from heurena.problems.line.bounds.bound import EFFORT, Prefixes, lower_bound
from heurena.problems.line.bounds.timing import Integers, Timing
from heurena.problems.line.files import read_line_with_settings, with_named_tables
from heurena.problems.line.kernels.ticks import count_ticks
from heurena.problems.line.objectives.advice import advice_for, advice_for_front, is_tiny
from heurena.problems.line.objectives.choice import NAMES, Facts, exact_table, names_of, weights_of
from heurena.problems.line.objectives.flow import level_sequence
from heurena.problems.line.objectives.positions import start_positions
from heurena.problems.line.objectives.term import Term
from heurena.problems.line.options import LineOptions
from heurena.problems.line.plan.movements import movements_on
from heurena.problems.line.plan.plan import Plan
from heurena.problems.line.plan.wording import reading
from heurena.problems.line.readers.data import LineData
from heurena.problems.line.synthetic import BUILT_LINES, GENERATED_LINES, built_line, generate
from heurena.search import Evaluator
from heurena.words import split_words

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_OPERATIONS = 20_000_000
BUILTIN = "synthetic-27x8"

_EXACT_EFFORT = 30_000_000


class Line(heurena.SequenceProblem, hooks=["heat", "quick_solver"]):
    """Mixed-model assembly line: the launch order with the shortest line, least overload or evenest flow.

    Attributes:
        data: Models, demands, stations and times.
        weights: The weight of each term of the objective, by its name.
        objectives: The names that the option `pareto` gives, if it is set.
        open: Whether each station is open.
        shares: Whether each station belongs to the group of the one before.
        launch_interval: As given, or else the default.
        current: The sequence in use today, if it was given.
    """

    revision: ClassVar[int] = 1
    Options: ClassVar = LineOptions
    partial: ClassVar = True
    default_instance: ClassVar = BUILTIN

    weights: Mapping[str, float] = MappingProxyType({"length": 1.0})

    def __init__(self, data: LineData, **options: Any) -> None:
        self.options = chosen = LineOptions.checked(options, "problem 'line'", what="option")
        data = with_named_tables(data, chosen)
        self.data = data = data if chosen.lengths is None else replace(data, lengths=tuple(chosen.lengths))
        if self.weights is Line.weights:
            self.weights = self._weights
        self.items = np.repeat(np.arange(len(data.models)), data.demands)
        self.names = data.models
        if (operations := len(self.items) * len(data.stations) * chosen.cycles) > MAX_OPERATIONS:
            raise InputError(
                f"units × stations × cycles is {operations:,}; the limit is {MAX_OPERATIONS:,}. "
                "Use fewer cycles."
            )
        self.open = _open_stations(data, chosen)
        self.shares = self.open & np.append(False, self.open[:-1])
        interval = chosen.launch_interval or data.launch_interval
        demands = np.array(data.demands)
        ticks = count_ticks(data.times, demands, interval and float(interval), chosen.cycles)
        self.launch_interval = ticks.interval / ticks.per_time
        self._timing = Timing(
            times=ticks.times,
            interval=ticks.interval,
            demands=demands,
            shares=self.shares,
            cycles=chosen.cycles,
            late=chosen.start == "late",
            per_time=ticks.per_time,
            per_length=ticks.per_time / chosen.speed,
        )
        # Built now, so that a lack of data is named at once and no run pays for the tables.
        _ = self._objective
        if names := names_of(chosen.pareto):
            self.objectives = names
            _ = self._traded
        if type(self) is Line:
            vars(self).update(
                advice_for_front(names, demands) if names else advice_for(self._weights, demands)
            )
            vars(self)["quick_solver"] = "exact" if is_tiny(demands, operations) else None
        try:
            self.current = None if chosen.current is None else self.validate(self.from_list(chosen.current))
        except InvalidSolution as fault:
            raise InputError(f"option current: {fault}") from None

    @property
    def _weights(self) -> Mapping[str, float]:
        """What the line itself reads, since a subclass may have `weights` of its own."""
        return weights_of(self.options.objective)

    @cached_property
    def _facts(self) -> Facts:
        data, options, units = self.data, self.options, len(self.items)
        return Facts(
            timing=self._timing,
            speed=options.speed,
            returning=options.return_to_start,
            lengths=None if data.lengths is None else np.array(data.lengths),
            parts=exact_table(data.parts, "parts", units),
            setups=exact_table(data.setups, "setups", units),
        )

    @cached_property
    def _objective(self) -> Term:
        return self._facts.objective(self._weights)

    @cached_property
    def _traded(self) -> list[Term]:
        return [self._facts.objective({name: 1.0}) for name in names_of(self.options.pareto)]

    @property
    def aims(self) -> Mapping[str, float]:
        """The terms that are minimised: the objective's with their weights, or those of a front."""
        return dict.fromkeys(names_of(self.options.pareto), 1.0) if self._traded else self._weights

    @classmethod
    def read(cls, path: Path, options: LineOptions) -> Self:
        data, settings = read_line_with_settings(path, options)
        try:
            return cls(data, **settings | options.model_dump(exclude_unset=True))
        except InputError as fault:
            raise InputError(f"{path}: {fault}") from None

    @classmethod
    def builtin_names(cls) -> Sequence[str]:
        return (BUILTIN, *BUILT_LINES, *GENERATED_LINES)

    @classmethod
    def builtin(cls, name: str, options: LineOptions) -> Self:
        seed, units = GENERATED_LINES.get(name, (0, 20))
        return cls(
            built_line(name) if name in BUILT_LINES else generate(seed=seed, units=units), **dict(options)
        )

    @classmethod
    def starter_file(cls) -> tuple[str, bytes]:
        """The ending and the content of the workbook that `heurena new line` writes."""
        from heurena.problems.line.starter import starter_workbook

        return ".xlsx", starter_workbook()

    def content(self) -> object:
        rules = self.options.start, self.launch_interval, self.options.speed, self.options.cycles
        line = self.data.models, self.data.demands, self.data.times, self.shares, rules
        if self._traded:
            return *line, "pareto", self._facts.content(self.aims)
        return line if self._weights == Line.weights else (*line, self._facts.content(self._weights))

    def to_text(self) -> str:
        text = io.StringIO()
        rows = zip(self.data.models, self.data.demands, self.data.times.tolist(), strict=True)
        table = [("model", "demand", *self.data.stations), *((name, d, *times) for name, d, times in rows)]
        if self.data.lengths is not None and self.aims != Line.weights:
            table.append(("length", "", *self.data.lengths))
        csv.writer(text, lineterminator="\n").writerows(table)
        return text.getvalue()

    def evaluate(self, solution: Integers) -> Any:
        """The objective, or several. Kernels check no bounds: pass only sequences of this line's models."""
        sequence = np.asarray(solution)
        return (
            [term.value(sequence) for term in self._traded]
            if self._traded
            else self._objective.value(sequence)
        )

    def weighed(self, solution: Integers) -> float:
        """The value of the option `objective`, even where a front is sought."""
        return self._objective.plain(np.asarray(solution))

    def evaluators(self) -> Sequence[Evaluator]:
        return [term.evaluator() for term in self._traded]

    def evaluator(self) -> Evaluator:
        return self._objective.evaluator()  # type: ignore[no-any-return]

    def pattern_evaluator(self, repeats: int) -> Evaluator:
        return self._facts.pattern_objective(self._weights, repeats).evaluator()  # type: ignore[no-any-return]

    def measures_of(self, solution: Integers) -> dict[str, float]:
        """The value of every objective that the data allow, by name."""
        names = [name for name in NAMES if self._facts.lacking(name) is None]
        return {name: self._facts.term(name).plain(np.asarray(solution)) for name in names}

    def what_was_read(self) -> dict[str, Any]:
        return reading(self.data)

    def usage(self) -> NDArray[Any]:
        """What `goal-chasing` evens out: the parts, the models for `level`, or else the stations' work."""
        if "level" in self._weights and "parts" not in self._weights:
            return np.eye(len(self.data.models))
        return self._timing.times if self._facts.parts is None else self._facts.parts.units

    def positions(self, solution: Integers) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Where each launch (row) is started and finished at each station, from its group's upstream end."""
        speed, late = self.options.speed, self.options.start == "late"
        work = speed * self.data.times[np.tile(solution, self.options.cycles)]
        starts = start_positions(work, speed * self.launch_interval, self.shares, late=late)
        return starts, starts + work

    def prefix_bounds(self) -> Prefixes:
        """Bounds on all the sequences that share a beginning, with which solver `exact` prunes."""
        return self._objective.prefixes(_EXACT_EFFORT)

    def optimal_by_method(self) -> tuple[str, Integers] | None:
        """A method that gives an optimal sequence outright, and that sequence; for solver `exact`."""
        best = level_sequence(self._timing.demands) if list(self._weights) == ["level"] else None
        return None if best is None else ("assignment", best)

    def lower_bound(self, known: float = np.inf) -> float:
        """An objective that no sequence can beat. It is found sooner if some sequence's is `known`."""
        objective = self._objective
        return lower_bound(objective.prefixes(2 * EFFORT), self._timing.demands, objective.floor(), known)

    def explain(self, result: heurena.Result) -> Plan:
        return Plan(result)

    def draw(self, solution: Integers, axes: "Axes") -> None:
        """Each worker's position along the line, launch by launch."""
        from heurena.problems.line.plan.chart import draw_line

        draw_line(axes, self, movements_on(self, np.asarray(solution)))


def _open_stations(data: LineData, options: LineOptions) -> NDArray[np.bool_]:
    named = options.closed or []
    closed = split_words(named, data.stations) if isinstance(named, str) else named
    for name in closed:
        if name not in data.stations:
            raise InputError(f"option closed: {unknown('station', name, data.stations)}")
    if closed and options.stations == "closed":
        raise InputError("option closed names the closed stations of an open line. Set stations=open.")
    if options.stations is None and data.open is not None:
        marks = np.array(data.open)
    else:
        marks = np.full(len(data.stations), options.stations == "open" or bool(closed))
    marks[[data.stations.index(name) for name in closed]] = False
    return marks
