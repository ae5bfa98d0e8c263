"""Telling totals and averages from models and stations."""

import re
import warnings
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from heurena.errors import InputWarning
from heurena.problems.line.headings import is_average, is_total, may_be_summary
from heurena.problems.line.layout import Layout

Floats = NDArray[np.float64]


def without_totals(layout: Layout, records: list[int], fields: list[int]) -> tuple[list[int], list[int]]:
    """The records that are models and the fields that are stations. Figures alone never make a total."""
    numbers = read_numbers(layout, records, [layout.demand, *fields], strict=False)
    demands, times = np.nan_to_num(numbers[:, 0], posinf=0, neginf=0), numbers[:, 1:]
    models = [layout.text(record, layout.name) for record in records]
    stations = [layout.text(layout.header, field) for field in fields]
    rows, columns = _plainly_named(models), _plainly_named(stations)
    core = np.nan_to_num(times[np.ix_(rows, columns)], posinf=0, neginf=0)
    with np.errstate(all="ignore"):
        down, across = _station_summaries(core, demands[rows]), _model_summaries(core, demands[rows])
        units = demands[rows].sum()
        # A model called Max has a demand of its own; a summary has none, their sum or their mean.
        by_model = [
            _agrees(times[at, columns], down)
            and (np.isnan(numbers[at, 0]) or demands[at] == units or is_average(models[at]))
            for at in range(len(records))
        ]
        by_station = [_agrees(times[rows, at], across) for at in range(len(fields))]
    model_places = [layout.place(record, layout.name) for record in records]
    station_places = [layout.place(layout.header, field) for field in fields]
    kept = (
        [records[at] for at in _kept(layout, model_places, by_model, times[:, columns])],
        [fields[at] for at in _kept(layout, station_places, by_station, times[rows].T)],
    )
    if len(rows) > 2 and len(columns) > 1 and rows[-1] == len(records) - 1:
        last = rows[-1]
        if demands[last] * 2 == units and _is_sum(core, [np.ones(len(rows) - 1), demands[rows[:-1]]]):
            _warn_of_sum(layout, model_places[last], models, "model")
    if len(rows) > 1 and len(columns) > 2 and _is_sum(core.T, [np.ones(len(columns) - 1)]):
        _warn_of_sum(layout, station_places[columns[-1]], [stations[at] for at in columns], "station")
    return kept


def read_numbers(layout: Layout, records: list[int], fields: list[int], *, strict: bool = True) -> Floats:
    """Records × fields."""
    if layout.stations_down:
        return layout.sheet.numbers(fields, records, strict=strict).T
    return layout.sheet.numbers(records, fields, strict=strict)


def _plainly_named(labels: list[str]) -> list[int]:
    return [at for at, label in enumerate(labels) if not (may_be_summary(label) or is_total(label))]


def _station_summaries(times: Floats, demands: Floats) -> list[Floats]:
    if not times.size:
        return []
    weighted = demands @ times
    plain = [times.sum(0), times.mean(0), times.max(0), times.min(0)]
    return [*plain, weighted, weighted / demands.sum()]


def _model_summaries(times: Floats, demands: Floats) -> list[Floats]:
    if not times.size:
        return []
    return [times.sum(1), times.mean(1), times.max(1), times.min(1), times.sum(1) * demands]


def _agrees(figures: Floats, summaries: Iterable[Floats]) -> bool:
    """Whether the figures are one of the summaries, allowing for rounding when they were shown."""
    digits = next((digits for digits in range(6) if (figures.round(digits) == figures).all()), 6)
    return any(
        (abs(figures - summary) <= 0.51 * 10.0**-digits + 1e-3 * summary).all() for summary in summaries
    )


def _kept(layout: Layout, places: list[tuple[int, int]], agrees: list[bool], figures: Floats) -> list[int]:
    kept = []
    for at, (row, column) in enumerate(places):
        label = layout.sheet.columns[column][row]
        if is_total(label):
            if not agrees[at] and not np.isnan(figures[at]).all() and "sub" not in label.casefold():
                _warn(
                    layout,
                    (row, column),
                    f"{label!r} is left out as a total, although its figures do not add up. Check the "
                    "table; if it is a model or a station, give it another name.",
                )
        elif not (agrees[at] and may_be_summary(label)):
            kept.append(at)
    return kept


def _is_sum(times: Floats, weights: list[Floats]) -> bool:
    with np.errstate(all="ignore"):
        return bool(times[-1].any()) and any(
            np.allclose(weight @ times[:-1], times[-1]) for weight in weights
        )


def _warn_of_sum(layout: Layout, place: tuple[int, int], labels: list[str], what: str) -> None:
    stems = [re.sub(r"\d+|\b\w\b", "", label) for label in labels]
    if stems[-1] not in stems[:-1]:
        message = f"{labels[-1]!r} is taken as a {what}, although it is the sum of the others."
        _warn(layout, place, f"{message} If it is a total, call it Total.")


def _warn(layout: Layout, place: tuple[int, int], message: str) -> None:
    warnings.warn(str(layout.sheet.error(*place, message)), InputWarning, stacklevel=2)
