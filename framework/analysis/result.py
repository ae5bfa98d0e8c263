"""The analysis of a table of runs, and the ways to show it."""

import os
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from heurena.analysis import export, grids, methods, notices, verdict
from heurena.analysis.context import Context
from heurena.analysis.metric import MetricAnalysis
from heurena.analysis.options import AnalysisOptions
from heurena.analysis.runs import Runs
from heurena.analysis.scores import Scores
from heurena.analysis.traces import Clock, TraceAnalysis
from heurena.errors import InputError


class Analysis:
    """What `analyse` found. Text, tables and figures are all drawn from this one object."""

    def __init__(
        self,
        runs: Runs,
        metrics: dict[str, MetricAnalysis],
        traces: TraceAnalysis | None,
        options: AnalysisOptions,
        context: Context,
    ) -> None:
        self._runs = runs
        self.metrics, self.traces, self.options, self.context = metrics, traces, options, context
        self.solvers, self.instances = runs.solvers, runs.instances
        failed = int(runs.failed.sum())
        self.counts = {"ok": len(runs.frame) - failed, "failed": failed, "pending": runs.pending}

    def __repr__(self) -> str:
        return f"<Analysis: {self.verdict[0]}>"

    @cached_property
    def notices(self) -> list[str]:
        """What failed, is missing or needs care, and how the tests treated it."""
        return notices.notices(self._runs, list(self.metrics.values()), self.options, self.context)

    @cached_property
    def verdict(self) -> list[str]:
        """The answer on quality and time together, then the findings for each metric."""
        return verdict.verdict(self._runs, list(self.metrics.values()), self.effort, self.options)

    @cached_property
    def methods(self) -> str:
        """A paragraph for a paper."""
        return methods.methods(self._runs, list(self.metrics.values()), self.options, self.context)

    @cached_property
    def failures(self) -> pd.DataFrame:
        """The failed runs by solver and status."""
        return notices.failures(self._runs)

    @cached_property
    def effort(self) -> pd.DataFrame:
        """Each solver's implementation, and its median evaluations, CPU time and time per evaluation."""
        return verdict.effort(self._runs)

    @cached_property
    def grids(self) -> list[grids.Grid]:
        """The first metric's mean ranks over each solver's grid of parameters."""
        return list(grids.grids(self.context.parameters, next(iter(self.metrics.values())).mean_ranks))

    def to_json(self) -> dict[str, Any]:
        """The content of analysis.json."""
        return export.to_json(self)

    def show(self) -> None:
        """Print the notices, the chief tables and the verdict."""
        from heurena.render.terminal import show

        show(self)

    def write(self, folder: str | os.PathLike[str], *, figures: bool | None = None) -> Path:
        """Write analysis.json, report.html, tables/ and figures/, and return the path of the report."""
        from heurena.render.folder import write

        return write(self, folder, figures=self.options.figures if figures is None else figures)


def analyse(
    runs: pd.DataFrame,
    *,
    metrics: Mapping[str, bool],
    paired: bool,
    relative: bool = True,
    options: AnalysisOptions | None = None,
    traces: pd.DataFrame | None = None,
    context: Context | None = None,
) -> Analysis:
    """Compare solvers, given a row for each run with its `instance`, `solver`, `repetition` and metrics.

    `metrics` says for each column whether to maximise it. If `paired`, the runs of an instance and repetition
    belong together. If `relative`, instances are compared by gaps and time ratios, not by raw differences.
    `traces` has a row for each improvement, with `objective` and `evaluations` or `cpu_seconds`.
    """
    options = options or AnalysisOptions()
    ended = Runs(runs, metrics, paired=paired)
    options.check(ended.planned_solvers, metrics)
    if options.control is not None and options.control not in ended.solvers:
        options = options.replace(control=None)
    scores = {name: Scores(ended, name, maximize=up, relative=relative) for name, up in metrics.items()}
    followed = None
    if traces is not None and len(traces) and len(ended.frame) and "objective" in scores:
        followed = TraceAnalysis(traces, scores["objective"], options.target)
        for name, budget, clock in _smaller_budgets(options):
            losses = followed._losses_at(budget, clock)
            scores[name] = Scores(
                ended, "objective", maximize=metrics["objective"], relative=relative, losses=losses
            )
    elif (traces is None or "objective" not in scores) and (
        options.target is not None or any(_smaller_budgets(options))
    ):
        raise InputError(
            "target, at_evaluations and at_cpu_seconds need traces of the objective; there are none."
        )
    only_times = all(own.is_time for own in scores.values())
    found = {
        name: MetricAnalysis(name, own, options, bare_amounts=only_times or not own.is_time)
        for name, own in scores.items()
    }
    return Analysis(ended, found, followed, options, context or Context())


def _smaller_budgets(options: AnalysisOptions) -> Iterator[tuple[str, float, Clock]]:
    for evaluations in options.at_evaluations:
        yield f"objective at {evaluations} evaluations", evaluations, "evaluations"
    for seconds in options.at_cpu_seconds:
        yield f"objective at {seconds:g} CPU seconds", seconds, "cpu_seconds"
