"""Comparing results that were made elsewhere."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from heurena.analysis import AnalysisOptions, Context
from heurena.analysis.data.scores import names_a_time
from heurena.errors import InputError
from heurena.importers.iohprofiler import find_indexes, read_iohprofiler
from heurena.importers.tables.headings import ALL_HEADINGS
from heurena.importers.tables.layouts import holds_results, read_table
from heurena.importers.tables.request import Imported, Request, as_tuple, listed, parse_metrics
from heurena.importers.tables.table import Table
from heurena.render.report import Analysis, analyse
from heurena.sheets import read_sheet

_UNEVEN = 20


def compare(
    source: str | os.PathLike[str] | pd.DataFrame,
    *,
    metrics: str | Sequence[str] | Mapping[str, bool] = (),
    maximize: bool = False,
    paired: bool | None = None,
    relative: bool | None = None,
    instance: str | Sequence[str] = (),
    solver: str | Sequence[str] = (),
    repetition: str | None = None,
    ignore: str | Sequence[str] = (),
    allow_missing: bool = False,
    metrics_file: str | os.PathLike[str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    out: str | os.PathLike[str] | None = None,
    options: AnalysisOptions | None = None,
    **changes: Any,
) -> Analysis:
    """Analyse a table of results (CSV, xlsx or a DataFrame) or a folder of IOHprofiler's logs.

    The arguments are the flags of `heurena compare`. `metrics` are `NAME`, `NAME:max` or `NAME:min`.
    `instance`, `solver`, `repetition` and `ignore` name columns where the headings do not; several names
    for `solver` are the columns of a wide table. Further keywords, such as `control` and `alpha`, change
    the analysis `options`. With `out`, the report, tables and figures are written to that folder.
    """
    options = (options or AnalysisOptions()).replace(**changes)
    request = Request(
        metrics=parse_metrics(metrics),
        maximize=maximize,
        paired=paired,
        instance=as_tuple(instance),
        solver=as_tuple(solver),
        repetition=repetition,
        ignore=as_tuple(ignore),
        allow_missing=allow_missing,
        metrics_file=None if metrics_file is None else Path(metrics_file),
    )
    if not isinstance(source, str | os.PathLike | pd.DataFrame):
        raise InputError(f"results must be a path or a DataFrame, not a {type(source).__name__}.")
    if isinstance(source, pd.DataFrame):
        name, imported = None, read_table(Table.of_frame(source, decimal), request)
    else:
        name, imported = (
            Path(source).resolve().name,
            _read_path(Path(source), request, sheet, encoding, decimal),
        )
    if relative is None and not imported.relative:
        imported.notices += _about_sizes(imported)
    result = analyse(
        imported.runs,
        metrics=imported.metrics,
        paired=imported.paired,
        relative=imported.relative if relative is None else relative,
        options=options,
        traces=imported.traces,
        context=Context(name=name, notices=imported.notices),
    )
    if out is not None:
        result.write(out)
    return result


def _about_sizes(imported: Imported) -> list[str]:
    """Say so where a few large instances would decide a test of raw differences."""
    quality = [name for name in imported.metrics if not names_a_time(name)]
    sizes = imported.runs[quality].abs().groupby(imported.runs["instance"], sort=False).median()
    if not (uneven := [name for name in quality if sizes[name].max() > _UNEVEN * sizes[name].min() > 0]):
        return []
    return [
        f"Values of {listed(uneven)} are over {_UNEVEN} times as large on some instances as on others. "
        "They are taken as they stand, so those instances weigh most; --relative compares gaps instead."
    ]


def _read_path(
    path: Path, request: Request, sheet: str | None, encoding: str | None, decimal: str | None
) -> Imported:
    if indexes := find_indexes(path):
        return read_iohprofiler(path, indexes, request)
    if path.is_dir():
        if not (path / "runs.csv").is_file():
            raise InputError(
                f"{path} holds neither IOHprofiler's logs nor a runs.csv. Name a table of results."
            )
        path /= "runs.csv"
    table = read_sheet(
        path, sheet=sheet, encoding=encoding, decimal=decimal, headings=ALL_HEADINGS, fits=holds_results
    )
    return read_table(Table.of_sheet(table), request, path)
