"""Telling the layouts of a table of results apart."""

import re
from pathlib import Path

import pandas as pd

from heurena.errors import InputError
from heurena.importers.tables import headings
from heurena.importers.tables.directions import choose_metrics, directions
from heurena.importers.tables.headings import key_of
from heurena.importers.tables.long import label_runs, read_long
from heurena.importers.tables.pairing import complete_runs, lookalikes
from heurena.importers.tables.request import Imported, Request
from heurena.importers.tables.roles import Roles, drop_summary_rows, find_roles
from heurena.importers.tables.stacked import read_stacked
from heurena.importers.tables.table import Table
from heurena.importers.tables.wide import melt, read_wide
from heurena.sheets import Sheet

_RUN_HEADING = re.compile(r"(?:run|rep|repetition|trial|fold)\d+")


def read_table(table: Table, request: Request, path: Path | None = None) -> Imported:
    """The runs in `table`, which was read from `path` if from a file."""
    roles = find_roles(table, request)
    notices = [] if roles.solver is None else drop_summary_rows(table, roles)
    imported = _read_layout(table, roles, request, path)
    imported.notices += notices + lookalikes(imported.runs)
    return imported


def _read_layout(table: Table, roles: Roles, request: Request, path: Path | None) -> Imported:
    name, value = (table.headed(words, roles.rest) for words in (headings.METRIC_NAME, headings.METRIC_VALUE))
    if roles.solver is not None and name and value and table.is_text(name[0]):
        return read_stacked(table, roles, (name[0], value[0]), request, path)
    if request.metrics_file is not None:
        raise InputError(
            f"{table.source} has no MetricName and MetricValue columns for --metrics-file to describe. "
            "Use --metric NAME:max."
        )
    if roles.solver is None:
        return read_wide(table, roles, request)
    numbered = roles.repetition is not None or roles.seed is not None
    runs = [at for at in roles.rest if _RUN_HEADING.fullmatch(key_of(table.headings[at]))]
    if len(runs) > 1 and not numbered:
        others = [column for column in roles.rest if column not in runs]
        return _read_across(table, label_runs(table, roles, others, request), runs, "repetition", request)
    if not numbered and _has_instances_across(table, roles, request):
        rows = label_runs(table, roles, [], request)
        return _read_across(table, rows, roles.rest, "instance", request)
    return read_long(table, roles, request)


def holds_results(sheet: Sheet) -> bool:
    """Whether the sheet has a header and two rows with numbers, unlike a page of notes."""
    try:
        table = Table.of_sheet(sheet)
    except InputError:
        return False
    return len(table.headings) > 1 and len(table.rows) > 1 and any(map(table.holds_numbers, table.headings))


def _has_instances_across(table: Table, roles: Roles, request: Request) -> bool:
    """With one row for each solver and no instance, columns read as metrics would leave nothing to test."""
    assert roles.solver is not None
    named = roles.known_metrics(table)
    solvers = table.texts(roles.solver)
    if roles.instance or named or len(roles.rest) < 2 or request.metrics.keys() - {"objective"}:
        return False
    return len(set(solvers)) == len(solvers) and not table.headed(headings.SUMMARY, roles.rest)


def _read_across(
    table: Table, rows: pd.DataFrame, columns: list[int], name: str, request: Request
) -> Imported:
    notices = ["Each row is taken as a solver and each column as an instance."] if name == "instance" else []
    runs = melt(table, rows, columns, name, request)
    metrics = directions(choose_metrics(table.source, request, ["objective"]), request, {}, notices)
    runs, paired = complete_runs(table, runs, request, notices)
    return Imported(runs=runs, metrics=metrics, paired=paired, notices=notices)
