"""Finding the table in a sheet, and which way round it is."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from heurena.errors import InputError
from heurena.problems.line.readers.headings import (
    INTERVAL,
    MODEL,
    NUMBERING,
    PERHAPS_DEMAND,
    REMARK,
    STATION,
    is_demand,
    time_unit,
)
from heurena.sheets import Sheet, heading_key


@dataclass(frozen=True)
class Layout:
    """A table seen with a *record* for each model and a *field* for its name, demand and each time.

    Records are the sheet's rows, or its columns if the stations run down. Both lists may still hold
    totals and marks; `fields` is without the name and the demand. `settings` were passed over.
    """

    sheet: Sheet
    stations_down: bool
    header: int
    records: list[int]
    name: int
    demand: int
    fields: list[int]
    settings: tuple[str, ...] = ()

    def place(self, record: int, field: int) -> tuple[int, int]:
        """The row and the column."""
        return (field, record) if self.stations_down else (record, field)

    def text(self, record: int, field: int) -> str:
        row, column = self.place(record, field)
        return self.sheet.columns[column][row]

    def numbers(self, records: list[int], fields: list[int], *, strict: bool = True) -> NDArray[np.float64]:
        """Records × fields."""
        if self.stations_down:
            return self.sheet.numbers(fields, records, strict=strict).T
        return self.sheet.numbers(records, fields, strict=strict)

    def error(self, record: int, field: int, message: str) -> InputError:
        return self.sheet.error(*self.place(record, field), message)


def holds_line(sheet: Sheet) -> bool:
    """Whether there is a demand heading with a table around it."""
    try:
        return len(find_layout(sheet).fields) > 0
    except InputError:
        return False


def find_layout(sheet: Sheet) -> Layout:
    """The demand heading is the anchor: its numbers are either below it or beside it."""
    sheet, settings = _without_settings(sheet)
    rows = sheet.filled_rows()
    labels = {
        (row, column): cell
        for column, cells in enumerate(sheet.columns)
        for row, cell in enumerate(cells)
        if cell and not cell[0].isdigit()
    }
    anchors = [place for place, label in labels.items() if is_demand(label)] or [
        (row, column)
        for (row, column), label in labels.items()
        if heading_key(label) in PERHAPS_DEMAND and heading_key(labels.get((row, column - 1), "")) in MODEL
    ]
    layouts = [layout for anchor in sorted(anchors)[:20] if (layout := _around(sheet, rows, *anchor))]
    if not layouts:
        widest = max(rows[:20], key=lambda row: sum(map(bool, sheet.row(row))))
        found = ", ".join(repr(cell[:20]) for cell in [*filter(None, sheet.row(widest))][:6])
        raise InputError(
            f"{sheet.source}: no table with models and their demand was found; row {widest + 1} has {found}. "
            "Head the columns model, demand and then one for each station."
        )
    best = max(layouts, key=_likelihood)
    return replace(_with_second_header(best), settings=settings)


def _with_second_header(layout: Layout) -> Layout:
    """A row right below the header, with no model, may name the stations or give their units."""
    if layout.stations_down or len(layout.records) < 2:
        return layout
    sheet, (second, *records) = layout.sheet, layout.records
    if layout.text(second, layout.name) or sheet.is_number(second, layout.demand):
        return layout
    above, below = ([layout.text(row, at) for at in layout.fields] for row in (layout.header, second))
    if all(above) and len(units := set(map(time_unit, below))) == 1 and None not in units:
        return replace(layout, records=records)
    # A heading such as "Station times" is merged across the stations, so only its first cell is filled.
    spanning = [bool(upper and not after) for upper, after in pairwise([*above, "end"])]
    cells = zip(above, below, spanning, strict=True)
    if all(above) or not all(spans if upper and lower else upper or lower for upper, lower, spans in cells):
        return layout
    columns = [list(column) for column in sheet.columns]
    for column in columns:
        column[second] = column[second] or column[layout.header]
    return replace(layout, sheet=replace(sheet, columns=columns), header=second, records=records)


def _without_settings(sheet: Sheet) -> tuple[Sheet, tuple[str, ...]]:
    """Rows such as `Cycle time, 60` are blanked, as they would pass for a model or a station."""
    rows = {
        row: cell
        for cells in sheet.columns[:3]
        for row, cell in enumerate(cells)
        if cell[:1].isalpha() and heading_key(cell) in INTERVAL and sum(map(bool, sheet.row(row))) <= 3
    }
    rows = {row: cell for row, cell in rows.items() if next(filter(None, sheet.row(row))) == cell}
    if not rows:
        return sheet, ()
    columns = [["" if row in rows else cell for row, cell in enumerate(cells)] for cells in sheet.columns]
    return replace(sheet, columns=columns), tuple(rows.values())


def _likelihood(layout: Layout) -> tuple[bool, bool, int]:
    """A title's "Units, 10" or a model called Mix is an anchor too, but not named so well, or smaller."""
    corner, demand = (heading_key(layout.text(layout.header, at)) for at in (layout.name, layout.demand))
    headed = corner in MODEL | STATION
    return headed, headed and "demand" in demand, len(layout.records) * len(layout.fields)


def _around(sheet: Sheet, rows: list[int], row: int, column: int) -> Layout | None:
    below = sheet.rows_below(row)
    used = [at for at, cells in enumerate(sheet.columns) if cells[row] or any(cells[r] for r in below)]
    keys = {at: heading_key(sheet.columns[at][row]) for at in used}
    named = [at for at in used if keys[at] in MODEL]
    left = [at for at in used if at < column]
    numbers = sum(sheet.is_number(other, column) for other in below[:50])
    texts = sum(bool(sheet.columns[column][other]) for other in below[:50]) - numbers
    if named or (left and numbers and numbers >= texts):
        name = (named or [at for at in left if keys[at] and keys[at] not in REMARK | NUMBERING] or left[-1:])[
            0
        ]
        # What stands unnamed before the models is a row number.
        fields = [at for at in used if at not in (name, column) and (at > name or keys[at])]
        return Layout(sheet, False, row, below, name, column, fields)
    return _stations_down(sheet, rows, row, column)


def _stations_down(sheet: Sheet, rows: list[int], row: int, column: int) -> Layout | None:
    filled = [at for at, cell in enumerate(sheet.row(row)) if cell]
    demands = [at for at in filled if at > column] or [at for at in filled if at < column]
    share = {
        r: sum(bool(sheet.columns[at][r]) for at in demands) / len(demands)
        for r in rows
        if r < row and demands
    }
    headed = [r for r in share if share[r] and heading_key(sheet.columns[column][r]) in MODEL | STATION]
    # A title such as "Model, Saloon" is narrower than the header.
    headed.sort(key=lambda r: -share[r])
    headers = [r for r in headed if share[r] >= 0.5] or [r for r in share if share[r] > 0.5]
    if not headers:
        return None
    header = headers[0]
    body = [header, *sheet.rows_below(header)]
    used = [at for at, cells in enumerate(sheet.columns) if at != column and any(cells[r] for r in body)]
    # Numbers before the stations' names count the rows, unless they have a demand.
    records = [
        at for at in used if at > column or at in demands or not any(sheet.is_number(r, at) for r in body)
    ]
    return Layout(sheet, True, column, records, header, row, [r for r in body[1:] if r != row])
