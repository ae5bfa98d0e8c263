"""The one table on the first screen of a report."""

from collections.abc import Iterator

import pandas as pd

from heurena.analysis.findings import Findings
from heurena.analysis.inference.metric import MetricAnalysis
from heurena.analysis.text.verdict import duration, heading
from heurena.analysis.text.words import ABSENT, count, number
from heurena.render.tables.table import Cell, Table

_MOST_ROWS = 8


def overview(analysis: Findings) -> Iterator[Table]:
    """A row for each of the best solvers, and a column for the first metric of quality and of time."""
    metrics = analysis.metrics.values()
    chief = list(filter(None, (next((m for m in metrics if m.is_time == x), None) for x in (False, True))))
    solvers = chief[0].order[:_MOST_ROWS]
    if not solvers:
        return
    columns = {heading(metric): _values(metric) for metric in chief}
    rows = [
        [Cell(label), *(_cell(metric, label, columns[heading(metric)]) for metric in chief)]
        for label in solvers
    ]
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


def _cell(metric: MetricAnalysis, label: str, values: dict[str, float]) -> Cell:
    if label not in values:
        return Cell(ABSENT, mark=metric.mark(label))
    if metric.blocks == "instances":
        text = f"{values[label]:.2f}"
    else:
        text = duration(values[label]) if metric.name.endswith("_seconds") else number(values[label], 6)
    return Cell(text, mark=metric.mark(label))
