import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import scipy.stats

from heurena import InputError
from heurena.analysis import AnalysisOptions, analyse

NAN = np.nan


def objective(runs, *, maximize=False, paired=True, relative=True, **options):
    found = analyse(
        runs,
        metrics={"objective": maximize},
        paired=paired,
        relative=relative,
        options=AnalysisOptions(**options),
    )
    return found.metrics["objective"]


@pytest.fixture
def noisy(tidy):
    rng = np.random.default_rng(1)
    sizes = 10.0 ** rng.integers(1, 5, (9, 1))
    solvers = {label: (sizes * rng.normal(1 + i / 30, 0.04, (9, 8))).round() for i, label in enumerate("ABC")}
    solvers["B"][0, :5] = solvers["C"][2, 0] = NAN
    return tidy(**solvers)


def test_on_one_instance_the_repetitions_are_the_pairs(tidy):
    a, b, c = np.random.default_rng(2).normal([[0], [1], [2]], size=(3, 15))
    found = objective(tidy(A=a, B=b, C=c))
    p = np.array([scipy.stats.wilcoxon(x, y).pvalue for x, y in ((a, b), (a, c), (b, c))])
    assert [pair.p for pair in found.pairs] == pytest.approx(p)
    assert sorted(pair.p_adjusted for pair in found.pairs) == pytest.approx(
        np.maximum.accumulate(np.sort(p) * [3, 2, 1])
    )
    assert found.omnibus.p == pytest.approx(scipy.stats.friedmanchisquare(a, b, c).pvalue)
    assert found.pair("C", "A").better == "A"


@pytest.mark.parametrize("relative", [True, False])
def test_across_instances_the_medians_are_the_pairs(tidy, relative):
    rng = np.random.default_rng(3)
    a, b = rng.uniform(1, 2, (2, 12, 5)) * 10.0 ** rng.integers(0, 5, (12, 1))
    d = np.median(b, axis=1) - np.median(a, axis=1)
    d /= np.minimum(a, b).min(axis=1) if relative else 1
    [pair] = objective(tidy(A=a, B=b), relative=relative).pairs
    assert (pair.n, pair.p) == (12, pytest.approx(scipy.stats.wilcoxon(d).pvalue))


def test_times_across_instances_are_compared_as_ratios(tidy):
    a = np.geomspace(0.01, 100, 8)[:, None]
    b = a * np.array([3, 3, 3, 3, 3, 3, 3, 0.9])[:, None]
    [pair] = (
        analyse(tidy(A=a, B=a, cpu_seconds=[a, b]), metrics={"cpu_seconds": False}, paired=True)
        .metrics["cpu_seconds"]
        .pairs
    )
    assert (pair.better, pair.p, pair.ratio.value) == ("A", 4 / 2**8, pytest.approx(1 / 3))


@pytest.mark.parametrize(
    ("name", "is_time"), [("Runtime (s)", True), ("time_ms", True), ("flow time", False)]
)
def test_imported_times_are_known_by_name(tidy, name, is_time):
    runs = tidy(A=[1, 2], B=[2, 4]).rename(columns={"objective": name})
    [pair] = analyse(runs, metrics={name: False}, paired=True).metrics[name].pairs
    assert (pair.ratio is not None) == is_time


def test_unpaired_runs_get_mann_whitney_and_kruskal_wallis(tidy):
    rng = np.random.default_rng(4)
    a, b, c = (rng.normal(n / 5, size=n) for n in (7, 10, 14))
    found = objective(tidy(A=a, B=b, C=c), paired=False)
    assert found.pairs[0].p == pytest.approx(scipy.stats.mannwhitneyu(a, b).pvalue)
    assert found.omnibus.p == pytest.approx(scipy.stats.kruskal(a, b, c).pvalue)
    assert found.mean_ranks["A"] == pytest.approx(1 + np.mean(a[:, None] > b) + np.mean(a[:, None] > c))


def test_better_follows_the_test_even_against_the_medians(tidy):
    a = np.arange(21.0) * 10
    b = a + 5
    b[10] = a[10] - 1
    found = objective(tidy(A=a, B=b))
    assert found.summary.set_index("solver")["leads"].to_dict() == {"A": False, "B": True}
    assert found.pairs[0].better == "A"
    assert found.omnibus.p == found.pairs[0].p


@pytest.mark.parametrize("test", ["signed-rank", "sign", "t", "permutation", "mean-rank", "nemenyi"])
def test_every_test_names_the_better_solver_in_either_direction(tidy, test):
    a = np.random.default_rng(5).normal(size=12)
    runs = tidy(A=a, B=a + np.linspace(1, 2, 12))
    assert objective(runs, test=test).pairs[0].test == test
    assert [objective(runs, maximize=up, test=test).pairs[0].better for up in (False, True)] == ["A", "B"]


@pytest.mark.parametrize("paired", [True, False])
def test_negating_a_metric_and_flipping_its_direction_changes_nothing(noisy, paired):
    options = {"margin": "5%", "rope": 3, "paired": paired}
    found = objective(noisy, **options)
    flipped = objective(noisy.assign(objective=-noisy["objective"]), maximize=True, **options)
    for part in ("pairs", "mean_ranks", "omnibus", "instance_pairs", "detection"):
        assert getattr(found, part) == getattr(flipped, part)


def test_instances_may_have_different_directions(noisy):
    up = noisy["instance"].isin(["i1", "i4"])
    mixed = noisy.assign(maximize=up, objective=noisy["objective"].where(~up, -noisy["objective"]))
    assert objective(mixed).pairs == objective(noisy).pairs


@pytest.mark.parametrize("paired", [True, False])
def test_the_order_of_the_rows_changes_nothing(noisy, paired):
    found, shuffled = (
        objective(noisy, paired=paired),
        objective(noisy.sample(frac=1, random_state=1), paired=paired),
    )
    assert found.mean_ranks == pytest.approx(shuffled.mean_ranks)
    assert found.marks == shuffled.marks
    for pair in found.pairs:
        other = shuffled.pair(pair.a, pair.b)
        assert (pair.p_adjusted, pair.better) == (other.p_adjusted, other.better)


@pytest.mark.parametrize("test", ["signed-rank", "t"])
def test_a_solver_cannot_gain_by_failing_its_bad_runs(tidy, test):
    runs = tidy(A=[1] * 2 + [NAN] * 10, B=[5] * 12, cpu_seconds=[[0.001] * 12, [9] * 12])
    found = analyse(
        runs,
        metrics={"objective": False, "cpu_seconds": False},
        paired=True,
        options=AnalysisOptions(test=test),
    )
    assert [metric.pairs[0].better for metric in found.metrics.values()] == ["B", "B"]
    quality = found.to_json()["metrics"]["objective"]
    assert quality["pairs"][0]["shift"]["value"] is None
    assert [row["median"] for row in quality["summary"]] == [None, 5]


def test_a_failed_instance_outweighs_any_difference_between_good_runs(tidy):
    [pair] = objective(tidy(A=[[1], [1], [NAN]], B=[[50], [900], [7]])).pairs
    assert (pair.statistic, pair.rank_biserial) == (3, 0)


def test_solvers_that_both_fail_are_not_equivalent(tidy):
    runs = tidy(A=[NAN] * 12, B=[NAN] * 12, C=[1] * 12, D=[1] * 12)
    assert [(x.a, x.b) for x in objective(runs, margin=100).pairs if x.equivalent] == [("C", "D")]


def test_a_margin_is_in_the_metrics_units_or_in_percent(tidy):
    a = np.linspace(1000, 2000, 10)[:, None]
    runs = tidy(A=a, B=a + 5)
    found = [objective(runs, margin=margin).pairs[0].equivalent for margin in (6, 4, "0.6%", "0.2%")]
    assert found == [True, False, True, False]


def test_marks_and_their_tally_come_from_each_instances_runs(tidy):
    base = np.tile(np.arange(10.0), (3, 1))
    found = objective(tidy(A=base + np.array([[-1], [0], [1]]), B=base), control="B")
    assert found.marks == {("i0", "A"): "+", ("i1", "A"): "≈", ("i2", "A"): "−"}
    assert found.win_tie_loss == {"A": (1, 1, 1)}


def test_groups_join_only_solvers_that_the_tests_do_not_tell_apart(tidy):
    wobble = np.tile([3.0, -3.0], 10)
    found = objective(
        tidy(A=np.zeros(20), B=0.5 + wobble * np.linspace(1, 2, 20), C=np.ones(20), D=np.full(20, 50))
    )
    assert found.groups == [["A", "B"], ["B", "C"]]


def test_the_summary_is_that_of_pandas(noisy):
    good = noisy[~noisy["instance"].isin(["i0", "i2"])].assign(best_known=8.0)
    expected = good.groupby(["instance", "solver"])["objective"].describe()
    found = objective(good).summary[["median", "q1", "q3", "mean", "sd", "best", "worst", "median_gap"]]
    expected["gap"] = (expected["50%"] / 8 - 1) * 100
    np.testing.assert_allclose(found, expected[["50%", "25%", "75%", "mean", "std", "min", "max", "gap"]])


def test_jmetals_hypervolumes(data):
    table = pd.read_csv(data / "stats/jmetal/QualityIndicatorSummary.csv").query("IndicatorName == 'HV'")
    runs = table.set_axis(["solver", "instance", "name", "repetition", "objective"], axis="columns")
    found = objective(runs, maximize=True, paired=False, relative=False)
    assert found.mean_ranks == {"NSGAII": 2.65625, "SMPSO": 1.875, "AutoNSGAII": 1.46875}
    assert found.omnibus.statistic == pytest.approx(11.841270)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda runs: runs.drop(columns="solver"), "column 'solver'"),
        (lambda runs: runs[:0], "no runs"),
        (lambda runs: runs.assign(repetition=0), "two runs of solver 'A' on instance 'i0'"),
        (lambda runs: runs.assign(objective="good"), "must hold numbers"),
        (lambda runs: runs.assign(objective=-np.inf), "infinitely good"),
        (lambda runs: runs.assign(instance=None), "row 0 has no instance"),
    ],
)
def test_unfit_tables_are_refused(tidy, change, words):
    with pytest.raises(InputError, match=words):
        objective(change(tidy(A=[1, 2], B=[2, 3])))


def test_json_needs_no_plotting_and_options_need_no_pandas():
    script = """
import json, sys
from heurena.analysis import AnalysisOptions, Context
early = [name for name in ("pandas", "scipy") if name in sys.modules]
import pandas
from heurena.analysis import analyse
runs = pandas.DataFrame({"instance": "i", "solver": ["A", "B"], "repetition": 0, "x": [1, 2]})
analyse(runs, metrics={"x": False}, paired=True).to_json()
print(json.dumps(early + [name for name in ("matplotlib", "seaborn") if name in sys.modules]))
"""
    assert json.loads(subprocess.check_output([sys.executable, "-P", "-c", script])) == []
