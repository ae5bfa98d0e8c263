"""Parameter grids among the solvers."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Grid:
    """Mean ranks over the two parameters of a solver with the most values, averaged over any others."""

    solver: str
    mean_ranks: pd.DataFrame
    averaged: list[str]


def grids(parameters: Mapping[str, Mapping[str, object]], mean_ranks: Mapping[str, float]) -> Iterator[Grid]:
    labels = defaultdict(list)
    for label, own in parameters.items():
        if label in mean_ranks:
            labels[str(own.get("solver", ""))].append(label)
    for solver, own_labels in labels.items():
        settings = pd.DataFrame(
            [{name: str(value) for name, value in parameters[x].items()} for x in own_labels]
        )
        settings = settings.fillna("default")
        varied = sorted(
            (name for name in settings if settings[name].nunique() > 1),
            key=lambda name: -settings[name].nunique(),
        )
        if not varied or len(own_labels) < 3:
            continue
        columns = settings[varied[0]]
        rows = settings[varied[1]] if varied[1:] else pd.Series("", index=settings.index, name="")
        table = pd.Series([mean_ranks[x] for x in own_labels]).groupby([rows, columns]).mean().unstack()
        table = table.reindex(
            index=sorted(table.index, key=_by_size), columns=sorted(table.columns, key=_by_size)
        )
        yield Grid(solver, table, [str(name) for name in varied[2:]])


def _by_size(value: object) -> tuple[float, str]:
    try:
        return float(str(value)), ""
    except ValueError:
        return float("inf"), str(value)
