"""The plan as a workbook, in which names are text and figures are numbers."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple
from typing import TYPE_CHECKING, Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from heurena.problems.line.plan.wording import HEADINGS, RIVALS

if TYPE_CHECKING:
    from heurena.problems.line.plan.plan import Plan

MOST_MOVEMENTS = 10_000
Row = Sequence[str | float]
# What XML cannot hold, and text that a spreadsheet would take for the escape of such a letter.
_ESCAPED = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def workbook_bytes(plan: Plan) -> bytes:
    book = Workbook(write_only=True)
    stations = [(s.name, "open" if s.open else "closed", *astuple(s)[2:]) for s in plan.stations]
    _add_sheet(book, "Summary", ("Figure", "Value"), _summary(plan), width=38)
    _add_sheet(book, "Sequence", ("Launch", "Model"), enumerate(plan.sequence, start=1))
    _add_sheet(book, "Stations", HEADINGS, stations)
    _add_sheet(book, "Movements", ("Launch", "Model", "Station", "Start", "Finish"), _movements(plan))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _summary(plan: Plan) -> Iterator[Row]:
    yield "Line", plan.line.name
    yield "Line length", plan.length
    for key, saving in plan.savings.items():
        yield f"{RIVALS[key]}: length", saving.length
        yield f"{RIVALS[key]}: saving", saving.amount
        yield f"{RIVALS[key]}: saving (%)", 100 * saving.share
    yield "Lower bound", plan.lower_bound
    yield "Gap (%)", 100 * plan.gap
    yield "Launch interval", plan.line.launch_interval
    yield "Start", plan.line.options.start
    yield "Conveyor speed", plan.line.options.speed
    yield "Cycles", plan.line.options.cycles
    yield "Solver", plan.result.solver
    yield "Seed", str(plan.result.seed)
    for warning in plan.warnings:
        yield "Warning", warning
    if (listed := _launches_listed(plan)) < len(plan.starts):
        yield "Note", f"The sheet Movements holds the first {listed:,} of {len(plan.starts):,} launches."


def _movements(plan: Plan) -> Iterator[Row]:
    for launch in range(_launches_listed(plan)):
        model = plan.sequence[launch % len(plan.sequence)]
        for station, start, finish in zip(
            plan.stations, plan.starts[launch], plan.finishes[launch], strict=True
        ):
            yield launch + 1, model, station.name, float(start), float(finish)


def _launches_listed(plan: Plan) -> int:
    return min(len(plan.starts), MOST_MOVEMENTS // len(plan.stations))


def _add_sheet(
    book: Workbook, title: str, headings: Sequence[str], rows: Iterable[Row], width: int = 17
) -> None:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for column in range(1, len(headings) + 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    head = [_text(sheet, heading) for heading in headings]
    for cell in head:
        cell.font = Font(name="Calibri", size=11, bold=True)
    sheet.append(head)
    for row in rows:
        sheet.append([_text(sheet, value) if isinstance(value, str) else value for value in row])


def _text(sheet: Any, text: str) -> Any:
    """A cell that stays text, even after someone edits it."""
    cell = WriteOnlyCell(sheet, _ESCAPED.sub(lambda found: f"_x{ord(found[0]):04X}_", text))
    cell.data_type, cell.number_format = "s", "@"
    return cell
