"""Which metrics are compared, and whether more or less of each is better."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from heurena.analysis.data.scores import names_a_time
from heurena.errors import InputError, unknown
from heurena.importers.tables.headings import MAXIMISED, MINIMISED, key_of
from heurena.importers.tables.request import Request, listed
from heurena.importers.tables.table import Table
from heurena.sheets import read_sheet

TRUTH = {
    "true": True,
    "1": True,
    "yes": True,
    "max": True,
    "false": False,
    "0": False,
    "no": False,
    "min": False,
}


def choose_metrics(source: str, request: Request, offered: Sequence[str]) -> dict[str, bool | None]:
    """The metrics that the user names, spelt as in `offered`, or else all of those."""
    chosen: dict[str, bool | None] = {}
    for name, maximize in request.metrics.items():
        alike = (
            [other for other in offered if form(other) == form(name)] for form in (str, str.casefold, key_of)
        )
        found = next((matches for matches in alike if len(matches) == 1), None)
        # IGD+ is not IGD, although their keys are the same.
        if found is None or found[0].count("+") != name.count("+"):
            raise InputError(f"{source}: {unknown('metric', name, offered)}")
        if found[0] in chosen:
            raise InputError(f"the metric {found[0]!r} is named twice. Name it once.")
        chosen[found[0]] = maximize
    return chosen or dict.fromkeys(offered)


def directions(
    metrics: Mapping[str, bool | None], request: Request, stated: Mapping[str, bool], notices: list[str]
) -> dict[str, bool]:
    """`NAME:max` decides; then `--maximize` if there is one metric of quality; a file; a known name."""
    quality = [name for name in metrics if not names_a_time(name)] or list(metrics)
    found, by_name = {}, []
    for name, maximize in metrics.items():
        key = key_of(name)
        if maximize is None and request.maximize and quality == [name]:
            maximize = True
        if maximize is None:
            maximize = stated.get(name.casefold())
        if maximize is None and key in MAXIMISED:
            maximize = True
            by_name.append(name)
        if maximize is None:
            maximize = request.maximize and not (key in MINIMISED or names_a_time(name))
        found[name] = maximize
    if by_name:
        notices.append(f"Maximised, going by the name: {listed(by_name)}. --metric NAME:min says otherwise.")
    return found


def read_metrics_file(path: Path) -> dict[str, bool]:
    """SAES's table of `MetricName` and `Maximize`, with the names in lower case."""
    table = Table.of_sheet(read_sheet(path, max_bytes=1_000_000))
    names, column = table.labels(table.column("MetricName"), "metric"), table.column("Maximize")
    stated: dict[str, bool] = {}
    for at, (name, maximize) in enumerate(zip(names, truths(table, column), strict=True)):
        if stated.setdefault(name.casefold(), maximize) != maximize:
            raise table.error(at, column, f"{name!r} is listed with both directions. Keep one.")
    return stated


def metrics_file_beside(path: Path) -> Path | None:
    """`ml_metrics.csv` for `ml_data.csv`, as SAES names them."""
    start, data, end = path.stem.rpartition("data")
    names = [f"{start}metrics{end}"] if data else []
    beside = (path.with_name(f"{name}.csv") for name in (*names, f"{path.stem}_metrics"))
    return next((other for other in beside if other.is_file()), None)


def truths(table: Table, column: int) -> list[bool]:
    """A column that says whether to maximise."""
    texts = table.texts(column)
    meanings = {text: TRUTH.get(text.casefold()) for text in dict.fromkeys(texts)}
    for text in (text for text, meaning in meanings.items() if meaning is None):
        raise table.error(
            texts.index(text), column, f"{text!r} does not say whether to maximise. Type True or False."
        )
    return [bool(meanings[text]) for text in texts]
