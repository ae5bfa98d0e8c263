"""Opening a table, whatever it was saved as."""

import os
from collections.abc import Callable, Collection
from pathlib import Path

from heurena.errors import InputError
from heurena.sheets.delimited import read_delimited
from heurena.sheets.sheet import Sheet
from heurena.sheets.text import MEGABYTE, read_bytes, text_encoding

_DECIMALS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}


def read_sheet(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    headings: Collection[str] = (),
    fits: Callable[[Sheet], bool] | None = None,
    max_bytes: int = 500 * MEGABYTE,
    max_cells: int = 25_000_000,
) -> Sheet:
    """Read delimited text or one sheet of an xlsx workbook; the content says which, not the name.

    `sheet`, `encoding` and `decimal` are the user's options. The caller may list `headings` that it
    expects, which identify a code page, and say which sheet of several `fits` its purpose.
    """
    source = str(path)
    if decimal is not None and decimal not in _DECIMALS:
        raise InputError(f"{source}: the option decimal is {decimal!r}. Set it to '.' or ','.")
    decimal = decimal and _DECIMALS[decimal]
    data = read_bytes(Path(path), max_bytes)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{source} is an old .xls workbook or has a password. Save it as plain .xlsx or CSV."
        )
    if data.startswith(b"PK\x03\x04"):
        from heurena.sheets.workbook import Workbook

        table = Workbook(data, source, decimal, max_bytes, max_cells).choose(sheet, fits)
    elif sheet is not None:
        raise InputError(f"{source} is not a workbook, so it has no sheet {sheet!r}. Leave the option out.")
    else:
        found = text_encoding(data, source, encoding, headings)
        columns, separator = read_delimited(data, found.name, source, max_cells)
        table = Sheet(source, columns, decimal, separator, found)
    if not any(map(any, table.columns)):
        raise InputError(f"{table.source} is empty. It should hold a table with a header row.")
    return table
