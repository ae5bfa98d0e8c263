"""The one table on the first screen of a report."""

import math
from collections.abc import Iterator
from itertools import combinations

import pandas as pd

from heurena.analysis.data.scores import TIMES
from heurena.analysis.findings import Findings
from heurena.analysis.inference.metric import MetricAnalysis
from heurena.analysis.text.verdict import duration, heading
from heurena.analysis.text.words import ABSENT, count
from heurena.render.tables.digits import decimals, formatter
from heurena.render.tables.table import Cell, Table

_MOST_ROWS = 8


def overview(analysis: Findings) -> Iterator[Table]:
    """A row for each of the best solvers, and a column for the first metric of quality and of time."""
    metrics = analysis.metrics.values()
    chief = list(filter(None, (next((m for m in metrics if m.is_time == x), None) for x in (False, True))))
    solvers = chief[0].order[:_MOST_ROWS]
    if not solvers:
        return
    columns = {
        heading(metric) + ", mean rank" * (metric.blocks == "instances"): _values(metric) for metric in chief
    }
    cells = [_cells(metric, values, solvers) for metric, values in zip(chief, columns.values(), strict=True)]
    rows = list(zip(map(Cell, solvers), *cells, strict=True))
    over = count(len(analysis.instances), "instance")
    caption = "Medians." if chief[0].blocks == "repetitions" else f"Mean ranks over {over}; 1 is the best."
    if len(analysis.solvers) > 1:
        base = analysis.options.control or "the best ranked"
        caption += f" Significantly better (+) or worse (−) than {base}, or no significant difference (≈)."
    if len(analysis.solvers) > len(solvers):
        caption += f" These are the best {len(solvers)} of {len(analysis.solvers):,} solvers."
    data = pd.DataFrame(
        {"solver": solvers} | {name: [own.get(x) for x in solvers] for name, own in columns.items()}
    )
    yield Table("overview", "Overview", caption, ["Solver", *columns], rows, data)


def _values(metric: MetricAnalysis) -> dict[str, float]:
    if metric.blocks == "instances":
        return metric.mean_ranks
    medians = metric.summary.dropna(subset="median")
    return dict(zip(medians["solver"], medians["median"], strict=True))


def _cells(metric: MetricAnalysis, values: dict[str, float], solvers: list[str]) -> list[Cell]:
    shown = [values[label] for label in solvers if label in values]
    apart = [(a, b) for a, b in combinations(shown, 2) if not math.isclose(a, b, rel_tol=1e-12)]
    if metric.blocks == "instances":
        show = decimals(2, apart)
    else:
        show = duration if metric.name in TIMES else formatter(shown, apart, 5)
    return [
        Cell(show(values[label]) if label in values else ABSENT, mark=metric.mark(label)) for label in solvers
    ]
