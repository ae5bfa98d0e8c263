"""Words for what the median hides: a mean that disagrees, runs that go badly wrong, and single instances."""

from collections.abc import Collection

from heurena.analysis.inference.contrasts import Side
from heurena.analysis.inference.metric import MetricAnalysis
from heurena.analysis.text.words import count, listing

_WHAT_WAS_TESTED = {"median": "medians", "mean": "most instances", "best": "best runs", "worst": "worst runs"}


def against(metric: MetricAnalysis, winner: str, losers: Collection[str], *, named: bool = False) -> str:
    """The end of a sentence that names a winner, from ", but" on; empty if the runs bear it out."""
    others = [label for label in metric.solvers if label in losers]
    contrasts = {label: metric.contrast(winner, label) for label in others}
    its, it = (f"{winner}'s", winner) if named else ("its", "it")
    hidden, clauses = [], []
    if better := [label for label in others if contrasts[label].mean_disagrees]:
        hidden.append(f"{its} mean is worse" + f" than that of {listing(better, 3)}" * (len(others) > 1))
    for contrast in contrasts.values():
        own, other = contrast.a, contrast.b
        if own.is_often_far_worse_than(other) or own.failed * other.runs > other.failed * own.runs:
            hidden.append(_gone_wrong(own, f"{its} runs", often=own.is_often_far_worse_than(other)))
            break
    if hidden:
        clauses.append(
            f"this holds for {_WHAT_WAS_TESTED[metric.summarised_by]} only: {', and '.join(hidden)}"
        )
    if lost := {label: each.instances_lost for label, each in contrasts.items() if each.instances_lost}:
        whom = f" than {listing(list(lost), 3)}" if len(others) > 1 else ""
        where = len({instance for instances in lost.values() for instance in instances})
        clauses.insert(0, f"{it} is significantly worse{whom} on {where} of {_instances(metric)}")
    return f", but {', and '.join(clauses)}" if clauses else ""


def hidden(metric: MetricAnalysis) -> tuple[float, str]:
    """The strongest sign of a difference that the main test does not see: its p, and words after "found"."""
    base, signs = metric.reference or "", [(1.0, "")]
    for other in (label for label in metric.solvers if label != base):
        contrast = metric.contrast(base, other)
        sides = sorted([(base, contrast.a), (other, contrast.b)], key=lambda side: side[1].share)
        (_, steady), (label, risky) = sides
        if risky.is_often_far_worse_than(steady):
            told = _gone_wrong(risky, f"the runs of {label}", often=True)
            signs.append(
                (contrast.p_far_worse, f"in the {_WHAT_WAS_TESTED[metric.summarised_by]}, but {told}")
            )
        p, won, lost = contrast.instances_apart
        first, second, won, lost = (base, other, won, lost) if won >= lost else (other, base, lost, won)
        told = f"{first} is significantly better than {second} on {won} of {_instances(metric)}"
        signs.append((p, f"across the instances, but {told}" + f", and worse on {lost}" * bool(lost)))
    p, words = min(signs)
    return min(1.0, 2 * len(metric.pairs) * p), words


def _gone_wrong(side: Side, runs: str, *, often: bool) -> str:
    if not often or side.far_worse == side.failed:
        return f"{side.failed:,} of {runs} failed"
    return f"{side.share:.0%} of {runs} {'failed or ' * bool(side.failed)}are far worse than the rest"


def _instances(metric: MetricAnalysis) -> str:
    return count(len(metric._scores.runs.instances), "instance")
