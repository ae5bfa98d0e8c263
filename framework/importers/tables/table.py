"""A table of results: its headings, and its columns as labels or numbers."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from heurena.errors import InputError, unknown
from heurena.importers.tables.headings import ALL_HEADINGS, key_of
from heurena.sheets import Sheet

_NO_VALUE = frozenset(
    spell(word)
    for word in ("", "NA", "N/A", "#N/A", "<NA>", "NaN", "null", "none", "-", "--", "–", "—", "?")
    for spell in (str, str.lower, str.upper, str.title)
)
_SAMPLE = 200


class Table:
    """Columns are the sheet's, and `rows` are the sheet's rows that hold results."""

    def __init__(self, sheet: Sheet, header: int) -> None:
        self.sheet, self.source, self.header = sheet, sheet.source, header
        self.rows = sheet.rows_below(header)
        if not self.rows:
            raise InputError(
                f"{self.source} has a header but no results. Add a row for each run or instance."
            )
        self.headings = {
            column: _heading(cells[header])
            for column, cells in enumerate(sheet.columns)
            if cells[header] or any(cells[row] for row in self.rows)
        }
        for heading, count in Counter(filter(None, self.headings.values())).items():
            if count > 1:
                column = [at for at, other in self.headings.items() if other == heading][1]
                raise sheet.error(
                    header, column, f"{count} columns are headed {heading!r}. Rename or remove one."
                )

    @classmethod
    def of_sheet(cls, sheet: Sheet) -> Self:
        return cls(sheet, _header_row(sheet))

    @classmethod
    def of_frame(cls, frame: pd.DataFrame, decimal: str | None) -> Self:
        """The frame as if it had been saved, so that both are read by the same rules."""
        if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
            levels = {
                name or ("instance" if at == 0 else f"index {at}"): frame.index.get_level_values(at)
                for at, name in enumerate(frame.index.names)
            }
            index = pd.DataFrame({name: labels for name, labels in levels.items() if name not in frame})
            frame = pd.concat([index, frame.reset_index(drop=True)], axis="columns")
        if frame.empty:
            raise InputError("the DataFrame is empty. It should have a row for each run or instance.")
        columns = [[_heading(name), *_texts(values, decimal)] for name, values in frame.items()]
        return cls(_FrameSheet("the DataFrame", columns, decimal, ","), 0)

    def column(self, name: str) -> int:
        """The column that the user calls `name`; letter case and punctuation count only if they must."""
        for form in (str, str.casefold, key_of):
            found = [at for at, heading in self.headings.items() if form(heading) == form(name.strip())]
            if len(found) == 1:
                return found[0]
        raise InputError(f"{self.source}: {unknown('column', name, filter(None, self.headings.values()))}")

    def headed(self, words: Sequence[str], among: Iterable[int]) -> list[int]:
        """The columns that have one of `words` for a heading, in the order of the words."""
        keys = {column: key_of(self.headings[column]) for column in among}
        return sorted((at for at, key in keys.items() if key in words), key=lambda at: words.index(keys[at]))

    def texts(self, column: int) -> list[str]:
        cells = self.sheet.columns[column]
        return [cells[row] for row in self.rows]

    def labels(self, column: int, what: str) -> list[str]:
        """The column's cells, none of which may be blank."""
        texts = self.texts(column)
        if "" in texts:
            mend = "Fill it in (merged cells too) or remove the row."
            raise self.error(texts.index(""), column, f"the {what} is blank. {mend}")
        rows = dict(zip(texts, self.rows, strict=True))
        # An accent saved as one character or as two, or a space that does not break, looks the same.
        spellings: dict[str, str] = {}
        names = {
            text: spellings.setdefault(unicodedata.normalize("NFC", name).replace("\xa0", " "), name)
            for text, name in zip(rows, self.sheet.names((row, column) for row in rows.values()), strict=True)
        }
        return [names[text] for text in texts]

    def holds_numbers(self, column: int) -> bool:
        """Whether a good part of the column is numbers; a few typing errors do not make it text."""
        cells = self.sheet.columns[column]
        rows = [row for row in self.rows[:: 1 + len(self.rows) // _SAMPLE] if cells[row] not in _NO_VALUE]
        return 2 * sum(self.sheet.is_number(row, column) for row in rows) >= max(len(rows), 1)

    def is_text(self, column: int) -> bool:
        """Whether the column holds words, and no number at all."""
        cells = self.sheet.columns[column]
        rows = [row for row in self.rows if cells[row] not in _NO_VALUE and cells[row][0] not in "#="]
        return bool(rows) and not any(self.sheet.is_number(row, column) for row in rows[:_SAMPLE])

    def numbers(
        self, columns: Sequence[int], *, needed: NDArray[np.bool_] | None = None
    ) -> NDArray[np.float64]:
        """Rows × columns, with NaN for no value. Only rows that are `needed` must hold numbers."""
        grid = list(self.sheet.columns)
        for column in columns:
            grid[column] = ["" if cell in _NO_VALUE else cell for cell in grid[column]]
            for at in np.flatnonzero(~needed) if needed is not None else ():
                if not self.sheet.is_number(self.rows[at], column):
                    grid[column][self.rows[at]] = ""
        return replace(self.sheet, columns=grid).numbers(self.rows, columns)

    def address(self, at: int, column: int) -> str:
        return self.sheet.address(self.rows[at], column)

    def row_number(self, at: int) -> int:
        """As a spreadsheet counts, or a DataFrame's `iloc`."""
        return self.rows[at] + (-1 if isinstance(self.sheet, _FrameSheet) else 1)

    def error(self, at: int, column: int, message: str) -> InputError:
        return self.sheet.error(self.rows[at], column, message)

    def quoted(self, columns: Iterable[int]) -> list[str]:
        """The columns' headings, for a message."""
        return [
            repr(self.headings[at]) if self.headings[at] else f"number {at + 1} (unnamed)" for at in columns
        ]


class _FrameSheet(Sheet):
    def address(self, row: int, column: int) -> str:
        return f"[{row - 1}, {self.columns[column][0]!r}]" if row else f"heading {column}"

    def rows_below(self, header: int) -> list[int]:
        return self.filled_rows()[1:]


def _heading(name: object) -> str:
    """pandas calls a column without a heading `Unnamed: 0`, and saves it so."""
    text = " ".join(map(str, name)) if isinstance(name, tuple) else str(name)
    return "" if re.fullmatch(r"Unnamed: \d+", text) else text.strip()


def _texts(values: "pd.Series", decimal: str | None) -> list[str]:
    if values.dtype.kind == "m":
        values = values.dt.total_seconds()
    texts = list(map(str, values.tolist()))
    if values.dtype.kind == "f" and decimal == ",":
        texts = [text.replace(".", ",") for text in texts]
    for row in np.flatnonzero(values.isna()):
        texts[row] = ""
    return texts


def _header_row(sheet: Sheet) -> int:
    """The first row as wide as the table that has a known heading, or else the last before any number."""
    rows = [row for row in range(min(sheet.height, 1000)) if any(sheet.row(row))][:100] or sheet.filled_rows()
    filled = {row: {at for at, cell in enumerate(sheet.row(row)) if cell} for row in rows}
    uses = Counter(column for columns in filled.values() if len(columns) > 1 for column in columns)
    usual = sorted(column for column, count in uses.items() if 2 * count > max(uses.values()))
    if not usual:
        return rows[0]
    # The corner above the instances' names is often blank.
    wide = [row for row in rows if filled[row].issuperset(usual[1:])] or rows
    numeric = [row for row in rows if sum(sheet.is_number(row, at) for at in filled[row]) and row in wide]
    first = numeric[0] if numeric else wide[-1]
    for row in rows:
        known = any(key_of(cell) in ALL_HEADINGS for cell in sheet.row(row))
        if row <= first and known and (row in wide or len(filled[row]) > max(2, len(usual) / 2)):
            return row
    above = [row for row in rows if row < first and len(filled[row]) > max(1, len(usual) / 2)]
    words = [row for row in above if not any(sheet.is_number(row, at) for at in filled[row])]
    if numeric and words:
        return words[-1]
    if numeric and all(sheet.is_number(first, at) for at in usual[1:]) and sheet.columns[usual[0]][first]:
        raise InputError(
            f"{sheet.source}, row {first + 1}: these look like results, but there is no header above them. "
            "Add one, such as instance, A, B; if this row is the header, call its first column instance."
        )
    return wide[0]
