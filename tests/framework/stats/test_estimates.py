import numpy as np
import pytest
import scipy.stats

from heurena import stats


@pytest.mark.parametrize("n", [1, 2, 9, 40, 620])
@pytest.mark.parametrize("decimals", [0, 9])
def test_the_shift_is_the_median_of_all_averages_or_differences(n, decimals):
    x, y = np.random.default_rng(n).normal(size=(2, n)).round(decimals)
    d = x - y
    averages = ((d[:, None] + d) / 2)[np.triu_indices(n)]
    assert stats.hodges_lehmann(x, y).value == pytest.approx(np.median(averages))
    assert stats.hodges_lehmann(x, y, paired=False).value == pytest.approx(np.median(x[:, None] - y))


@pytest.mark.parametrize("n", [6, 15, 40, 620])
@pytest.mark.parametrize("paired", [True, False])
def test_the_interval_holds_the_shifts_that_scipy_does_not_reject(n, paired):
    x, y = np.random.default_rng(n).normal(size=(2, n))
    found = stats.hodges_lehmann(x, y, paired=paired)
    test = scipy.stats.wilcoxon if paired else scipy.stats.mannwhitneyu
    how = {"method": "exact"} if n < 50 else {"correction": True} if paired else {}
    for end, outwards in ((found.low, -1e-9), (found.high, 1e-9)):
        assert test(x - end - outwards, y, **how).pvalue <= 0.05 < test(x - end + outwards, y, **how).pvalue


def test_a_small_sample_states_the_confidence_it_reaches():
    assert stats.hodges_lehmann([1, 2, 6, 7]) == stats.Estimate(4, 1, 7, 1 - 2 / 16)


def test_a_ratio_is_found_whatever_the_sizes_of_the_times():
    times = np.geomspace(1e-3, 1e3, 12)
    found = stats.ratio(3 * times, times)
    assert (found.value, found.low, found.high) == pytest.approx((3, 3, 3))


def test_a_time_of_zero_counts_as_half_the_shortest():
    assert stats.ratio([0, 0], [0.01, 0.01]).value == pytest.approx(0.5)
    assert stats.ratio([0, 0], [0, 0]).value == 1


@pytest.mark.parametrize("paired", [True, False])
@pytest.mark.parametrize("margin", [0.05, 0.6, 2])
def test_equivalence_is_the_larger_of_scipys_one_sided_tests(paired, margin):
    x, y = np.random.default_rng(4).normal(size=(2, 25))
    test = scipy.stats.wilcoxon if paired else scipy.stats.mannwhitneyu
    above = test(x + margin, y, alternative="greater", method="exact").pvalue
    below = test(x - margin, y, alternative="less", method="exact").pvalue
    expected = max(above, below)
    found = stats.equivalence(x, y, margin=margin, paired=paired)
    assert found == pytest.approx(expected, abs=0.02 if expected > 0.5 else 1e-12)


def test_identical_results_are_equivalent_only_with_enough_of_them():
    assert stats.equivalence([7] * 3, [7] * 3, margin=1) == 1 / 8
    assert stats.equivalence([7] * 10, [7] * 10, margin=1) == 1 / 1024


def test_the_bayesian_test_agrees_with_its_definition():
    rng = np.random.default_rng(5)
    d = rng.normal(0.4, size=12).round(1)
    z = np.append(d, 0)
    sums = (z[:, None] + z).round(9)
    weights = rng.dirichlet([1] * 12 + [0.5], 20_000)
    regions = (sums < -1, np.abs(sums) <= 1, sums > 1)
    winners = np.argmax([np.einsum("si,ij,sj->s", weights, region, weights) for region in regions], axis=0)
    found = stats.bayesian_signed_rank(d, rope=0.5)
    expected = np.bincount(winners, minlength=3) / 20_000
    assert [found.below, found.within, found.above] == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize(
    ("paired", "test"), [(True, scipy.stats.wilcoxon), (False, scipy.stats.mannwhitneyu)]
)
def test_the_repetitions_needed_give_at_least_the_power_asked_for(paired, test):
    n = stats.repetitions_needed(0.7, np.sqrt(2), paired=paired)
    x, y = np.random.default_rng(6).normal(size=(2, 2000, n))
    assert 0.8 <= np.mean(test(x + 0.7, y, axis=1).pvalue <= 0.05) <= 0.88


def test_even_without_noise_a_rank_test_needs_six_pairs():
    assert stats.repetitions_needed(1, 0) == 6
