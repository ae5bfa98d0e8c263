"""Reading the sheets of an xlsx workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import openpyxl

from heurena.errors import InputError, InputWarning, unknown
from heurena.sheets.cells import Stored, Unsaved, check_shape, gather
from heurena.sheets.delimited import trim
from heurena.sheets.sheet import Sheet
from heurena.sheets.text import check_size

_MAX_SHEETS = 200
_NOT_CODES = re.compile(r'"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]')


class Workbook:
    """A workbook in memory, whose unpacked size has been checked."""

    def __init__(self, data: bytes, source: str, decimal: str | None, max_bytes: int, max_cells: int) -> None:
        self._data, self._source, self._decimal, self._max_cells = data, source, decimal, max_cells
        self._in_hours: dict[str, str] = {}
        with self._reading(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never unpacks more than a member declares, so the declared sizes bound the work.
            check_size(f"{source}, unpacked,", sum(part.file_size for part in archive.infolist()), max_bytes)
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError(f"{source} is an archive but no xlsx workbook. Save it as .xlsx or CSV.")
            self._uncalculated = bool(re.search(rb'fullCalcOnLoad="[1t]', archive.read("xl/workbook.xml")))
            self._book = self._open(saved_values=True)

    def choose(self, name: str | None, fits: Callable[[Sheet], bool] | None) -> Sheet:
        """The sheet so named, or else the only visible one that is filled and fits."""
        title = self._find(str(name)) if name is not None else None
        visible = [page.title for page in self._book.worksheets if page.sheet_state == "visible"]
        titles = visible if title is None else [title]
        if len(titles) > _MAX_SHEETS:
            raise InputError(f"{self._source} has more than {_MAX_SHEETS} sheets. Set the option sheet.")
        sheets = {title: self._read(title) for title in titles}
        filled = [title for title in titles if sheets[title].columns]
        if not filled:
            return Sheet(sheets[title].source if title is not None else self._source, [])
        if len(filled) > 1 and fits is not None:
            filled = [title for title in filled if fits(sheets[title])] or filled
        if len(filled) > 1:
            choices = ", ".join(map(repr, filled))
            raise InputError(f"{self._source} has several sheets. Set the option sheet to one of: {choices}.")
        if shown := self._in_hours.get(filled[0]):
            message = (
                f"{sheets[filled[0]].source}: times such as {shown} are formatted as hours and minutes, and "
                "were read as minutes and seconds. If they are hours, format them as h:mm:ss."
            )
            warnings.warn(message, InputWarning, stacklevel=3)
        return sheets[filled[0]]

    def _find(self, name: str) -> str:
        titles: list[str] = [page.title for page in self._book.worksheets]
        alike = [title for title in titles if title.strip().casefold() == name.strip().casefold()]
        numbered = [title for number, title in enumerate(titles, 1) if str(number) == name]
        if name in titles:
            return name
        if alike or numbered:
            return (alike or numbered)[0]
        raise InputError(f"{self._source}: {unknown('sheet', name, titles)}")

    def _open(self, *, saved_values: bool) -> Any:
        file = io.BytesIO(self._data)
        return openpyxl.load_workbook(file, read_only=True, data_only=saved_values, keep_links=False)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                # openpyxl warns of styles and extensions that it could not write back.
                warnings.filterwarnings("ignore", module="openpyxl")
                yield
        except InputError:
            raise
        except Exception as error:  # A damaged archive or XML part surfaces as almost any exception.
            raise InputError(
                f"{self._source} is a damaged workbook ({str(error)[:80]}). Open it and save it again."
            ) from error

    def _read(self, title: str) -> Sheet:
        source = f"{self._source}, sheet {title!r}"
        suspects: set[tuple[int, int]] = set()
        with self._reading():
            columns = gather(self._rows(title, source, suspects), source, self._max_cells)
            if suspects:
                self._mark_unsaved(title, columns, suspects)
        return Sheet(source, columns if any(map(any, columns)) else [], self._decimal)

    def _rows(self, title: str, source: str, suspects: set[tuple[int, int]]) -> Iterator[list[str]]:
        """The rows' texts. Cells that may be formulas with no result are added to `suspects`."""
        empty = seen = 0
        for row, cells in enumerate(_cells(self._book[title])):
            seen += len(cells)
            check_shape(source, row + 1, 0, self._max_cells)
            if seen > 2 * self._max_cells:
                raise InputError(f"{source} has more than {self._max_cells:,} cells. Keep only the table.")
            texts = [self._text(cell, title) for cell in cells]
            for column, cell in enumerate(cells):
                lacking = cell.value is None and cell.data_type != "str" and hasattr(cell, "row")
                if lacking or (self._uncalculated and cell.value == 0):
                    suspects.add((row, column))
            while texts and not texts[-1]:
                texts.pop()
            # Formatting often runs on for a million empty rows, which should not count as cells.
            if texts:
                yield from ([] for _ in range(empty))
                yield texts
            empty = 0 if texts else empty + 1

    def _mark_unsaved(self, title: str, columns: list[list[str]], suspects: set[tuple[int, int]]) -> None:
        formulas = {
            (row, column): cell.value
            for row, cells in enumerate(_cells(self._open(saved_values=False)[title]))
            for column, cell in enumerate(cells)
            if cell.data_type == "f"
        }
        unsaved = formulas.keys() & suspects
        height = max([len(columns[0]) if columns else 0, *(row + 1 for row, _ in unsaved)])
        width = max([len(columns), *(column + 1 for _, column in unsaved)])
        check_shape(self._source, height, width, self._max_cells)
        columns += [[] for _ in range(width - len(columns))]
        for cells in columns:
            cells += [""] * (height - len(cells))
        for row, column in unsaved:
            # Some libraries save 0 for every formula; one other result shows that the zeros are real.
            if not columns[column][row] or len(unsaved) == len(formulas):
                formula = formulas[row, column]
                columns[column][row] = Unsaved(formula if isinstance(formula, str) else "{=...}")

    def _text(self, cell: Any, title: str) -> str:
        value = cell.value
        if value is None or isinstance(value, str | bool):
            return "" if value is None else trim(str(value))
        if isinstance(value, int | float):
            zeros = cell.number_format if set(cell.number_format) == {"0"} else ""
            whole = float(value).is_integer() and abs(value) < 1e21
            return Stored.of(str(int(value)).zfill(len(zeros)) if whole else repr(value), float(value))
        codes = _NOT_CODES.sub("", cell.number_format.lower())
        if "d" in codes or "y" in codes or not ("h" in codes or "s" in codes):
            return str(value).removesuffix(" 00:00:00")
        seconds = self._seconds(value)
        if "s" not in codes and "m" in codes and seconds % 60 == 0:
            # A spreadsheet takes a typed 1:30 for hours and minutes; its CSV would be read as 90 seconds.
            seconds /= 60
            self._in_hours.setdefault(title, f"{seconds // 60:.0f}:{seconds % 60:02.0f}")
        return Stored.of(f"{seconds // 60:.0f}:{seconds % 60:02g}", seconds)

    def _seconds(self, value: datetime.time | datetime.datetime | datetime.timedelta) -> float:
        if isinstance(value, datetime.time):
            return 3600 * value.hour + 60 * value.minute + value.second + value.microsecond / 1e6
        if isinstance(value, datetime.datetime):
            # Dates before March 1900 are a day late, to make up for Excel's 29 February of that year.
            late = datetime.timedelta(days=value < datetime.datetime(1900, 3, 1))
            epoch: datetime.datetime = self._book.epoch
            value = value - epoch - late
        return value.total_seconds()


def _cells(page: Any) -> Iterator[tuple[Any, ...]]:
    # The size that a sheet states is often wrong.
    page.reset_dimensions()
    yield from page.iter_rows()
