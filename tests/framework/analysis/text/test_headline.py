"""The first sentence of a verdict is true of the runs, and holds what would change a reader's mind."""

import itertools

import numpy as np
import pandas as pd
import pytest
import scipy.stats

from heurena.analysis import AnalysisOptions, analyse

BASE = 1000 + 10 * np.arange(8)[:, None]
NOISE = np.arange(10) % 3


def analysed(runs, *, traces=None, relative=True, **options):
    metrics = {name: False for name in ("objective", "cpu_seconds") if name in runs}
    options = AnalysisOptions(**options)
    return analyse(runs, metrics=metrics, paired=True, relative=relative, options=options, traces=traces)


def first(analysis):
    return analysis.verdict[0].split(". ")[0]


def risky(lead, bad, penalty=500):
    return BASE + NOISE - lead + np.where(np.arange(10) < bad, penalty, 0)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (risky(6, 4), "medians only: its mean is worse, and 40% of its runs are far worse"),
        (risky(6, 4, 25), "medians only: its mean is worse."),
        (risky(100, 1, 700), "medians only: 10% of its runs are far worse"),
        (risky(6, 2, np.nan), "medians only: 16 of its runs failed"),
    ],
    ids=["both", "mean", "bad runs", "failures"],
)
def test_a_win_in_medians_that_the_runs_belie_says_so(tidy, values, words):
    told = analysed(tidy(steady=BASE + NOISE, risky=values)).verdict[0]
    assert told.startswith("risky beats steady on quality, but")
    assert words in told


def test_a_plain_win_carries_no_doubt(tidy):
    rng = np.random.default_rng(1)
    for _ in range(10):
        runs = tidy(a=BASE + rng.normal(0, 5, (8, 10)), b=BASE + rng.normal(10, 5, (8, 10)))
        assert analysed(runs).verdict[0] == "a beats b on quality."


def test_a_doubt_is_not_lost_in_a_win_on_both_metrics(tidy):
    runs = tidy(steady=BASE + NOISE, risky=risky(6, 4), cpu_seconds=[np.full(80, 2.0), np.ones(80)])
    assert "medians only" in first(analysed(runs))


def test_a_lone_instance_gets_the_doubt_too(tidy):
    assert "its mean is worse" in first(analysed(tidy(steady=[100] * 30, risky=[99] * 27 + [200] * 3)))


@pytest.mark.parametrize(
    ("summary", "winner", "value"),
    [("median", "risky", 996), ("best", "risky", 994), ("mean", "steady", 1194.9), ("worst", "steady", 1496)],
)
def test_the_summary_decides_what_stands_for_a_solver(tidy, summary, winner, value):
    analysis = analysed(tidy(steady=BASE + NOISE, risky=risky(6, 4)), summary=summary)
    metric = analysis.metrics["objective"]
    assert (metric.pairs[0].better, metric.summary["compared"][1]) == (winner, pytest.approx(value))
    assert f"represented by its {summary}" in analysis.methods


def test_failing_cannot_improve_a_mean(tidy):
    runs = tidy(steady=BASE + NOISE, quitter=risky(6, 1, np.nan))
    assert analysed(runs, summary="mean").metrics["objective"].pairs[0].better == "steady"


def test_instances_that_disagree_with_the_whole_are_named(tidy):
    lead = np.where(np.arange(20) < 3, -2, 5)[:, None] + 0.01 * np.arange(10)
    told = first(analysed(tidy(a=1000 + NOISE - lead, b=np.tile(1000 + NOISE, (20, 1)))))
    assert told == "a beats b on quality, but it is significantly worse on 3 of 20 instances."


def test_opposite_results_are_not_called_no_difference(tidy):
    lead = np.where(np.arange(8) % 2, -9, 9)[:, None] + 0.01 * np.arange(10)
    runs = tidy(a=BASE + NOISE - lead, b=BASE + NOISE)
    assert "on 4 of 8 instances, and worse on 4" in first(analysed(runs))


def test_equivalence_is_not_said_against_the_means(tidy):
    flat = BASE + 0 * NOISE
    analysis = analysed(tidy(steady=flat, third=flat, risky=flat + 500 * (np.arange(10) < 4)), margin="0.1%")
    found = {(pair.a, pair.b): pair.equivalent for pair in analysis.metrics["objective"].pairs}
    assert found == {("steady", "third"): True, ("steady", "risky"): False, ("third", "risky"): False}
    assert "40% of the runs of risky are far worse" in first(analysis)


def test_equivalence_is_not_said_against_single_instances(tidy):
    lead = np.zeros((30, 10))
    lead[:2], lead[2:4] = 200, -200
    pair = (
        analysed(tidy(a=1000 + NOISE + lead, b=1000 + NOISE + 0 * lead), margin="1%")
        .metrics["objective"]
        .pairs[0]
    )
    assert (pair.equivalent, pair.against_equivalence) == (False, "instances")


def test_shared_timeouts_show_no_equivalence_and_success_rates_are_compared(tidy):
    reached = np.tile(np.arange(10) < 4, (8, 1))
    times = [np.where(reached, 0.01, 1.0), np.ones(80)]
    runs = tidy(a=101 - reached, b=np.full((8, 10), 101), cpu_seconds=times)
    runs["stopped"] = np.where(runs["cpu_seconds"] < 1, "target", "cpu_seconds")
    analysis = analysed(runs, margin={"cpu_seconds": "10%"})
    assert analysis.metrics["cpu_seconds"].pairs[0].equivalent is False
    assert first(analysis) == "a beats b on success rate"
    assert analysis.to_json()["success"]["pairs"][0]["p"] == 2 / 2**8


def test_runs_that_reached_the_target_tie_in_quality_and_beat_those_that_did_not(tidy):
    runs = tidy(far=90 + NOISE, near=97 + NOISE, short=101 + NOISE)
    runs["stopped"] = np.where(runs["objective"] <= 100, "target", "evaluations")
    metric = analysed(runs).metrics["objective"]
    assert (metric.pair("far", "near").ties, metric.pair("near", "short").better) == (10, "near")


@pytest.mark.parametrize(
    ("cores", "words"), [(8, "one takes less CPU time"), (1.002, "CPU time decides nothing")]
)
def test_a_limit_on_the_clock_ties_cpu_times_only_if_they_are_alike(tidy, cores, words):
    times = 1 + np.arange(10) / 1000
    runs = tidy(one=110 + NOISE, many=100 + NOISE, cpu_seconds=[times, cores * times])
    assert words in analysed(runs.assign(stopped="wall_seconds")).verdict[0]


def test_a_win_on_one_of_few_instances_is_corrected_across_them(tidy):
    lead = np.tile([1, -2, 3, -4, 5, -6, 7, -8, 9, -10], (5, 1)).astype(float)
    lead[3] = [-1, -2, 3, 4, 5, 6, 7, 8, 9, 10]
    analysis = analysed(tidy(a=100 + lead, b=100 + 0 * lead))
    assert 0.01 > analysis.metrics["objective"].instance_pairs["i3"][0].p > 0.009
    assert "wins on 1 of 5" in analysis.verdict[0]
    lead[3, 2] = -3
    assert analysed(tidy(a=100 + lead, b=100 + 0 * lead)).verdict[0].startswith("No instance shows")


@pytest.mark.parametrize(
    ("shift", "unit", "words"), [(0, "log ratio", "factor of 100000 "), (-1e-4, "metric", "by 0.00")]
)
def test_values_near_zero_are_not_told_in_percent(tidy, shift, unit, words):
    errors = 1e-8 * (1 + np.arange(8)[:, None]) * (1 + NOISE / 10)
    analysis = analysed(tidy(a=errors + shift, b=1e5 * errors + shift))
    assert analysis.metrics["objective"].unit == unit
    assert words in analysis.verdict[1]


def test_copies_of_one_run_claim_nothing_against_each_other(tidy):
    runs = tidy(one=[8] * 30, two=[9] * 30, random=10 + np.arange(30))
    runs["solution"] = runs["objective"].astype(str)
    analysis = analysed(runs, margin=5)
    metric = analysis.metrics["objective"]
    pair = metric.pair("one", "two")
    assert (pair.p, pair.better, pair.equivalent, metric.pair("one", "random").better) == (
        1,
        None,
        False,
        "one",
    )
    assert "one and two are copies" in analysis.notices[0]
    alone = analysed(runs[runs["solver"] != "random"])
    assert alone.verdict[0].startswith("Each solver made one and the same run under every seed")


def test_runs_that_reach_one_solution_by_different_ways_are_no_copies(tidy):
    runs = tidy(one=[8] * 10, two=[9] * 10).assign(solution="1 2 3")
    traces = runs.assign(evaluations=np.where(runs["solver"] == "one", runs["repetition"] + 1, 7))
    assert analysed(runs, traces=traces).verdict[0] == "one beats two on quality."


def test_a_solver_whose_only_run_failed_is_not_marked_alike(tidy):
    metric = analysed(tidy(good=[1], near=[2], broken=[np.nan])).metrics["objective"]
    assert (metric.marks, metric.mark("near"), metric.mark("broken")) == ({("i0", "near"): "≈"}, "≈", "")


@pytest.mark.parametrize("seed", range(5))
def test_the_groups_of_the_diagram_show_every_pair_as_the_tests_judge_it(tidy, seed):
    rng = np.random.default_rng(seed)
    values = {name: rng.normal(0.4 * place, rng.choice([0.05, 3]), 16) for place, name in enumerate("ABCDEF")}
    metric = analysed(tidy(**values)).metrics["objective"]
    joined = {frozenset(pair) for group in metric.groups for pair in itertools.combinations(group, 2)}
    assert joined == {frozenset((pair.a, pair.b)) for pair in metric.pairs if not pair.better}


def false_alarms(instances, solvers, studies, *, ties):
    """How many headlines claim anything about solvers that are equal in quality and in time."""
    rng, shape = np.random.default_rng(instances), (instances, solvers, 30 if instances == 1 else 12)
    keys = pd.MultiIndex.from_product(map(range, shape), names=["instance", "solver", "repetition"])
    alarms = 0
    for _ in range(studies):
        draws = rng.integers(0, 3, shape) if ties else rng.lognormal(size=shape)
        runs = keys.to_frame(index=False).assign(
            objective=10 + draws.ravel(), cpu_seconds=rng.lognormal(size=len(keys))
        )
        sentences = analysed(runs).verdict[0].split(". ")
        alarms += any(
            ", but" in text or not text.startswith(("No significant", "No instance")) for text in sentences
        )
    return alarms


@pytest.mark.slow
@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize(
    ("instances", "solvers", "studies"), [(1, 2, 1000), (1, 3, 400), (5, 2, 400), (30, 2, 200)]
)
def test_equal_solvers_get_a_claim_in_at_most_5_percent_of_headlines(instances, solvers, studies, ties):
    assert (
        0 < false_alarms(instances, solvers, studies, ties=ties) <= scipy.stats.binom.isf(0.01, studies, 0.05)
    )
