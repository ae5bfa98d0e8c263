"""Which columns of a table say whose run a row is."""

from dataclasses import dataclass

import pandas as pd

from heurena.analysis.data.scores import names_a_time
from heurena.errors import InputError
from heurena.importers.tables import headings
from heurena.importers.tables.request import Request, listed
from heurena.importers.tables.table import Table


@dataclass
class Roles:
    """`solver` is None in a wide table. `rest` holds the columns that have no role yet."""

    instance: list[int]
    solver: int | None
    repetition: int | None
    seed: int | None
    rest: list[int]

    def take(self, table: Table, words: tuple[str, ...]) -> int | None:
        """The best column of the rest that is headed by one of `words`, which then leaves the rest."""
        found = table.headed(words, self.rest)
        if found:
            self.rest.remove(found[0])
        return found[0] if found else None

    def known_metrics(self, table: Table) -> list[int]:
        """The columns of the rest that are headed like a metric, less F1, which is a test function too."""
        known = table.headed([word for word in headings.METRICS if word != "f1"], self.rest)
        return [at for at in self.rest if at in known or names_a_time(table.headings[at])]


def find_roles(table: Table, request: Request) -> Roles:
    """Flags come first, and then headings."""
    instance = [table.column(name) for name in request.instance]
    solvers = [table.column(name) for name in request.solver]
    repetition = [table.column(request.repetition)] if request.repetition is not None else []
    named = [*instance, *solvers, *repetition, *map(table.column, request.ignore)]
    for column in {column for column in named if named.count(column) > 1}:
        raise InputError(
            f"{table.source}: the column {table.headings[column]!r} is named twice. Name it once."
        )
    roles = Roles(instance, None, None, None, [at for at in table.headings if at not in named])
    if (
        not table.headings[first := next(iter(table.headings))]
        and first in roles.rest
        and _is_index(table, first)
    ):
        roles.rest.remove(first)
    if len(solvers) < 2:
        roles.solver = solvers[0] if solvers else _solver_column(table, roles, request)
    roles.repetition = repetition[0] if repetition else roles.take(table, headings.REPETITION)
    roles.seed = roles.take(table, headings.SEED)
    if not instance:
        # IOHprofiler's function and instance, or a problem and its instance, name one thing together.
        roles.instance = sorted(at for at in table.headed(headings.INSTANCE, roles.rest))
        roles.rest = [at for at in roles.rest if at not in roles.instance]
        roles.instance = _without_redundant(table, roles.instance)
    return roles


def drop_summary_rows(table: Table, roles: Roles) -> list[str]:
    """Leave out averages and the like, which would count as an instance or a run, and say so."""
    numbering = [at for at in (roles.repetition, roles.seed) if at is not None]
    naming = [*roles.instance, *numbering] + ([] if roles.solver is None else [roles.solver])
    labels: dict[int, str] = {}
    for row in reversed(table.rows[1:] if naming else []):
        cells = table.sheet.row(row)
        label = next(filter(None, (cells[at] for at in sorted(naming))), "")
        in_place = bool(roles.instance) and label == cells[roles.instance[0]] and not numbering
        is_run = all(cells[at] for at in naming) and roles.solver is not None and not in_place
        if is_run or not headings.is_summary(label):
            break
        labels[row] = label
    # Further up, an instance may well be called `max`, but a run may not.
    for column in numbering or roles.instance[:1]:
        texts, kinds = table.texts(column), headings.SUMMARY if numbering else headings.AVERAGE
        if found := {text for text in set(texts) if headings.is_summary(text, kinds)}:
            labels |= {row: text for row, text in zip(table.rows, texts, strict=True) if text in found}
    if not labels or len(labels) == len(table.rows):
        return []
    table.rows = [row for row in table.rows if row not in labels]
    named = dict.fromkeys(repr(str(labels[row])) for row in sorted(labels))
    return [f"Left out as a summary of the other rows: {listed(named)}."]


def instance_labels(table: Table, columns: list[int]) -> list[str]:
    """One column as it stands; of several, numbers get their heading: `Size=100, Radius=0.14`."""
    parts = [table.labels(column, "instance") for column in columns]
    if len(parts) == 1:
        return parts[0]
    starts = [f"{table.headings[at]}=" if table.holds_numbers(at) else "" for at in columns]
    keys = list(zip(*parts, strict=True))
    labels = {key: ", ".join(map(str.__add__, starts, key)) for key in dict.fromkeys(keys)}
    if len(set(labels.values())) < len(labels):
        labels = {key: repr(key) for key in labels}
    return [labels[key] for key in keys]


def identify(table: Table, roles: Roles, instances: list[str]) -> pd.DataFrame:
    """For each row of the table its instance, and its repetition and seed if it has any."""
    runs = pd.DataFrame({"instance": instances, "row": range(len(instances))})
    for name, column in (("repetition", roles.repetition), ("seed", roles.seed)):
        if column is not None and any(table.texts(column)):
            runs[name] = table.labels(column, name)
    return runs


def _solver_column(table: Table, roles: Roles, request: Request) -> int | None:
    measured = request.metrics.keys() - {"objective"} or roles.known_metrics(table)
    words = headings.SOLVER + (headings.PERHAPS_SOLVER if measured else ())
    if (found := table.headed(words, roles.rest)) and table.holds_numbers(found[0]):
        # With one row for each instance, numbers headed `heuristic` are the results of a solver so called.
        instances = roles.instance or table.headed(headings.INSTANCE, roles.rest)
        if instances and len(set(table.texts(instances[0]))) == len(table.rows):
            return None
    return roles.take(table, words)


def _is_index(table: Table, column: int) -> bool:
    """Whether the column is the row count that pandas and R save in front of a table."""
    texts = table.texts(column)
    others = [at for at in table.headings if at != column]
    labelled = table.headed(tuple(headings.ALL_HEADINGS), others) or (others and table.is_text(others[0]))
    return bool(labelled) and all(text.isdigit() for text in texts)


def _without_redundant(table: Table, columns: list[int]) -> list[int]:
    """Leave out columns that tell no more instances apart, such as the file of each run's log."""
    if len(columns) < 2:
        return columns
    best, *others = table.headed(headings.INSTANCE, columns)
    names = table.texts(best)
    files = table.headed(("file",), others)
    splitting = [at for at in others if len(set(zip(names, table.texts(at), strict=True))) > len(set(names))]
    return sorted([best, *(at for at in splitting if at not in files)])
