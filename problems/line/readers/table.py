"""Turning a sheet into a line, with each fault named by its cell."""

import re
import warnings
from itertools import dropwhile

import numpy as np
from numpy.typing import NDArray

from heurena.errors import InputError, InputWarning
from heurena.problems.line.readers.data import (
    MAX_MODELS,
    MAX_STATIONS,
    MAX_TIME,
    LineData,
    check_counts,
    demand_fault,
    time_fault,
)
from heurena.problems.line.readers.headings import (
    CLOSED,
    INTERVAL,
    MODEL,
    NO,
    NUMBERING,
    OF_A_MODEL,
    OPEN,
    REMARK,
    SHARE,
    YES,
    is_demand,
    time_unit,
)
from heurena.problems.line.readers.layout import Layout, find_layout
from heurena.problems.line.readers.totals import without_totals
from heurena.sheets import Sheet, heading_key

# Totals, marks and remarks, which may come on top of the largest line.
_SPARE = 50


def parse_table(sheet: Sheet, *, blank_is_zero: bool) -> LineData:
    """The line in `sheet`, with its stations across or down."""
    layout = find_layout(sheet)
    for setting in layout.settings:
        message = (
            f"{sheet.source}: the row {setting!r} is not read. Set the option launch_interval to use it."
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    fields = _without_remarks(layout)
    _check_counts(sheet, len(layout.records), len(fields), spare=_SPARE)
    marks = [record for record in layout.records if _holds_marks(layout, record, fields)]
    records = [r for r in layout.records if r not in marks and not _is_remark_record(layout, r)]
    records, fields = without_totals(layout, records, fields)
    _check_counts(sheet, len(records), len(fields))
    before = [field for field in fields if field < layout.demand]
    for field in fields:
        _check_station(layout, records[0], field, apart=field in before and 2 * len(before) <= len(fields))
    _check_units(layout, fields)
    if len(marks) > 1:
        raise layout.error(marks[1], layout.name, "the stations are marked open or closed twice. Keep one.")
    models = _names(layout, [(record, layout.name) for record in records], "model")
    stations = _names(layout, [(layout.header, field) for field in fields], "station")
    numbers = _numbers(layout, records, fields, blank_is_zero)
    is_open = (
        tuple(_mark(layout, marks[0], field) for field in fields)
        if marks
        else _marks_in_names(layout, fields)
    )
    try:
        return LineData(models, tuple(map(int, numbers[:, 0])), stations, numbers[:, 1:], is_open)
    except InputError as error:
        raise InputError(f"{sheet.source}: {error}") from None


def _check_counts(sheet: Sheet, models: int, stations: int, spare: int = 0) -> None:
    try:
        check_counts(models, stations)
    except InputError as error:
        if not spare or models > MAX_MODELS + spare or stations > MAX_STATIONS + spare:
            raise InputError(f"{sheet.source}: {error}") from None


def _without_remarks(layout: Layout) -> list[int]:
    """`Index` before the stations numbers the models; among them it is a station."""
    fields = [at for at in layout.fields if heading_key(layout.text(layout.header, at)) not in REMARK]
    return list(dropwhile(lambda at: _is_numbering(layout.text(layout.header, at)), fields))


def _is_numbering(label: str) -> bool:
    return label == "#" or heading_key(label) in NUMBERING


def _is_remark_record(layout: Layout, record: int) -> bool:
    label = layout.text(record, layout.name)
    return (heading_key(label) in REMARK or _is_numbering(label)) and not _has_demand(layout, record)


def _check_station(layout: Layout, record: int, field: int, *, apart: bool) -> None:
    """A field that the demands keep `apart` from the stations is a fact about the model."""
    label = layout.text(layout.header, field)
    is_share = "%" in (label, layout.text(record, field)[-1:])
    if apart or is_share or is_demand(label) or heading_key(label) in MODEL | INTERVAL | SHARE | OF_A_MODEL:
        keep = "move it to the others" if apart else "rename it"
        mend = f"If it is one, {keep}; if not, remove it or head it Notes."
        raise layout.error(layout.header, field, f"{label!r} does not look like a station. {mend}")


def _check_units(layout: Layout, fields: list[int]) -> None:
    """Refuse `S1 (min)` beside `S2 (s)`, whose figures would be added as they stand."""
    first = None
    for field in fields:
        end = re.search(r"[(\[][^(\[]*$", layout.text(layout.header, field))
        unit = time_unit(end[0]) if end else None
        first = first or unit
        if unit and unit != first:
            message = f"this station's times are in {unit} and an earlier one's in {first}. Use one unit."
            raise layout.error(layout.header, field, message)


def _has_demand(layout: Layout, record: int) -> bool:
    return layout.sheet.is_number(*layout.place(record, layout.demand))


def _holds_marks(layout: Layout, record: int, fields: list[int]) -> bool:
    if _has_demand(layout, record):
        return False
    label = heading_key(layout.text(record, layout.name))
    keys = [heading_key(layout.text(record, field)) for field in fields]
    if len(label) > 1 and label in OPEN | CLOSED:
        return True
    return any(key in OPEN or key in CLOSED for key in keys) and not any(key[:1].isdigit() for key in keys)


def _mark(layout: Layout, record: int, field: int) -> bool:
    """Whether the station is open: said in a word, or by yes or no under the heading Open or Closed."""
    text = layout.text(record, field)
    key, label = heading_key(text), heading_key(layout.text(record, layout.name))
    if key in OPEN | CLOSED:
        return key in OPEN
    if label in OPEN | CLOSED and (key in YES | NO or text in ("", "-", "✓", "✔")):
        return (key in YES or text in ("✓", "✔")) == (label in OPEN)
    station = layout.text(layout.header, field)
    found = f"is marked {text[:40]!r}" if text else "has no mark"
    raise layout.error(record, field, f"station {station!r} {found}. Type open or closed.")


def _marks_in_names(layout: Layout, fields: list[int]) -> tuple[bool, ...] | None:
    """As in `S1 (open)`."""
    ends = [re.search(r"\((\w\w+)\)$", layout.text(layout.header, field)) for field in fields]
    marks = [end[1].casefold() if end else "" for end in ends]
    if not set(marks) & (OPEN | CLOSED):
        return None
    for field, mark in zip(fields, marks, strict=True):
        if mark not in OPEN | CLOSED:
            raise layout.error(layout.header, field, "this station has no mark. Add (open) or (closed).")
    return tuple(mark in OPEN for mark in marks)


def _names(layout: Layout, cells: list[tuple[int, int]], what: str) -> tuple[str, ...]:
    places = [layout.place(*cell) for cell in cells]
    seen: dict[str, tuple[int, int]] = {}
    for name, place in zip(layout.sheet.names(places), places, strict=True):
        if not name:
            mend = "Name it or remove it; in CSV, check also for a stray separator or decimal comma."
            raise layout.sheet.error(*place, f"this {what} has figures but no name. {mend}")
        if name in seen:
            message = f"the {what} {name!r} is also in cell {layout.sheet.address(*seen[name])}."
            raise layout.sheet.error(*place, f"{message} Give each {what} a name of its own.")
        seen[name] = place
    return tuple(seen)


def _numbers(
    layout: Layout, records: list[int], stations: list[int], blank_is_zero: bool
) -> NDArray[np.float64]:
    """Each model's demand and then its times."""
    fields = [layout.demand, *stations]
    numbers = layout.numbers(records, fields)
    for at, record in enumerate(records):
        model = layout.text(record, layout.name)
        if not layout.text(record, layout.demand):
            raise layout.error(
                record,
                layout.demand,
                f"model {model!r} has no demand. Type one, or 0; if it is no model, head it Notes.",
            )
        # A spreadsheet's 0.3 * 10 is not quite 3.
        if fault := demand_fault(demand := round(float(numbers[at, 0]), 9)):
            raise layout.error(record, layout.demand, f"the demand of model {model!r} {fault}")
        numbers[at, 0] = demand
        for index in np.flatnonzero(~((numbers[at] >= 0) & (numbers[at] <= MAX_TIME))):
            field = fields[index]
            blank = not layout.text(record, field)
            if not (blank and blank_is_zero):
                fault = _BLANK if blank else time_fault(numbers[at, index])
                station = layout.text(layout.header, field)
                raise layout.error(
                    record, field, f"the time of model {model!r} at station {station!r} {fault}"
                )
            numbers[at, index] = 0
    return numbers


_BLANK = "is blank. Type it, or set the option blank_is_zero=true if a blank means 0."
