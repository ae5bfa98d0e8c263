"""jMetal's and SAES's tables: a row for each metric of each run."""

from pathlib import Path

import numpy as np

from heurena.errors import InputError
from heurena.importers.tables.directions import (
    choose_metrics,
    directions,
    metrics_file_beside,
    read_metrics_file,
)
from heurena.importers.tables.long import RESERVED, label_runs
from heurena.importers.tables.pairing import complete_runs
from heurena.importers.tables.request import SHOWN, Imported, Request, listed
from heurena.importers.tables.roles import Roles
from heurena.importers.tables.table import Table
from heurena.importers.tables.values import check_values


def read_stacked(
    table: Table, roles: Roles, columns: tuple[int, int], request: Request, path: Path | None
) -> Imported:
    """`columns` hold each metric's name and its value."""
    notices: list[str] = []
    names = table.labels(columns[0], "metric")
    chosen = choose_metrics(table.source, request, list(dict.fromkeys(names)))
    for name in chosen.keys() & {*RESERVED, "metric"}:
        raise table.error(names.index(name), columns[0], f"a metric cannot be called {name!r}. Rename it.")
    table.rows = [row for row, name in zip(table.rows, names, strict=True) if name in chosen]
    others = [column for column in roles.rest if column not in columns]
    rows = label_runs(table, roles, others, request, [name for name in names if name in chosen])
    values = table.numbers([columns[1]])
    check_values(table, values, [columns[1]], request)

    keys = list(rows.filter(["instance", "solver", "repetition", "seed"]))
    if len(keys) == 2:
        rows["order"] = rows.groupby([*keys, "metric"], sort=False).cumcount()
        keys.append("order")
    run = rows.groupby(keys, sort=False).ngroup().to_numpy()
    runs = (
        rows.drop_duplicates(keys).drop(columns=["metric", "order"], errors="ignore").reset_index(drop=True)
    )
    if len(runs) * len(chosen) > 10 * len(rows):
        raise InputError(f"{table.source}: most runs lack most of the metrics. Name one with --metric.")
    grid = np.full((len(runs), len(chosen)), np.nan)
    grid[run, rows["metric"].map({name: at for at, name in enumerate(chosen)})] = values[:, 0]
    lacking = ~np.isfinite(grid)
    if lacking.any() and not request.allow_missing:
        places = [
            f"{list(chosen)[metric]} of {runs['solver'][at]!r} on {runs['instance'][at]!r} "
            f"(the run in row {table.row_number(runs['row'][at])})"
            for at, metric in np.argwhere(lacking)[:SHOWN]
        ]
        raise InputError(
            f"{table.source}: missing results: {listed(places, int(lacking.sum()), separator='; ')}. "
            "Add them, choose others with --metric, or add --allow-missing to report these runs as failed."
        )
    runs[list(chosen)] = np.where(lacking, np.nan, grid)
    runs["status"] = np.where(lacking.any(axis=1), "missing", "ok")

    file = request.metrics_file or (metrics_file_beside(path) if path else None)
    if file is not None:
        notices.append(f"The metrics' directions are from {file.name}.")
    metrics = directions(chosen, request, read_metrics_file(file) if file else {}, notices)
    runs, paired = complete_runs(table, runs, request, notices)
    return Imported(runs=runs, metrics=metrics, paired=paired, notices=notices)
