"""One metric's values, turned so that smaller is better."""

import re
from functools import cached_property

import numpy as np

from heurena.analysis.data.blocks import Blocks, Unit
from heurena.analysis.data.quantiles import by_group
from heurena.analysis.data.runs import Flags, Runs
from heurena.errors import InputError
from heurena.stats.results import Floats
from heurena.stats.ties import noise

TIMES = ("cpu_seconds", "wall_seconds")

# Imported tables have their own names; "flow time" or "completion time" would be objectives.
_TIME = re.compile(
    r"(cpu|elapsed|(cpu|wall|wallclock|run|running|exec|execution|elapsed|comput(ing|ation|ational)"
    r"|solve|solving|solution|search|train|training)?(time|seconds|secs?))(in)?(m?s|secs?|seconds)?"
)


def names_a_time(metric: str) -> bool:
    """Whether the name is that of a running time, such as `cpu_seconds` or `Runtime (s)`."""
    return bool(_TIME.fullmatch(re.sub(r"[(\[].*|[\W_]", "", metric.lower())))


class Scores:
    """A loss for each run: infinity if it failed, NaN if it has no value."""

    def __init__(
        self, runs: Runs, name: str, *, maximize: bool, relative: bool, losses: Floats | None = None
    ) -> None:
        self.runs, self.name, self.relative = runs, name, relative
        self.sign = np.full(len(runs.instances), -1.0 if maximize else 1.0)
        self.best_known = np.full(len(runs.instances), np.nan)
        if name == "objective":
            given = runs.for_each_instance("maximize")
            self.sign = np.where(np.isnan(given), self.sign, 1 - 2 * given)
            self.best_known = self.sign * runs.for_each_instance("best_known")
        self.maximize = None if np.unique(self.sign).size > 1 else bool(next(iter(self.sign < 0), maximize))
        own = self.sign[runs.instance] * runs.numbers(name) if losses is None else losses
        self.losses = np.where(runs.failed, np.inf, own)
        for row in np.flatnonzero(np.isneginf(self.losses))[:1]:
            raise InputError(f"{name} is infinitely good for {runs.name(int(row))}. Give it a number.")
        self.is_time = names_a_time(name) and not (self.losses < 0).any()

    @cached_property
    def out_of_time(self) -> Flags:
        """The runs whose time is simply their budget."""
        if not self.is_time or "stopped" not in self.runs.frame:
            return np.zeros(self.losses.size, dtype=bool)
        return self.runs.frame["stopped"].isin(TIMES).to_numpy(dtype=bool) & np.isfinite(self.losses)

    @cached_property
    def tested(self) -> Floats:
        """The losses, with the runs that used a whole time budget tied: their overshoot is no finding."""
        if not self.out_of_time.any():
            return self.losses
        spent = np.where(self.out_of_time, self.losses, np.nan)
        [budgets] = by_group(spent, self.runs.instance, len(self.runs.instances), [0.5])
        return np.where(self.out_of_time, budgets[self.runs.instance], self.losses)

    @cached_property
    def medians(self) -> Floats:
        """The tested median for each instance and solver."""
        return by_group(self.tested, self.runs.cell, self.runs.counts.size, [0.5])[0].reshape(self.runs.shape)

    @cached_property
    def reference(self) -> Floats:
        """For each instance, the best known loss, or else the best found."""
        found = np.full(len(self.runs.instances), np.nan)
        np.fmin.at(found, self.runs.instance, np.where(np.isinf(self.losses), np.nan, self.losses))
        return np.where(np.isfinite(self.best_known), self.best_known, found)

    @cached_property
    def near_zero(self) -> Flags:
        """The instances where a gap relative to the reference would be undefined or absurdly large."""
        return np.abs(self.reference) <= 1e-9 * self._typical_size

    @cached_property
    def scale(self) -> Floats:
        """For each instance, the size that percentages refer to."""
        scale = np.where(self.near_zero, self._typical_size, np.abs(self.reference))
        return np.where(scale > 0, scale, 1.0)

    @cached_property
    def time_floor(self) -> float | None:
        if not self.is_time:
            return None
        measured = self.losses[np.isfinite(self.losses) & (self.losses > 0)]
        return float(measured.min()) / 2 if measured.size else 1.0

    def gaps(self, losses: Floats, instance: int | np.typing.NDArray[np.intp]) -> Floats:
        """Losses as percentages above the reference."""
        reference = self.reference[instance]
        above = losses - reference
        return np.where(np.abs(above) <= noise(reference), 0.0, 100 * above / self.scale[instance])

    def on_instance(self, instance: int) -> Blocks:
        table = self.runs.table(self.tested, instance)
        scale = np.full(len(table), self.scale[instance])
        paired = self.runs.paired
        return Blocks(self.runs.solvers, table, scale, "repetitions", paired, "metric", self.time_floor)

    def overall(self) -> Blocks:
        """Repetitions on a lone instance; otherwise the instances, each represented by its medians."""
        if len(self.runs.instances) == 1:
            return self.on_instance(0)
        unit: Unit = "metric" if not self.relative else "log ratio" if self.is_time else "percent"
        return Blocks(self.runs.solvers, self.medians, self.scale, "instances", True, unit, self.time_floor)

    @cached_property
    def _typical_size(self) -> Floats:
        """For each instance, the median size of the good values that are not 0."""
        sizes = np.where(np.isinf(self.losses) | (self.losses == 0), np.nan, np.abs(self.losses))
        return np.nan_to_num(by_group(sizes, self.runs.instance, len(self.runs.instances), [0.5])[0])
