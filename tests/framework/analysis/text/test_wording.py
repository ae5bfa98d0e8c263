import numpy as np
import pytest

from heurena.analysis import AnalysisOptions, Context, analyse
from heurena.analysis.text.words import p_value

BOTH = {"objective": False, "cpu_seconds": False}
STEPS = np.arange(1.0, 11)


def told(runs, context=None, **options):
    metrics = {name: False for name in BOTH if name in runs}
    return analyse(runs, metrics=metrics, paired=True, options=AnalysisOptions(**options), context=context)


@pytest.mark.parametrize(
    ("times", "headline"),
    [
        ([2 * STEPS, STEPS], "B beats A on both quality and CPU time."),
        ([STEPS, 2 * STEPS], "B is better on quality, but A takes less CPU time: a trade-off."),
        ([STEPS, STEPS[::-1]], "B beats A on quality. No significant difference in CPU time was found."),
    ],
)
def test_the_headline_covers_quality_and_time(tidy, times, headline):
    assert told(tidy(A=STEPS + 3, B=STEPS, cpu_seconds=times)).verdict[0] == headline


def test_the_headline_for_several_solvers(tidy):
    runs = tidy(A=STEPS, B=STEPS + 1, C=STEPS + 2, cpu_seconds=[3 * STEPS, 2 * STEPS, STEPS])
    assert told(runs).verdict[0] == "A is the best on quality, but C takes the least CPU time: a trade-off."
    assert told(runs, control="B").verdict[0] == "A beats B on quality. C beats B on CPU time."


def test_sizes_are_told_from_the_winners_side(tidy):
    _, quality, time = told(tidy(A=STEPS + 3, B=STEPS, cpu_seconds=[4 * STEPS, STEPS])).verdict
    assert quality == (
        "Quality (lower is better): B is significantly better than A, typically by 3 "
        "(95% CI 3 to 3; p = 0.002)."
    )
    assert "B is significantly faster than A, typically by a factor of 4 (95% CI 4 to 4; p = 0.002)." in time
    assert told(tidy(B=STEPS, A=STEPS + 3, cpu_seconds=[STEPS, 4 * STEPS])).verdict[1:] == [quality, time]


def test_several_pairs_are_told_without_the_figures_of_their_table(tidy):
    assert told(tidy(A=STEPS, B=STEPS + 1, C=STEPS + 3)).verdict[1] == (
        "Quality (lower is better): A is significantly better than B, typically by 1. A is significantly "
        "better than C, typically by 3. B is significantly better than C, typically by 2."
    )
    assert told(tidy(A=STEPS, B=STEPS + 1, C=STEPS + 2, D=STEPS + 3)).verdict[1] == (
        "Quality (lower is better): A has the best mean rank. It is significantly better than all 3 others."
    )


def test_a_win_without_a_typical_size_is_not_given_one(tidy):
    assert "difference is nil" in told(tidy(A=[1] * 40, B=[2] * 7 + [1] * 33)).verdict[1]
    assert "because B fails more often" in told(tidy(A=STEPS, B=[np.nan] * 9 + [10])).verdict[1]


def test_only_an_equivalence_test_calls_solvers_alike(tidy):
    runs = tidy(A=STEPS, B=STEPS[::-1])
    assert not any(word in " ".join(told(runs).verdict) for word in ("equal", "equivalent", "same"))
    assert told(runs, margin=20).verdict[0] == "The solvers are equivalent in quality within 20."


@pytest.mark.parametrize(
    ("solvers", "repetitions", "too_few"), [(2, 5, True), (2, 6, False), (3, 6, True), (3, 7, False)]
)
def test_a_sample_too_small_for_the_corrected_test_is_called_so(tidy, solvers, repetitions, too_few):
    found = told(tidy(**{f"S{i}": STEPS[:repetitions] + i for i in range(solvers)}))
    assert ("too small" in found.verdict[0]) == too_few
    assert all(pair.better for pair in found.metrics["objective"].pairs) != too_few


def test_with_few_instances_the_verdict_turns_to_each_instance(tidy):
    found = told(tidy(A=[STEPS, STEPS, STEPS], B=[STEPS + 1, STEPS + 1, STEPS]))
    assert "A wins on 2 of 3 instances" in found.verdict[0]
    assert "too small for any difference across instances" in found.verdict[1]


def test_equal_time_budgets_are_no_finding(tidy):
    runs = tidy(A=STEPS, B=STEPS + 1, cpu_seconds=[[1.001] * 10, [1.002] * 10]).assign(stopped="cpu_seconds")
    found = told(runs)
    assert "same time budget" in found.verdict[0]
    assert found.metrics["cpu_seconds"].pairs[0].p == 1
    early = runs.assign(stopped=["target"] * 10 + ["cpu_seconds"] * 10)
    assert told(early).metrics["cpu_seconds"].pairs[0].better == "A"


def test_solvers_of_different_kinds_get_their_time_per_evaluation(tidy):
    runs = tidy(A=STEPS, B=STEPS, cpu_seconds=[[0.001] * 10, [2] * 10]).assign(evaluations=10_000)
    assert "per evaluation" not in told(runs.assign(implementation="interpreted")).verdict[2]
    time = told(runs.assign(implementation=["compiled incremental"] * 10 + ["interpreted"] * 10)).verdict[2]
    assert "100 ns for A (compiled incremental) and 200 µs for B (interpreted)" in time


def test_failures_are_named_with_their_treatment(tidy):
    [notice] = told(tidy(A=[1, np.nan, 3], B=[1, 2, 3]).assign(error=[None, "Boom", *[None] * 4])).notices
    assert "A, 1 of 3 (error: Boom)" in notice
    assert "worse than every good run" in notice


def test_pending_runs_are_not_failures(tidy):
    runs = tidy(A=STEPS, B=STEPS + 1, C=STEPS)
    runs.loc[17:, ["status", "objective"]] = "pending", np.nan
    found = told(runs)
    assert found.counts == {"ok": 17, "failed": 0, "pending": 13}
    assert [(pair.n, pair.better) for pair in found.metrics["objective"].pairs] == [(7, "A")]
    assert "13 of 30 runs are still to be made" in found.notices[0]
    assert "No run has ended yet for C" in found.notices[0]


def test_missing_runs_and_values_are_not_dropped_in_silence(tidy):
    runs = tidy(A=STEPS, B=STEPS)
    assert "B on i0 (1)" in told(runs[:-1]).notices[0]
    runs.loc[0, "objective"] = np.nan
    assert "no objective for 1 run of A" in told(runs).notices[0]


def test_a_best_known_value_of_zero_has_no_gap_but_is_still_tested(tidy):
    found = told(tidy(A=np.zeros((8, 1)), B=STEPS[:8, None]).assign(best_known=0.0))
    assert "relative gap is undefined" in found.notices[0]
    assert found.metrics["objective"].summary["median_gap"].isna().all()
    assert found.metrics["objective"].pairs[0].better == "A"


def test_the_methods_name_what_was_done_and_mixed_hardware_is_flagged(tidy):
    context = Context(seed=7, budget="50 evaluations", versions={"DEAP": "1.4"}, hardware=["Xeon", "M2"])
    found = told(tidy(A=STEPS, B=STEPS, C=STEPS), context, control="B", correction="finner", zeros="pratt")
    for words in (
        "seed 7",
        "50 evaluations",
        "DEAP 1.4",
        "Xeon; M2",
        "Finner",
        "Pratt",
        "Friedman",
        "with B",
    ):
        assert words in found.methods
    assert "mixed hardware" in found.notices[0]


def test_the_repetitions_to_detect_a_difference_are_told_on_request(tidy):
    assert "takes about 6 repetitions" in told(tidy(A=STEPS, B=STEPS + 1), detect=0.5).verdict[1]


@pytest.mark.parametrize(
    ("p", "shown"), [(0.04996, "0.04996"), (0.0503, "0.0503"), (0.0123, "0.012"), (1.0, "1")]
)
def test_a_rounded_p_stays_on_its_side_of_alpha(p, shown):
    assert p_value(p, 0.05) == shown
