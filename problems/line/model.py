"""Problem `line`."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

import heurena
from heurena.errors import InputError, InvalidSolution, unknown
from heurena.problems.line.bounds.prefixes import EarlyPrefixes, LatePrefixes, prefixes_of
from heurena.problems.line.bounds.timing import Timing
from heurena.problems.line.kernels.chain import Chain, chain_length, chain_of
from heurena.problems.line.kernels.channels import Channels, channel_length, channels_of
from heurena.problems.line.kernels.positions import start_positions
from heurena.problems.line.kernels.segments import segment_evaluator
from heurena.problems.line.kernels.spans import span_evaluator
from heurena.problems.line.kernels.ticks import count_ticks
from heurena.problems.line.kernels.transfers import transfer_evaluator, transfers_pay
from heurena.problems.line.options import LineOptions
from heurena.problems.line.plan.movements import movements_of
from heurena.problems.line.plan.plan import Plan
from heurena.problems.line.readers.data import LineData
from heurena.problems.line.readers.files import read_line
from heurena.problems.line.synthetic import generate
from heurena.search import Evaluator
from heurena.words import split_words

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_OPERATIONS = 20_000_000
BUILTIN = "synthetic-27x8"


class Line(heurena.SequenceProblem):
    """Mixed-model assembly line: the launch order that needs the shortest line.

    Attributes:
        data: Models, demands, stations and times.
        open: Whether each station is open.
        shares: Whether each station belongs to the group of the one before.
        launch_interval: As given, or else the default.
        current: The sequence in use today, if it was given.
    """

    revision: ClassVar[int] = 1
    Options: ClassVar = LineOptions
    partial: ClassVar = True

    def __init__(self, data: LineData, **options: Any) -> None:
        self.data = data
        self.options = chosen = LineOptions.checked(options, "problem 'line'", what="option")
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
        self._per_length = ticks.per_time / chosen.speed
        self._timing = Timing(
            times=ticks.times,
            interval=ticks.interval,
            demands=demands,
            shares=self.shares,
            cycles=chosen.cycles,
            late=chosen.start == "late",
            per_time=ticks.per_time,
            per_length=self._per_length,
        )
        self._form: Channels | Chain
        if chosen.start == "early" and self.shares.any():
            self._form = chain_of(ticks, self.shares, chosen.cycles)
        else:
            self._form = channels_of(ticks, demands, self.shares, chosen.cycles, late=chosen.start == "late")
        try:
            self.current = None if chosen.current is None else self.validate(self.from_list(chosen.current))
        except InvalidSolution as fault:
            raise InputError(f"option current: {fault}") from None

    @classmethod
    def read(cls, path: Path, options: LineOptions) -> Self:
        how = options.model_dump(include={"sheet", "encoding", "decimal", "blank_is_zero"})
        data = read_line(path, **how)
        try:
            return cls(data, **dict(options))
        except InputError as fault:
            raise InputError(f"{path}: {fault}") from None

    @classmethod
    def builtin_names(cls) -> Sequence[str]:
        return (BUILTIN,)

    @classmethod
    def builtin(cls, name: str, options: LineOptions) -> Self:
        return cls(generate(seed=0), **dict(options))

    def content(self) -> object:
        rules = self.options.start, self.launch_interval, self.options.speed, self.options.cycles
        return self.data.models, self.data.demands, self.data.times, self.shares, rules

    def to_text(self) -> str:
        text = io.StringIO()
        rows = zip(self.data.models, self.data.demands, self.data.times.tolist(), strict=True)
        table = [("model", "demand", *self.data.stations), *((name, d, *times) for name, d, times in rows)]
        csv.writer(text, lineterminator="\n").writerows(table)
        return text.getvalue()

    def evaluate(self, solution: NDArray[np.int64]) -> float:
        """The line's length. Kernels check no bounds: pass only sequences of this line's models."""
        form, sequence = self._form, np.asarray(solution)
        if isinstance(form, Chain):
            return chain_length(sequence, *form, np.empty(form.own.shape[1])) / self._per_length
        return channel_length(sequence, form.step, form.reach, form.floor, form.cycles) / self._per_length

    def evaluator(self) -> Evaluator:
        form, size = self._form, len(self.items)
        if isinstance(form, Channels):
            return segment_evaluator(form, size, self._per_length)
        if transfers_pay(form, size):
            return transfer_evaluator(form, self.items, self._per_length)
        return span_evaluator(form, size, self._per_length)

    def positions(self, solution: NDArray[np.int64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Where each launch (row) is started and finished at each station, from its group's upstream end."""
        speed, late = self.options.speed, self.options.start == "late"
        work = speed * self.data.times[np.tile(solution, self.options.cycles)]
        starts = start_positions(work, speed * self.launch_interval, self.shares, late=late)
        return starts, starts + work

    def prefix_bounds(self) -> EarlyPrefixes | LatePrefixes:
        """Bounds on all the sequences that share a beginning, with which solver `exact` prunes."""
        return prefixes_of(self._timing)

    def explain(self, result: heurena.Result) -> Plan:
        return Plan(result)

    def draw(self, solution: NDArray[np.int64], axes: "Axes") -> None:
        """Each worker's position along the line, launch by launch."""
        from heurena.problems.line.plan.chart import draw_line

        draw_line(axes, self, movements_of(self._timing, np.asarray(solution)))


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
