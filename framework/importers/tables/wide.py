"""Wide tables: a column for each solver, and a row for each instance or run."""

import re
from itertools import groupby

import numpy as np
import pandas as pd

from heurena.analysis.data.scores import names_a_time
from heurena.errors import InputError
from heurena.importers.tables import headings
from heurena.importers.tables.directions import choose_metrics, directions
from heurena.importers.tables.pairing import complete_runs
from heurena.importers.tables.request import Imported, Request, listed
from heurena.importers.tables.roles import Roles, drop_summary_rows, identify, instance_labels
from heurena.importers.tables.table import Table
from heurena.importers.tables.values import check_values
from heurena.sheets import heading_key


def read_wide(table: Table, roles: Roles, request: Request) -> Imported:
    """Rows with the same instance are its repetitions."""
    notices: list[str] = []
    best_known = roles.take(table, headings.BEST_KNOWN)
    if not roles.instance and roles.rest:
        first = roles.rest[0]
        if table.headed(headings.PERHAPS_SOLVER, [first]) and table.is_text(first) and not request.solver:
            [name] = table.quoted([first])
            raise InputError(
                f"{table.source}: {name} could name the solvers or the instances. Say which: --solver {name} "
                f"or --instance {name}."
            )
        if table.is_text(first) or not table.headings[first] or _names_rows(table, roles):
            roles.instance = [roles.rest.pop(0)]
    notices += drop_summary_rows(table, roles)
    solvers = [table.column(name) for name in request.solver] or _solver_columns(table, roles, notices)
    if roles.instance:
        instances = instance_labels(table, roles.instance)
    elif roles.repetition is not None or roles.seed is not None or request.paired is not None:
        instances = ["instance"] * len(table.rows)
    else:
        instances = [str(number + 1) for number in range(len(table.rows))]
        notices.append("No column names the instances, so each row is taken as an instance of its own.")
    rows = identify(table, roles, instances)
    if best_known is not None:
        rows["best_known"] = table.numbers([best_known])[:, 0]
    runs = melt(table, rows, solvers, "solver", request)
    metrics = directions(choose_metrics(table.source, request, ["objective"]), request, {}, notices)
    runs, paired = complete_runs(table, runs, request, notices)
    return Imported(runs=runs, metrics=metrics, paired=paired, notices=notices)


def melt(table: Table, rows: pd.DataFrame, columns: list[int], name: str, request: Request) -> pd.DataFrame:
    """A run for each cell of `columns`, whose headings go into the column `name`."""
    for column in columns:
        if not table.headings[column]:
            mend = (
                f"Head it with the {name}'s name; in CSV, check also for a stray separator or decimal comma."
            )
            raise table.sheet.error(table.header, column, f"this column has no heading. {mend}")
    values = table.numbers(columns)
    check_values(table, values, columns, request)
    runs = rows.loc[rows.index.repeat(len(columns))].reset_index(drop=True)
    runs[name] = table.sheet.names((table.header, column) for column in columns) * len(rows)
    runs["objective"] = np.where(np.isfinite(values), values, np.nan).ravel()
    runs["status"] = np.where(np.isfinite(values).ravel(), "ok", "missing")
    return runs


def _solver_columns(table: Table, roles: Roles, notices: list[str]) -> list[int]:
    keys = list(zip(*map(table.texts, roles.instance), strict=True)) or [()] * len(table.rows)
    words = [column for column in roles.rest if table.is_text(column) and not _decorated(table, column)]
    numbers = [column for column in roles.rest if column not in words]
    doubtful = _doubtful(table, roles, numbers, keys)
    if len(numbers) < 2 or (words and table.headed(headings.OBJECTIVE, numbers)):
        raise InputError(
            f"{table.source}: two or more solvers are needed, and none of the columns "
            f"{listed(table.quoted(table.headings))} is known to name them. Give each solver a column of "
            "numbers, or name the column of solvers with --solver."
        )
    if splitting := [column for column in words if _splits(table.texts(column), keys)]:
        raise InputError(
            f"{table.source}: rows of one instance differ in {listed(table.quoted(splitting))}. Name the "
            "column with --solver if it holds the solvers, with --instance if it is part of the instance's "
            "name, or with --ignore."
        )
    if further := _side_figures(table, numbers):
        raise InputError(
            f"{table.source}: {listed(table.quoted(further))} would count as solvers, but look like further "
            "figures of the others. Name each column to compare with --solver."
        )
    if doubtful:
        flags = " ".join(f"--instance {name}" for name in table.quoted(sorted({*roles.instance, *doubtful})))
        raise InputError(
            f"{table.source}: {listed(table.quoted(sorted(doubtful)))} could describe the instance or hold a "
            f"solver's results. Say which: {flags}; or --ignore COLUMN; or --solver COLUMN for every solver."
        )
    if words:
        notices.append(f"Columns without numbers, which are not compared: {listed(table.quoted(words))}.")
    return numbers


def _doubtful(table: Table, roles: Roles, numbers: list[int], keys: list[tuple[str, ...]]) -> set[int]:
    """The columns of numbers whose heading or pattern is more like an instance's than a solver's."""
    found = {*table.headed(headings.NOT_A_SOLVER, numbers)}
    letters = {at for at in numbers if len(table.headings[at]) == 1 and table.headings[at].isupper()}
    if letters - found:
        # D is a dimension, but not beside A, B and C.
        found -= letters
    found |= {at for at in numbers if names_a_time(table.headings[at])}
    numbering = [table.texts(at) for at in (roles.repetition, roles.seed) if at is not None]
    if numbering and len(set(zip(keys, *numbering, strict=True))) == len(keys):
        return found
    found |= {at for at in numbers if _in_blocks(table.texts(at)) and _splits(table.texts(at), keys)}
    if not roles.instance and numbers and _counts_rows(table.texts(numbers[0])):
        found.add(numbers[0])
    return found


def _names_rows(table: Table, roles: Roles) -> bool:
    """Whether the first column is headed like a name, and is no mere row count in front of one."""
    first, *others = roles.rest
    alone = roles.repetition is None and roles.seed is None and not any(map(table.is_text, others))
    return alone and bool(table.headed(headings.ROW_NAME, [first]))


def _side_figures(table: Table, columns: list[int]) -> list[int]:
    """Columns such as `GA time` or `std_GA`, where another heading has `GA` too."""
    words = {at: heading_key(re.sub(r"[(\[]", " ", table.headings[at])).split() for at in columns}
    found = []
    for at, own in words.items():
        figures = {word for word in own if word in headings.SIDE_FIGURE or names_a_time(word)}
        stem = set(own) - figures - {"s", "ms", "dev"}
        plain = (other for other in words.values() if figures.isdisjoint(other))
        if figures and stem and any(stem.issubset(other) for other in plain):
            found.append(at)
    return found


def _decorated(table: Table, column: int) -> bool:
    """Figures such as `1.5 ± 0.2` are a solver's, and must be refused, not passed over as words."""
    return all(
        re.match(r"[^A-Za-z]*\d", text) and not re.fullmatch(r"\d+ ?x ?\d+|\d{4}-\d\d-.*", text)
        for text in table.texts(column)
        if text
    )


def _splits(texts: list[str], keys: list[tuple[str, ...]]) -> bool:
    return len(set(zip(keys, texts, strict=True))) > len(set(keys))


def _in_blocks(texts: list[str]) -> bool:
    """Whether values repeat in stretches as regular as a parameter's, which results hardly ever do."""
    lengths = [len(list(stretch)) for _, stretch in groupby(texts)]
    step = int(np.gcd.reduce(lengths))
    return len(lengths) > 1 and step > 1 and len(texts) >= 6


def _counts_rows(texts: list[str]) -> bool:
    return any(texts == [str(start + at) for at in range(len(texts))] for start in (0, 1))
