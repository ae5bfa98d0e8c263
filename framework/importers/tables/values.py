"""Cells that should hold a result and do not."""

import numpy as np
from numpy.typing import NDArray

from heurena.errors import InputError
from heurena.importers.tables.request import SHOWN, Request, listed
from heurena.importers.tables.table import Table


def check_values(
    table: Table,
    values: NDArray[np.float64],
    columns: list[int],
    request: Request,
    needed: NDArray[np.bool_] | None = None,
) -> None:
    """Refuse blanks, NaN and infinities in the rows that are `needed`, unless the user allows them."""
    lacking = ~np.isfinite(values)
    cells = np.argwhere(lacking if needed is None else lacking & needed[:, None])
    if len(cells) and not request.allow_missing:
        places = [_describe(table, int(row), columns[at]) for row, at in cells[:SHOWN]]
        raise InputError(
            f"{table.source}: a finite result is missing in {listed(places, len(cells), separator='; ')}. "
            "Fill in the cells, or add --allow-missing to report these runs as failed."
        )


def _describe(table: Table, row: int, column: int) -> str:
    cells = table.sheet.row(table.rows[row])
    labels = [
        cell for at, cell in enumerate(cells) if cell and not table.sheet.is_number(table.rows[row], at)
    ]
    names = [label[:40] for label in labels[:2] if label != cells[column]]
    return f"cell {table.address(row, column)} ({', '.join([*names, table.headings[column]])})"
