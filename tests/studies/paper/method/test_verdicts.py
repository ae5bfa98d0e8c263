"""The rules on made-up runs whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from heurena.studies.paper.method import rules
from heurena.studies.paper.method.evidence import Evidence
from heurena.studies.paper.method.verdicts import judge, vote
from heurena.studies.paper.stations import agreement

A, B = [{"label": "A"}], [{"label": "B"}]
YES, NO, OPEN = "supported", "contradicted", "inconclusive"
BEATS, MATCHES, KEEPS_UP = (rule("", A, B) for rule in (rules.beats, rules.matches, rules.keeps_up))


def line(*, lead=0.0, noise=0.1, ratio=1.0, cycling=0, seed=0):
    """50 repetitions in which A is `lead` per cent shorter than B, and `ratio` times faster."""
    rng = np.random.default_rng(seed)
    starts = 1000 + rng.uniform(0, 5, 50)
    lengths = {"A": starts, "B": starts + 10 * (lead + noise * rng.standard_normal(50))}
    seconds = {"A": np.ones(50), "B": ratio * np.exp(0.02 * rng.standard_normal(50))}
    notes = [{"returned": repetition < cycling} for repetition in range(50)]
    shared = {"repetition": range(50), "notes": notes}
    runs = [
        pd.DataFrame(shared | {"solver": s, "objective": lengths[s], "cpu_seconds": seconds[s]}) for s in "AB"
    ]
    return Evidence(pd.concat(runs).sample(frac=1, random_state=0), pd.DataFrame())


def claim(parts, *lines):
    return judge(rules.Experiment(1, "", A + B, parts), {"closed": lines})


@pytest.mark.parametrize(
    ("part", "truth", "verdict"),
    [
        (BEATS, {"lead": 1}, YES),
        (BEATS, {"lead": -1}, NO),
        (BEATS, {"noise": 0}, NO),
        (BEATS, {"lead": 0.05, "noise": 0.01}, YES),
        (BEATS, {"noise": 3}, OPEN),
        (MATCHES, {"lead": 0.3}, YES),
        (MATCHES, {"noise": 0}, YES),
        (MATCHES, {"lead": 0.8}, NO),
        (MATCHES, {"lead": -0.8}, NO),
        (MATCHES, {"noise": 3}, OPEN),
        (KEEPS_UP, {"lead": 2}, YES),
        (KEEPS_UP, {"lead": -0.8}, NO),
        (rules.faster("", A, B, 5, 6), {"ratio": 5.5}, YES),
        (rules.faster("", A, B, 5, 6), {"ratio": 2}, NO),
        (rules.faster("", A, B, 5, 6), {"ratio": 40}, NO),
        (rules.cycles_often("", A), {"cycling": 30}, YES),
        (rules.cycles_often("", A), {"cycling": 13}, OPEN),
        (rules.cycles_often("", A), {"cycling": 0}, NO),
    ],
)
def test_each_rule_reaches_the_true_verdict(part, truth, verdict):
    assert claim([part], line(**truth)).verdict == verdict


def test_p_values_are_those_of_scipy():
    values = np.random.default_rng(1).normal(0.2, 1, 50)
    above, below = (
        stats.ttest_1samp(values, limit, alternative=side).pvalue
        for limit, side in ((-0.5, "greater"), (0.5, "less"))
    )
    assert MATCHES.p_for(values) == pytest.approx(max(above, below))
    assert BEATS.p_against(values) == pytest.approx(stats.ttest_1samp(values, 0.1, alternative="less").pvalue)
    often, shares = rules.cycles_often("", A), np.arange(50) < 18
    assert often.p_for(shares) == pytest.approx(stats.binomtest(18, 50, 0.25, alternative="greater").pvalue)


def test_many_tests_of_nothing_support_nothing():
    lines = [line(noise=1, seed=seed) for seed in range(150)]
    assert any(BEATS.p_for(BEATS.measure(runs)) < rules.ALPHA for runs in lines)
    assert YES not in {found.verdict for found in claim([BEATS], *lines).findings[0].lines}


@pytest.mark.parametrize(
    ("lines", "verdict"),
    [
        ([YES, YES, OPEN], YES),
        ([NO, NO, OPEN], NO),
        ([YES, YES, NO], OPEN),
        ([YES, OPEN, OPEN], OPEN),
        ([OPEN], OPEN),
    ],
)
def test_no_verdict_hangs_on_one_line(lines, verdict):
    assert vote(lines) == verdict


def test_one_false_part_contradicts_a_claim():
    found = claim([BEATS, MATCHES], line(lead=1))
    assert ([finding.verdict for finding in found.findings], found.verdict) == ([YES, NO], NO)
    assert found.findings[0].mean == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("opened", "verdict"),
    [([YES, NO, OPEN, OPEN], YES), ([YES, YES, YES, YES], NO), ([YES, OPEN, OPEN, YES], OPEN)],
)
def test_open_stations_agree_only_on_decided_verdicts(opened, verdict):
    assert agreement([YES, NO, YES, OPEN], opened).verdict == verdict


def test_a_curve_is_the_mean_of_each_run_s_best_so_far():
    traces = pd.DataFrame(
        {"solver": "A", "repetition": [1, 1, 2], "evaluations": [1, 5, 2], "objective": [9, 3, 7]}
    )
    runs = pd.DataFrame({"solver": "A", "repetition": [1, 2], "objective": [3, 7]})
    curve = Evidence(runs, traces).curve(A[0], "evaluations", np.array([1, 4, 5, 99]))
    np.testing.assert_array_equal(curve, [np.nan, 8, 5, 5])
