"""The rows of a plan."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Station:
    """The stretch of the line that a station's worker uses, from `start` to `end`.

    Attributes:
        idle_time: All the worker's waiting between the first unit and the last.
        mean_load: The mean time for a unit.
        growth: The length that each further cycle adds; above 0 where the mean load exceeds the interval.
    """

    name: str
    open: bool
    start: float
    end: float
    length: float
    idle_time: float
    mean_load: float
    growth: float


@dataclass(frozen=True)
class Saving:
    """Another sequence's `length`, and how much shorter the plan is: as an `amount`, and a `share` of it."""

    length: float
    amount: float
    share: float
