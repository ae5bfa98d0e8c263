"""What the tests on one metric found, in plain words."""

import math
from collections.abc import Iterator
from dataclasses import replace

from heurena.analysis.metric import MetricAnalysis
from heurena.analysis.options import AnalysisOptions
from heurena.analysis.pairs import Pair
from heurena.analysis.words import TESTS, count, interval, listing, number, p_clause, p_value, percent
from heurena.stats import Estimate
from heurena.stats.power import MOST_REPETITIONS

MOST_PAIRS_TOLD = 3
MOST_TESTS_UNASKED = 5000


def findings(metric: MetricAnalysis, options: AnalysisOptions) -> Iterator[str]:
    tested = [pair for pair in metric.pairs if pair.n]
    if not tested:
        yield "No two solvers have runs that can be compared."
        return
    if metric.too_few:
        yield _too_few(metric, tested, options)
    elif len(tested) > MOST_PAIRS_TOLD:
        yield from _against_reference(metric, options)
    if len(tested) <= MOST_PAIRS_TOLD and not (metric.too_few and by_instance(metric)):
        yield from (_pair(metric, pair, options) for pair in tested)
    if metric.ranking.tests and metric.omnibus and not metric.too_few:
        found = (
            "finds differences" if metric.omnibus.p <= options.alpha else "finds no significant difference"
        )
        p = p_clause(metric.omnibus.p, options.alpha)
        yield f"Over all solvers, the {TESTS[metric.omnibus.test]} {found} ({p})."
    if by_instance(metric):
        yield from _by_instance(metric, options)
    yield from _likeness(metric, tested, options)
    settled = all(pair.better or pair.equivalent for pair in tested)
    if (
        "detect" in options.model_fields_set or not (settled or metric.blocks == "instances")
    ) and metric.detection:
        yield power(metric)


def by_instance(metric: MetricAnalysis) -> bool:
    """Whether there are tests on each of several instances, and few enough to make them unasked."""
    return (
        metric.blocks == "instances"
        and len(metric.summary) <= MOST_TESTS_UNASKED
        and bool(metric.instance_pairs)
    )


def power(metric: MetricAnalysis) -> str:
    found = metric.detection
    if found is None:
        return ""
    needed = "over a million" if found.repetitions >= MOST_REPETITIONS else f"about {found.repetitions:,}"
    return (
        f"Detecting a difference of {found.difference} in {metric.title} on "
        f"{'a typical' if metric.blocks == 'instances' else 'this'} instance, with {percent(found.power)} "
        f"power, takes {needed} repetitions."
    )


def _too_few(metric: MetricAnalysis, tested: list[Pair], options: AnalysisOptions) -> str:
    size = count(max(pair.n for pair in tested), metric.blocks[:-1])
    least = p_value(min(pair.smallest_p for pair in tested), options.alpha)
    across = " across instances" if metric.blocks == "instances" else ""
    told = (
        f"With {size} the sample is too small for any difference{across} to be significant: the adjusted p "
        f"cannot go below {least}."
    )
    if by_instance(metric):
        return f"{told} The evidence is in the tests on each instance's own runs."
    control = ", or name a control" if len(tested) > 1 and options.control is None else ""
    return f"{told} Add {metric.blocks}{control}."


def _comparatives(metric: MetricAnalysis) -> tuple[str, str]:
    return ("faster", "slower") if metric.is_time else ("better", "worse")


def _pair(metric: MetricAnalysis, pair: Pair, options: AnalysisOptions) -> str:
    turned = pair.favoured == pair.b
    first, second = (pair.b, pair.a) if turned else (pair.a, pair.b)
    facts = [f"{'adjusted ' * (len(metric.pairs) > 1)}{p_clause(pair.p_adjusted, options.alpha)}"]
    if pair.wins is not None:
        wins, losses = (pair.losses, pair.wins) if turned else (pair.wins, pair.losses)
        unit = count(pair.n, metric.blocks.removesuffix("s"))
        facts.append(f"{first} wins {wins}, ties {pair.ties} and loses {losses} of {unit}")
    facts.append(f"rank-biserial r = {number((-1 if turned else 1) * (pair.rank_biserial or 0), 2)}")
    size = _size(metric, pair, turned, first, second)
    if pair.ties == pair.n:
        blocks = count(pair.n, metric.blocks[:-1])
        return f"{first} and {second} are tied throughout ({blocks}, p = 1), so no difference can show."
    if pair.better:
        return f"{first} is {_comparatives(metric)[0]} than {second} ({'; '.join(facts)}). {size}"
    return f"No significant difference between {first} and {second} was found ({'; '.join(facts)}). {size}"


def _size(metric: MetricAnalysis, pair: Pair, turned: bool, first: str, second: str) -> str:
    found = pair.ratio or pair.shift
    if found is None or not math.isfinite(found.value) or (pair.ratio and not found.value):
        return "Failed runs decide this, so the difference has no size."
    if pair.ratio:
        found = found if turned else _inverse(found)
    elif turned:
        found = replace(found, value=-found.value, low=-found.high, high=-found.low)
    unit = "%" if metric.unit == "percent" else ""
    bounds = f" ({interval(found, unit)})" if found.confidence else ""
    if pair.ratio:
        return f"{second} takes {number(found.value)} times as long as {first}{bounds}."
    return f"The typical advantage of {first} is {number(found.value)}{unit}{bounds}."


def _inverse(ratio: Estimate) -> Estimate:
    value, high, low = (1 / x if x else math.inf for x in (ratio.value, ratio.low, ratio.high))
    return Estimate(value, low, high, ratio.confidence)


def _against_reference(metric: MetricAnalysis, options: AnalysisOptions) -> Iterator[str]:
    base = metric.reference or ""
    pairs = {label: metric.pair(base, label) for label in metric.order if label != base}
    better, worse = _comparatives(metric)
    parts = {
        f"is significantly {better} than": [x for x, pair in pairs.items() if pair.better == base],
        f"is significantly {worse} than": [x for x, pair in pairs.items() if pair.better == x],
        "shows no significant difference from": [
            x for x, pair in pairs.items() if pair.n and not pair.better
        ],
    }
    role = "the control" if options.control is not None else "best mean rank"
    rank = f", {metric.mean_ranks[base]:.2f}" if base in metric.mean_ranks and options.control is None else ""
    told = "; it ".join(f"{words} {listing(labels)}" for words, labels in parts.items() if labels)
    yield f"{base} ({role}{rank}) {told or 'has no runs to compare'}."


def _by_instance(metric: MetricAnalysis, options: AnalysisOptions) -> Iterator[str]:
    tests = metric.instance_tests[metric.instance_tests["n"] > 0]
    if (tests["smallest_p"] > options.alpha).all():
        mend = ", or name a control" if len(metric.pairs) > 1 and options.control is None else ""
        yield f"On single instances the samples are too small to be significant. Add repetitions{mend}."
        return
    better, worse = _comparatives(metric)
    if len(metric.pairs) > MOST_PAIRS_TOLD:
        wins, ties, losses = (sum(part) for part in zip(*metric.win_tie_loss.values(), strict=True))
        yield (
            f"Instance by instance, {metric.reference} is significantly {better} than another solver in "
            f"{losses:,} of {wins + ties + losses:,} tests, and {worse} in {wins:,}."
        )
        return
    told = []
    for (a, b), own in tests.groupby(["a", "b"], sort=False):
        first, second = sorted((str(a), str(b)), key=lambda label: -(own["better"] == label).sum())
        won, lost = (own.loc[own["better"] == label, "instance"].tolist() for label in (first, second))
        if not won:
            told.append(f"no difference between {first} and {second} is significant")
            continue
        share = f"{len(won)} of {len(own)}{_named(won, len(own))}"
        against = f" and {worse} on {len(lost)}{_named(lost, len(own))}" if lost else ""
        told.append(f"{first} is significantly {better} than {second} on {share}{against}")
    yield f"Instance by instance, {'; '.join(told)}."


def _named(instances: list[str], total: int) -> str:
    return f" ({listing(instances)})" if 0 < len(instances) <= min(3, total - 1) else ""


def _likeness(metric: MetricAnalysis, tested: list[Pair], options: AnalysisOptions) -> Iterator[str]:
    few = len(tested) <= MOST_PAIRS_TOLD
    if metric.margin and not few:
        alike = [f"{pair.a} with {pair.b}" for pair in tested if pair.equivalent]
        yield f"Equivalence within {metric.margin} is shown for {listing(alike) or 'no pair'}."
    for pair in tested if few else ():
        if pair.equivalence_p is not None:
            shown = "are equivalent" if pair.equivalent else "are not shown to be equivalent"
            p = p_clause(pair.equivalence_p, options.alpha)
            yield f"{pair.a} and {pair.b} {shown} within {metric.margin} ({p})."
        if pair.bayesian:
            a_better, within, b_better = (f"{100 * chance:.1f}%" for chance in pair.bayesian.values())
            yield (
                f"The Bayesian signed-rank test gives {a_better} that {pair.a} is better, {b_better} that "
                f"{pair.b} is, and {within} that they are within {metric.rope}."
            )
