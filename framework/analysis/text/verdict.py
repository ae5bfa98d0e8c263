"""The answer on quality and time together, followed by the findings for each metric."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from heurena.analysis.data.options import AnalysisOptions
from heurena.analysis.data.runs import Runs
from heurena.analysis.inference.metric import MetricAnalysis
from heurena.analysis.text.sentences import by_instance, findings
from heurena.analysis.text.words import capital, count, listing, number


def effort(runs: Runs) -> pd.DataFrame:
    """For each solver, over its good runs: the implementation, median evaluations and their median cost."""
    evaluations, seconds = runs.numbers("evaluations"), runs.numbers("cpu_seconds")
    frame = runs.frame.reindex(columns=["solver", "implementation"]).assign(
        evaluations=evaluations,
        cpu_seconds=seconds,
        seconds_per_evaluation=seconds / np.where(evaluations > 0, evaluations, np.nan),
    )[~runs.failed]
    kinds = (
        frame[["solver", "implementation"]]
        .dropna()
        .astype(str)
        .drop_duplicates()
        .sort_values("implementation")
    )
    medians = frame.drop(columns="implementation").groupby("solver", sort=False).median()
    medians.insert(0, "implementation", kinds.groupby("solver")["implementation"].agg(" or ".join))
    return medians.assign(implementation=medians["implementation"].astype(object).fillna("")).reset_index()


def verdict(
    runs: Runs, metrics: list[MetricAnalysis], efforts: pd.DataFrame, options: AnalysisOptions
) -> list[str]:
    """The headline, then a paragraph for each metric."""
    if runs.failed.all():
        return [
            "Every run failed, so nothing can be compared." if runs.failed.size else "No run has ended yet."
        ]
    if len(runs.solvers) == 1:
        return [f"{runs.solvers[0]} is the only solver, so nothing is compared.", *map(_alone, metrics)]
    paragraphs = [_headline(runs, metrics, options)]
    for metric in metrics:
        sentences = [] if _same_budget(metric) else list(findings(metric, options))
        if metric.is_time:
            sentences += _about_time(metric, efforts)
        # An imported metric's direction may be a default, and the whole verdict turns on it.
        known = metric.is_time or metric.maximize is None
        way = "" if known else f" ({'higher' if metric.maximize else 'lower'} is better)"
        paragraphs.append(f"{heading(metric)}{way}: {' '.join(sentences)}")
    return paragraphs


def heading(metric: MetricAnalysis) -> str:
    own = metric.name.startswith("objective") or metric.title != metric.name
    return capital(_subject(metric)) if own else metric.title


def _subject(metric: MetricAnalysis) -> str:
    return (
        metric.title.replace("objective", "quality", 1)
        if metric._scores.name == "objective"
        else metric.title
    )


def _same_budget(metric: MetricAnalysis) -> bool:
    scores = metric._scores
    return bool(scores.out_of_time.any() and (scores.out_of_time | np.isnan(scores.losses)).all())


def _alone(metric: MetricAnalysis) -> str:
    medians = metric.summary["median"].dropna()
    if medians.empty:
        return f"{heading(metric)}: There is no median, as most runs failed or have no value."
    low, high = number(medians.min(), 6), number(medians.max(), 6)
    told = (
        f"The median is {low}" if low == high else f"The medians of the instances range from {low} to {high}"
    )
    return f"{heading(metric)}: {told}."


def _headline(runs: Runs, metrics: list[MetricAnalysis], options: AnalysisOptions) -> str:
    chief = [next((metric for metric in metrics if metric.is_time == time), None) for time in (False, True)]
    quality, time = chief
    if quality and time and (best := _winner(quality)) and (fastest := _winner(time)):
        if best == fastest:
            others = [label for label in runs.solvers if label != best]
            whom = listing(others) if len(others) <= 2 else f"all {len(others)} other solvers"
            return f"{best} beats {whom} on both {_subject(quality)} and {time.title}."
        good, little = ("better", "less") if len(runs.solvers) == 2 else ("the best", "the least")
        but = f"but {fastest} takes {little} {time.title}"
        return f"{best} is {good} on {_subject(quality)}, {but}: a trade-off."
    return " ".join(_outcome(metric, options) for metric in chief if metric)


def _winner(metric: MetricAnalysis) -> str | None:
    """The solver that is significantly better than every other, if there is one."""
    wins = Counter(pair.better for pair in metric.pairs if pair.better)
    return next((label for label, won in wins.items() if won == len(metric.order) - 1), None)


def _outcome(metric: MetricAnalysis, options: AnalysisOptions) -> str:
    subject, base = _subject(metric), metric.reference or ""
    if _same_budget(metric):
        return f"All solvers had the same time budget, so {subject} decides nothing."
    if metric.too_few:
        return _outcome_by_instance(metric, options)
    own = [pair for pair in metric.pairs if base in (pair.a, pair.b)]
    beaten = [pair.b if pair.a == base else pair.a for pair in own if pair.better == base]
    winners = [label for label in metric.order if label != base and metric.pair(base, label).better == label]
    if winners:
        return f"{listing(winners, 3)} {'beats' if len(winners) == 1 else 'beat'} {base} on {subject}."
    if beaten:
        whom = listing(beaten) if len(beaten) <= 2 else f"{len(beaten)} of the {len(own)} other solvers"
        whom = f"all {len(own)} other solvers" if len(beaten) == len(own) > 2 else whom
        return f"{base} beats {whom} on {subject}."
    if all(pair.equivalent for pair in metric.pairs):
        return f"The solvers are equivalent in {subject} within {metric.margin}."
    if differing := sum(bool(pair.better) for pair in metric.pairs):
        verb = "differs" if differing == 1 else "differ"
        return f"No solver stands out on {subject}, but {count(differing, 'pair')} {verb} significantly."
    return f"No significant difference in {subject} was found."


def _outcome_by_instance(metric: MetricAnalysis, options: AnalysisOptions) -> str:
    subject = _subject(metric)
    if not by_instance(metric) or (metric.instance_tests["smallest_p"] > options.alpha).all():
        return f"The sample is too small to show a difference in {subject}."
    tests, instances = metric.instance_tests.dropna(subset="better"), len(metric.instance_pairs)
    if tests.empty:
        return f"No instance shows a significant difference in {subject}."
    beaten = tests.groupby(["better", "instance"]).size()
    sweeps = (
        beaten[beaten == len(metric.order) - 1]
        .groupby("better")
        .size()
        .sort_values(ascending=False, kind="stable")
    )
    if sweeps.empty:
        return f"Some solvers differ in {subject} on single instances, but none beats all the others."
    told = listing(
        [f"{label} wins on {wins} of {count(instances, 'instance')}" for label, wins in sweeps.items()], 3
    )
    return f"On {subject}, {told} (too few to generalise)."


def _about_time(metric: MetricAnalysis, efforts: pd.DataFrame) -> Iterator[str]:
    stopped = int(metric._scores.out_of_time.sum())
    if _same_budget(metric):
        yield "Every run used its whole time budget, so the times are set by the study and are no finding."
    elif stopped:
        yield f"The time budget ended {count(stopped, 'run')}, and these count as tied with each other."
    costs = efforts.dropna(subset="seconds_per_evaluation")
    mixed = efforts.loc[efforts["implementation"] != "", "implementation"].nunique() > 1
    if metric.name != "cpu_seconds" or not (mixed or stopped):
        return
    if len(costs) > 4:
        kinds = costs.groupby("implementation", as_index=False)["seconds_per_evaluation"].median()
        costs = (
            kinds.assign(solver=kinds["implementation"] + " solvers", implementation="")
            if mixed
            else costs[:0]
        )
    told = [
        f"{duration(row['seconds_per_evaluation'])} for {row['solver']}"
        + (f" ({row['implementation']})" if mixed and row["implementation"] else "")
        for row in costs.to_dict("records")
    ]
    if told:
        yield f"The CPU time per evaluation is {listing(told)}."
    if mixed:
        yield "The solvers differ in kind, so times compare these implementations, not just the algorithms."


def duration(seconds: float) -> str:
    units = (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6))
    unit, size = next(((unit, size) for unit, size in units if seconds >= 0.9995 * size), ("ns", 1e-9))
    return f"{number(seconds / size)} {unit}"
