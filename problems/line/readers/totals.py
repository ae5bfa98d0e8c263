"""Telling totals and averages from models and stations."""

import re
import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from heurena.errors import InputWarning
from heurena.problems.line.readers.headings import is_total, summary_kind
from heurena.problems.line.readers.layout import Layout
from heurena.sheets import Sheet

Floats = NDArray[np.float64]


def without_totals(layout: Layout, records: list[int], fields: list[int]) -> tuple[list[int], list[int]]:
    """The records that are models and the fields that are stations."""
    numbers = layout.numbers(records, [layout.demand, *fields], strict=False)
    numbers[~(abs(numbers) < 1e100)] = np.nan
    demands, times = numbers[:, 0], numbers[:, 1:]
    models = _Axis(layout.sheet, "model", [layout.place(record, layout.name) for record in records])
    stations = _Axis(layout.sheet, "station", [layout.place(layout.header, field) for field in fields])
    rows, columns = models.plain, stations.plain
    core, weights = np.nan_to_num(times[np.ix_(rows, columns)]), np.nan_to_num(demands[rows])

    down = _summaries(core, weights @ core, weights.sum())
    of_demands = {"sum": weights.sum(), "max": weights.max(initial=0), "min": weights.min(initial=np.inf)}
    is_summary = []
    for figures, demand, kind in zip(times[:, columns], demands, models.kinds, strict=True):
        # A model has a demand of its own; a summary has none, or that summary of the demands.
        if np.isnan(demand):
            possible = [each for of_kind in down.values() for each in of_kind] if kind else []
        else:
            possible = down.get(kind, []) if kind == "mean" or demand == of_demands.get(kind) else []
        only_demand = kind == "sum" and demand == of_demands["sum"] and np.isnan(figures).all()
        is_summary.append(only_demand or _agrees(figures, possible))
    kept_models = models.kept(is_summary, times[:, columns])

    across = _summaries(core.T, core.sum(axis=1) * weights, 0)
    is_summary = [
        _agrees(times[rows, at], across.get(kind, []))
        and (is_total(stations.labels[at]) or stations.trails(at))
        for at, kind in enumerate(stations.kinds)
    ]
    kept_stations = stations.kept(is_summary, times[rows].T)

    if len(rows) > 2 and len(columns) > 1 and weights[-1] == weights[:-1].sum():
        models.mention_sum(core[-1], [core[:-1].sum(axis=0), weights[:-1] @ core[:-1]])
    if len(rows) > 1 and len(columns) > 2:
        stations.mention_sum(core[:, -1], [core[:, :-1].sum(axis=1)])
    return [records[at] for at in kept_models], [fields[at] for at in kept_stations]


@dataclass(frozen=True)
class _Axis:
    """The cells that name the models, or those that name the stations."""

    sheet: Sheet
    what: str
    places: list[tuple[int, int]]

    @cached_property
    def labels(self) -> list[str]:
        return [self.sheet.columns[column][row] for row, column in self.places]

    @cached_property
    def kinds(self) -> list[str]:
        return [summary_kind(label) or "" for label in self.labels]

    @cached_property
    def plain(self) -> list[int]:
        """Those whose names do not suggest a summary."""
        return [at for at, kind in enumerate(self.kinds) if not kind]

    def trails(self, at: int) -> bool:
        return len(self.plain) > 1 and at > self.plain[-1]

    def kept(self, is_summary: list[bool], figures: Floats) -> list[int]:
        for at, label in enumerate(self.labels):
            checkable = not np.isnan(figures[at]).all() and "sub" not in label.casefold()
            if is_total(label) and checkable and not is_summary[at]:
                mend = f"Check the table; if it is a {self.what}, give it another name."
                self._warn(at, f"is left out as a total, although its figures do not add up. {mend}")
        return [at for at, label in enumerate(self.labels) if not (is_summary[at] or is_total(label))]

    def mention_sum(self, last: Floats, sums: list[Floats]) -> None:
        """The last one may be a total in an unknown language, unless it is named like the others."""
        stems = [re.sub(r"\d+|\b\w\b", "", self.labels[at]) for at in self.plain]
        if last.any() and any(np.allclose(last, total) for total in sums) and stems[-1] not in stems[:-1]:
            mend = "If it is a total, call it Total."
            self._warn(
                self.plain[-1], f"is taken as a {self.what}, although it is the sum of the others. {mend}"
            )

    def _warn(self, at: int, message: str) -> None:
        placed = self.sheet.error(*self.places[at], f"{self.labels[at]!r} {message}")
        warnings.warn(str(placed), InputWarning, stacklevel=2)


def _summaries(times: Floats, weighted: Floats, units: float) -> dict[str, list[Floats]]:
    """What a row of each kind could hold below `times`."""
    if not times.size:
        return {}
    return {
        "sum": [times.sum(axis=0), weighted],
        "mean": [times.mean(axis=0), *([weighted / units] if units > 0 else [])],
        "max": [times.max(axis=0)],
        "min": [times.min(axis=0)],
    }


def _agrees(figures: Floats, summaries: list[Floats]) -> bool:
    """Whether the figures are one of the summaries, allowing for rounding when they were shown."""
    if not summaries:
        return False
    digits = next((digits for digits in range(6) if (figures.round(digits) == figures).all()), 6)
    return any((abs(figures - total) <= 0.51 * 10.0**-digits + 1e-3 * total).all() for total in summaries)
