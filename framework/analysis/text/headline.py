"""The first sentences of a verdict: who wins on quality and on time, and what a reader must know beside that.

The headline answers several questions at once, and may draw on single instances. It claims a difference only
where that stands after a correction for all of them, so that equal solvers get a claim in at most α of
studies.
"""

from collections import Counter
from collections.abc import Iterator

from heurena import stats
from heurena.analysis.data.options import AnalysisOptions
from heurena.analysis.inference.metric import MetricAnalysis
from heurena.analysis.text import doubts
from heurena.analysis.text.sentences import no_finding, subject
from heurena.analysis.text.words import count, listing, p_clause

# The share of α that a metric sets aside for what its main test does not see.
_ASIDE = 0.02
_CORRECTED = "once all the tests are allowed for"


def headline(metrics: list[MetricAnalysis], success: MetricAnalysis | None, options: AnalysisOptions) -> str:
    """On the first metric of quality, the first of time, and how often a target was reached."""
    quality, time = (next((metric for metric in metrics if metric.is_time == x), None) for x in (False, True))
    claims = _claims([metric for metric in (quality, time, success) if metric], options)
    if quality and time and quality in claims and time in claims and (both := _on_both(quality, time)):
        return both
    told = [metric for metric in (quality, time) if metric]
    if success and success in claims:
        told.insert(int(quality in claims), success)
    return " ".join(_outcome(metric, options, stands=metric in claims) for metric in told)


def _claims(metrics: list[MetricAnalysis], options: AnalysisOptions) -> list[MetricAnalysis]:
    """The metrics on which a difference stands, by Hochberg's procedure."""
    found = {metric: _evidence(metric, options) for metric in metrics if not no_finding(metric)}
    # A metric in which all are tied asks no question, and must not cost the others power.
    asked = {
        metric: p for metric, p in found.items() if p < 1 or any(pair.ties != pair.n for pair in metric.pairs)
    }
    adjusted = stats.adjust(
        list(asked.values()), method="none" if options.correction == "none" else "hochberg"
    )
    return [metric for metric, p in zip(asked, adjusted, strict=True) if p <= options.alpha]


def _evidence(metric: MetricAnalysis, options: AnalysisOptions) -> float:
    """One p for whether any solvers differ in this metric."""
    if metric.too_few and metric.by_instance:
        return min((pair.p_adjusted for _, pair in metric.across_instances), default=1.0)
    main = min(pair.p_adjusted for pair in metric.pairs)
    if options.correction == "none" or not metric.is_repeated:
        return main
    if main <= options.alpha / 4:  # It stands in any case, so the costly look at single instances is spared.
        return main / (1 - _ASIDE)
    return min(1.0, main / (1 - _ASIDE), doubts.hidden(metric)[0] / _ASIDE)


def _on_both(quality: MetricAnalysis, time: MetricAnalysis) -> str:
    """One sentence for both metrics, if each has a winner over all others and nothing speaks against it."""
    best, fastest = _winner(quality), _winner(time)
    if not (best and fastest):
        return ""
    others = [label for label in quality.solvers if label != best]
    if doubts.against(quality, best, others) or doubts.against(time, fastest, set(time.solvers) - {fastest}):
        return ""
    if best == fastest:
        whom = listing(others) if len(others) <= 2 else f"all {len(others)} other solvers"
        return f"{best} beats {whom} on both {subject(quality)} and {time.title}."
    good, little = ("better", "less") if len(others) == 1 else ("the best", "the least")
    return f"{best} is {good} on {subject(quality)}, but {fastest} takes {little} {time.title}: a trade-off."


def _winner(metric: MetricAnalysis) -> str | None:
    """The solver that is significantly better than every other, if there is one."""
    wins = Counter(pair.better for pair in metric.pairs if pair.better)
    return next((label for label, won in wins.items() if won == len(metric.order) - 1), None)


def _outcome(metric: MetricAnalysis, options: AnalysisOptions, *, stands: bool) -> str:
    what = subject(metric)
    if sentence := no_finding(metric):
        return sentence
    if metric.too_few and (metric.by_instance or not stands):
        return _outcome_by_instance(metric, options, stands=stands)
    differing = [pair for pair in metric.pairs if pair.better]
    if stands and differing:
        return next(_differences(metric, len(differing)))
    if all(pair.equivalent for pair in metric.pairs):
        return f"The solvers are equivalent in {what} within {metric.margin}."
    if stands:
        return f"No significant difference in {what} was found {doubts.hidden(metric)[1]}."
    if differing:
        alone = p_clause(min(pair.p_adjusted for pair in differing), options.alpha)
        return f"No significant difference in {what} remains {_CORRECTED} (alone, {alone})."
    return f"No significant difference in {what} was found."


def _differences(metric: MetricAnalysis, differing: int) -> Iterator[str]:
    """Sentences on the significant pairs, the most telling first."""
    what, base = subject(metric), metric.reference or ""
    own = [pair for pair in metric.pairs if base in (pair.a, pair.b)]
    beaten = [pair.b if pair.a == base else pair.a for pair in own if pair.better == base]
    winners = [label for label in metric.order if label != base and metric.pair(base, label).better == label]
    if winners:
        buts = (doubts.against(metric, winner, [base], named=len(winners) > 1) for winner in winners)
        but = next(filter(None, buts), "")
        yield f"{listing(winners, 3)} {'beats' if len(winners) == 1 else 'beat'} {base} on {what}{but}."
    if beaten:
        whom = listing(beaten) if len(beaten) <= 2 else f"{len(beaten)} of the {len(own)} other solvers"
        whom = f"all {len(own)} other solvers" if len(beaten) == len(own) > 2 else whom
        yield f"{base} beats {whom} on {what}{doubts.against(metric, base, beaten)}."
    verb = "differs" if differing == 1 else "differ"
    yield f"No solver stands out on {what}, but {count(differing, 'pair')} {verb} significantly."


def _outcome_by_instance(metric: MetricAnalysis, options: AnalysisOptions, *, stands: bool) -> str:
    what, tests = subject(metric), metric.across_instances if metric.by_instance else []
    if all(pair.smallest_p > options.alpha for _, pair in tests):
        return f"The sample is too small to show a difference in {what}."
    if not stands:
        corrected = any(pair.better for pairs in metric.instance_pairs.values() for pair in pairs)
        return f"No instance shows a significant difference in {what}{f' {_CORRECTED}' * corrected}."
    beaten = Counter((pair.better, instance) for instance, pair in tests if pair.better)
    sweeps = Counter(label for (label, _), won in beaten.items() if won == len(metric.order) - 1)
    if not sweeps:
        return f"Some solvers differ in {what} on single instances, but none beats all the others."
    instances = count(len(metric.instance_pairs), "instance")
    told = listing([f"{label} wins on {wins} of {instances}" for label, wins in sweeps.most_common()], 3)
    but = ""
    if len(sweeps) == 1:
        [winner] = sweeps
        but = doubts.against(metric, str(winner), set(metric.solvers) - {str(winner)})
    return f"On {what}, {told} (too few to generalise){but}."
