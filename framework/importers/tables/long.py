"""Long tables: a row for each run, and a column for each metric. A study's `runs.csv` is one."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from heurena.analysis.data.scores import names_a_time
from heurena.errors import InputError
from heurena.importers.tables import headings
from heurena.importers.tables.directions import TRUTH, choose_metrics, directions, truths
from heurena.importers.tables.headings import key_of
from heurena.importers.tables.pairing import check_duplicates, complete_runs
from heurena.importers.tables.request import Imported, Request, listed
from heurena.importers.tables.roles import Roles, identify, instance_labels
from heurena.importers.tables.table import Table
from heurena.importers.tables.values import check_values

_OWN_NUMBERS = ("objective", "cpu_seconds", "wall_seconds", "evaluations", "best_known")
_OWN_TEXTS = ("error", "implementation", "stopped", "host", "solution")
_OWN = {key_of(name): name for name in (*_OWN_NUMBERS, "status", "maximize")}
RESERVED = ("instance", "solver", "repetition", "seed", "status", "maximize", "row", "order")


def read_long(table: Table, roles: Roles, request: Request) -> Imported:
    notices: list[str] = []
    status, maximize = roles.take(table, ("status",)), roles.take(table, ("maximize", "maximise"))
    feasible = _feasibility(table, roles, request)
    names = _column_names(table, roles.rest)
    own = {"objective", "cpu_seconds", "evaluations", "wall_seconds"} <= names.keys() and status is not None
    if request.metrics:
        chosen = choose_metrics(table.source, request, list(names))
    else:
        chosen = dict.fromkeys(["objective", "cpu_seconds"] if own else _usual_metrics(table, names, notices))
    others = [column for name, column in names.items() if name not in (*chosen, *_OWN_NUMBERS, *_OWN_TEXTS)]
    runs = label_runs(table, roles, others, request)
    runs["status"] = _statuses(table, status) if status is not None else "ok"
    runs.loc[~feasible & (runs["status"] == "ok"), "status"] = "infeasible"
    _add_numbers(table, runs, names, list(chosen), request)
    for name in _OWN_TEXTS:
        if name in names and name not in chosen and (own or table.is_text(names[name])):
            runs[name] = [str(text) or None for text in table.texts(names[name])]
    stated = {}
    if maximize is not None:
        runs["maximize"] = truths(table, maximize)
        stated = _stated_direction(table, runs, list(chosen), maximize)
    metrics = directions(chosen, request, stated, notices)
    if request.maximize or chosen.get("objective") is not None:
        runs = runs.drop(columns="maximize", errors="ignore")
    runs, paired = complete_runs(table, runs, request, notices)
    return Imported(runs=runs, metrics=metrics, paired=paired, relative=own, notices=notices)


def label_runs(
    table: Table, roles: Roles, others: list[int], request: Request, within: list[str] | None = None
) -> pd.DataFrame:
    """Whose run each row is. None of the `others` may tell runs apart, as a forgotten dimension would."""
    assert roles.solver is not None
    instances = instance_labels(table, roles.instance) if roles.instance else ["instance"] * len(table.rows)
    runs = identify(table, roles, instances)
    runs["solver"] = table.labels(roles.solver, "solver")
    keys = [name for name in ("repetition", "seed") if name in runs]
    if within is not None:
        runs["metric"] = within
    if keys:
        also = f" Columns not in use: {listed(table.quoted(others))}." if others else ""
        check_duplicates(table, runs, [*keys, *runs.filter(["metric"])], also)
    if not request.instance and (factors := [at for at in others if _is_factor(table, runs, at, bool(keys))]):
        raise InputError(
            f"{table.source}: {listed(table.quoted(factors))} could be part of the instance's name or number "
            "the runs. Name each column of the instance with --instance, or use --repetition or --ignore."
        )
    return runs


def _is_factor(table: Table, runs: pd.DataFrame, column: int, numbered: bool) -> bool:
    """Whether the column varies within an instance, with the same values for every solver."""
    cells = runs[["instance", "solver"]].assign(value=table.texts(column)).drop_duplicates()
    values = len(cells.drop_duplicates(["instance", "value"]))
    shared = values > runs["instance"].nunique() and values * runs["solver"].nunique() == len(cells)
    # Where runs are numbered, a value that each run has to itself is a fact about the run.
    return shared and not (numbered and len(cells) == len(runs))


def _column_names(table: Table, columns: list[int]) -> dict[str, int]:
    """Headings as typed, except that the analysis's own columns are spelt its way."""
    names: dict[str, int] = {}
    typed = set(table.headings.values())
    for column in columns:
        heading = table.headings[column]
        if not heading:
            mend = "Head it, or remove it; in CSV, check also for a stray separator or decimal comma."
            raise table.sheet.error(table.header, column, f"this column has no heading. {mend}")
        key = key_of(heading)
        name = "best_known" if key in headings.BEST_KNOWN else _OWN.get(key, heading)
        if heading.casefold() in _OWN_TEXTS and table.is_text(column):
            name = heading.casefold()
        if heading not in RESERVED:
            names[heading if name in names or name in typed or "(" in heading else name] = column
    return names


def _usual_metrics(table: Table, names: dict[str, int], notices: list[str]) -> list[str]:
    facts = ("evaluations", "best_known", "solution", "host")
    keys = {name: key_of(name) for name in names if name not in facts}
    numeric = [name for name in keys if table.holds_numbers(names[name]) or keys[name] == "objective"]
    times = sorted(filter(names_a_time, numeric), key=lambda n: ("cpu" not in keys[n], "wall" in keys[n]))
    others = [name for name in numeric if name not in times]
    quality = [name for name in others if keys[name] in headings.METRICS]
    if not quality:
        quality = [name for name in others if keys[name] not in headings.NOT_A_SOLVER]
        if len(quality) > 1 or not (quality or times):
            choices = listed(map(repr, others or names)) or "none is left"
            raise InputError(
                f"{table.source}: which column holds the results ({choices})? Name it with --metric."
            )
    if unused := [repr(name) for name in others if name not in quality]:
        notices.append(f"Columns of numbers that are not compared: {listed(unused)}. --metric names others.")
    return [*quality, *times[:1]]


def _statuses(table: Table, column: int) -> list[str]:
    texts = table.texts(column)
    meanings = {text: str(text).casefold() for text in set(texts)}
    meanings |= {text: "ok" for text in meanings if not text or key_of(text) in headings.GOOD_STATUS}
    if "ok" not in meanings.values():
        raise InputError(
            f"{table.source}: no run has the status ok; there is only {listed(map(repr, sorted(meanings)))}. "
            f"If these runs are good, add --ignore {table.headings[column]}."
        )
    return [meanings[text] for text in texts]


def _feasibility(table: Table, roles: Roles, request: Request) -> NDArray[np.bool_]:
    """What a column of yes and no headed `feasible` says: an infeasible result must not win on its value."""
    asked = set(map(key_of, request.metrics))
    for column in table.headed([word for word in headings.FEASIBLE if word not in asked], roles.rest):
        said = [TRUTH.get(text.casefold()) if text else True for text in table.texts(column)]
        if None not in said:
            roles.rest.remove(column)
            return np.array(said, dtype=bool)
    return np.ones(len(table.rows), dtype=bool)


def _add_numbers(
    table: Table, runs: pd.DataFrame, names: dict[str, int], metrics: list[str], request: Request
) -> None:
    good: NDArray[np.bool_] = (runs["status"] == "ok").to_numpy()
    facts = [
        name
        for name in _OWN_NUMBERS
        if name in names and name not in metrics and not table.is_text(names[name])
    ]
    columns = [names[name] for name in (*metrics, *facts)]
    values = table.numbers(columns, needed=good)
    check_values(table, values[:, : len(metrics)], columns, request, good)
    runs[[*metrics, *facts]] = np.where(np.isfinite(values), values, np.nan)
    runs.loc[good & runs[metrics].isna().any(axis="columns"), "status"] = "missing"
    if "evaluations" in facts and runs["evaluations"].abs().max() < 2**62:
        runs["evaluations"] = runs["evaluations"].round().astype("Int64")


def _stated_direction(table: Table, runs: pd.DataFrame, metrics: list[str], column: int) -> dict[str, bool]:
    """The `maximize` column is about the objective, or else about the first metric of quality."""
    differs = runs["maximize"] != runs.groupby("instance", sort=False)["maximize"].transform("first")
    if differs.any():
        message = "this instance is both maximised and minimised. Give all its rows one direction."
        raise table.error(int(differs.to_numpy().argmax()), column, message)
    quality = [name for name in metrics if not names_a_time(name) and key_of(name) != "evaluations"]
    if "objective" in metrics or not quality:
        return {"objective": bool(runs["maximize"].all())}
    if runs["maximize"].nunique() > 1:
        mend = "Call the metric's column objective, or compare the two kinds separately."
        raise InputError(f"{table.source}: some instances are maximised and others minimised. {mend}")
    return {quality[0].casefold(): bool(runs.pop("maximize").all())}
