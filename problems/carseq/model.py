"""Problem `carseq`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from heurena.errors import InputError
from heurena.problems.arrays import as_array, as_counts, check_limit, frozen, require
from heurena.problems.benchmark import Benchmark
from heurena.problems.carseq import files
from heurena.problems.carseq.evaluator import count_violations, pack_rules, window_evaluator
from heurena.problems.draws import uniform_integers
from heurena.problems.rows import build_each, naming, read_rows, rows_text
from heurena.search import Evaluator, Integers

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class CarSequencing(Benchmark):
    """Car sequencing: the order of cars with the fewest windows over an option's capacity.

    Attributes:
        demands: How many cars there are of each class.
        needs: Whether each class (row) needs each option (column).
        capacities: How many cars of a window may need each option.
        windows: How many consecutive cars make a window, for each option.
    """

    revision: ClassVar[int] = 1
    default_solver: ClassVar = "ils"
    partial: ClassVar = True
    moves: ClassVar = ("inversion",)
    _package: ClassVar = "heurena.problems.carseq"

    def __init__(
        self,
        demands: ArrayLike,
        needs: ArrayLike,
        capacities: ArrayLike,
        windows: ArrayLike,
        *,
        classes: Iterable[str | int] | None = None,
        name: str = "",
    ) -> None:
        self.demands = as_counts(demands, "demands", least=0)
        self.capacities = as_counts(capacities, "capacities", least=0)
        self.windows = as_counts(windows, "windows", least=1)
        table = as_array(needs, "needs", 2)
        self._check(table)
        self.needs = frozen(table == 1)
        self.name, self.names = name, _class_names(classes, len(table))
        self.items = np.repeat(np.arange(len(table)), self.demands)
        self._rules = pack_rules(self.needs, self.capacities, self.windows, len(self.items))

    @classmethod
    def read(cls, path: Path, options: Any) -> Sequence[Self | InputError]:
        rows = read_rows(path)
        with naming(path):
            blocks = files.find_instances(rows)
        return build_each(path, blocks, lambda rows: cls(**files.parse_csplib(rows)._asdict()))

    @classmethod
    def builtin_names(cls) -> Sequence[str]:
        return ("synthetic-100",)

    @classmethod
    def builtin(cls, name: str, options: Any) -> Self:
        """Random cars that use about 85% of each option's capacity."""
        capacities, windows = np.array([1, 2, 1, 2, 1]), np.array([2, 3, 3, 5, 5])
        ranks = uniform_integers(123456789, 0, 10**6, (100, 5)).argsort(axis=0, kind="stable")
        needs, demands = np.unique(ranks < 85 * capacities // windows, axis=0, return_counts=True)
        return cls(demands, needs, capacities, windows)

    def to_text(self) -> str:
        """The instance as a CSPLib file. Classes whose names are no numbers are numbered from 0."""
        classes, options = self.needs.shape
        labels = self.to_list(range(classes))
        numbers = labels if all(isinstance(label, int) for label in labels) else range(classes)
        table = np.column_stack([numbers, self.demands, self.needs])
        return rows_text([(len(self.items), options, classes), self.capacities, self.windows, *table])

    def content(self) -> object:
        return "carseq", self.demands, self.needs, self.capacities, self.windows

    def evaluate(self, solution: Integers) -> float:
        """The windows over capacity. Kernels check no bounds: pass only sequences of these classes."""
        return float(count_violations(self._rules, np.asarray(solution)))

    def evaluator(self) -> Evaluator | None:
        return window_evaluator(self._rules, len(self.items)) if self._standard else None

    def violations(self, solution: Integers) -> list[tuple[int, int]]:
        """The option and the first place of each window over capacity, counting from 0."""
        sums = np.pad(self.needs[solution].cumsum(axis=0), ((1, 0), (0, 0))).T
        return [
            (option, start)
            for option, (row, window) in enumerate(zip(sums, self.windows, strict=True))
            for start in np.flatnonzero(row[window:] - row[:-window] > self.capacities[option]).tolist()
        ]

    def draw(self, solution: Integers, axes: Axes) -> None:
        from heurena.problems.carseq.picture import draw_options

        draw_options(axes, self.needs[solution], self.capacities, self.windows, self.violations(solution))

    def _check(self, needs: NDArray[np.float64]) -> None:
        classes, options = needs.shape
        if (len(self.demands), len(self.capacities), len(self.windows)) != (classes, options, options):
            raise InputError(
                f"needs has {classes} rows (classes) and {options} columns (options), "
                f"but there are {len(self.demands)} demands, {len(self.capacities)} capacities "
                f"and {len(self.windows)} windows."
            )
        check_limit(classes, "classes", files.MAX_CLASSES)
        check_limit(options, "options", files.MAX_OPTIONS)
        check_limit(int(self.demands.sum()), "cars", files.MAX_CARS)
        if not self.demands.any():
            raise InputError("all demands are 0, so there are no cars to sequence.")
        require((needs == 0) | (needs == 1), needs, "needs (a row for each class)", "Use 0 or 1.")
        advice = "That exceeds its window. Are capacities and windows the wrong way round?"
        require(self.capacities <= self.windows, self.capacities, "capacities", advice)


def _class_names(classes: Iterable[str | int] | None, count: int) -> Sequence[str | int]:
    if classes is None:
        return range(count)
    names = [int(name) if isinstance(name, int | np.integer) else str(name) for name in classes]
    if len(names) != count:
        raise InputError(f"there are {count} classes, but {len(names)} names for them.")
    name, times = Counter(map(str, names)).most_common(1)[0]
    if times > 1:
        raise InputError(f"{times} classes are called {name!r}. Give each its own name.")
    return names
