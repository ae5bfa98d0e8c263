"""What a line file says, and the limits on a line's size."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from heurena.errors import InputError

MAX_UNITS = 10_000
MAX_STATIONS = 1_000
MAX_MODELS = 2_000
MAX_TIME = 1e9


@dataclass(frozen=True, eq=False)
class LineData:
    """Models with their demands, and their `times` (models × stations, read-only) at the stations.

    `open` and `launch_interval` are None unless the file gives them.
    """

    models: tuple[str, ...]
    demands: tuple[int, ...]
    stations: tuple[str, ...]
    times: NDArray[np.float64]
    open: tuple[bool, ...] | None = None
    launch_interval: float | None = None

    def __post_init__(self) -> None:
        check_counts(len(self.models), len(self.stations))
        checked = {
            "models": _names("model", self.models),
            "stations": _names("station", self.stations),
            "demands": self._checked_demands(),
            "times": self._checked_times(),
            "open": self._checked_marks(),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.launch_interval is not None and not 0 < self.launch_interval <= MAX_TIME:
            raise InputError(
                f"the launch interval is {self.launch_interval:g}. "
                f"It must be above 0 and at most {MAX_TIME:,.0f}."
            )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LineData) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self._content())

    def _content(self) -> tuple[object, ...]:
        return self.models, self.demands, self.stations, self.times.tobytes(), self.open, self.launch_interval

    def _checked_demands(self) -> tuple[int, ...]:
        demands = _floats("demands", self.demands)
        if demands.shape != (len(self.models),):
            raise InputError(
                f"there are {len(self.models)} models but {demands.size} demands. Give one each."
            )
        for model, demand in zip(self.models, demands, strict=True):
            if fault := demand_fault(demand):
                raise InputError(f"the demand of model {model!r} {fault}")
        units = int(demands.sum())
        if units == 0:
            raise InputError("every demand is 0, so there are no units to launch. Give a model a demand.")
        if units > MAX_UNITS:
            raise InputError(f"the demands add up to {units:,} units; {_FEWER_UNITS}")
        return tuple(map(int, demands))

    def _checked_times(self) -> NDArray[np.float64]:
        times = _floats("times", self.times)
        if times.shape != (len(self.models), len(self.stations)):
            raise InputError(
                f"the times have the shape {times.shape}. Give a row for each of the {len(self.models)} "
                f"models and a column for each of the {len(self.stations)} stations."
            )
        for model, station in np.argwhere(~((times >= 0) & (times <= MAX_TIME)))[:1]:
            place = f"model {self.models[model]!r} at station {self.stations[station]!r}"
            raise InputError(f"the time of {place} {time_fault(times[model, station])}")
        times += 0.0  # A typed -0 becomes 0.
        times.flags.writeable = False
        return times

    def _checked_marks(self) -> tuple[bool, ...] | None:
        if self.open is None:
            return None
        if len(self.open) != len(self.stations) or any(mark not in (True, False) for mark in self.open):
            raise InputError(f"open needs True or False for each of the {len(self.stations)} stations.")
        return tuple(map(bool, self.open))


_FEWER_UNITS = f"the limit is {MAX_UNITS:,}. Divide the demands by a common factor and repeat the sequence."


def check_counts(models: int, stations: int) -> None:
    """Refuse a line with no models or stations, or with too many."""
    for count, limit, what in ((models, MAX_MODELS, "models"), (stations, MAX_STATIONS, "stations")):
        if count < 1:
            raise InputError(f"the line has no {what}. Give at least one.")
        if count > limit:
            raise InputError(f"the line has {count:,} {what}; the limit is {limit:,}. Merge or drop some.")


def demand_fault(demand: float) -> str | None:
    """The end of a sentence on what is wrong with a demand, if anything is."""
    if not math.isfinite(demand) or demand < 0 or demand != int(demand):
        return f"is {demand:.15g}. It must be a whole number of units, 0 or more."
    return f"is {demand:,.15g} units; {_FEWER_UNITS}" if demand > MAX_UNITS else None


def time_fault(time: float) -> str | None:
    """The end of a sentence on what is wrong with a time, if anything is."""
    if time < 0:
        return f"is negative ({time:g}). It must be 0 or more."
    return None if time <= MAX_TIME else f"is {time:g}. It must be a number from 0 to {MAX_TIME:,.0f}."


def _names(what: str, given: tuple[str, ...]) -> tuple[str, ...]:
    names = tuple(map(str, given))
    for name, count in Counter(names).items():
        if not name.strip():
            raise InputError(f"{what} number {names.index(name) + 1} has no name. Give it one.")
        if count > 1:
            raise InputError(f"{count} {what}s are called {name!r}. Give each a name of its own.")
    return names


def _floats(what: str, given: object) -> NDArray[np.float64]:
    try:
        return np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"the {what} must be numbers, with none missing ({error}).") from None
