import itertools
import math

import numpy as np
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st

from heurena import InputError, stats

tied = st.lists(st.integers(-3, 3), min_size=1, max_size=9).map(np.array)
PAIRED = [stats.signed_rank, stats.sign_test, stats.paired_t, stats.paired_permutation]


def enumerated_p(weights, observed):
    sums = np.array(list(itertools.product((-1, 1), repeat=len(weights)))) @ weights
    return np.mean(np.abs(sums) >= abs(observed) - 1e-9)


@pytest.mark.parametrize("n", [1, 5, 17, 50, 120])
def test_signed_rank_is_scipys_exact_test_without_ties(n):
    x, y = np.random.default_rng(n).normal(size=(2, n))
    expected, found = scipy.stats.wilcoxon(x + 0.3, y, method="exact"), stats.signed_rank(x + 0.3, y)
    assert (found.statistic, found.p) == pytest.approx((expected.statistic, expected.pvalue), rel=1e-9)


@given(tied, st.sampled_from(["drop", "pratt", "split"]))
def test_signed_rank_with_ties_matches_enumeration(d, zeros):
    kept = d[d != 0] if zeros == "drop" else d
    signed = np.sign(kept) * scipy.stats.rankdata(np.abs(kept))
    found = stats.signed_rank(d, zeros=zeros)
    assert found.p == pytest.approx(enumerated_p(np.abs(signed), signed.sum()))
    assert found.direction == np.sign(signed.sum())


@pytest.mark.parametrize(("zeros", "method"), [("drop", "wilcox"), ("pratt", "pratt")])
def test_large_samples_get_scipys_tie_corrected_approximation(zeros, method):
    d = np.random.default_rng(1).integers(-5, 7, 400)
    found = stats.signed_rank(d, zeros=zeros)
    assert found.p == pytest.approx(scipy.stats.wilcoxon(d, zero_method=method).pvalue)
    assert not found.exact


@pytest.mark.parametrize("test", [*PAIRED, stats.mann_whitney])
def test_float_noise_is_tied_and_gives_p_of_one(test):
    found = test([0.1 + 0.2] * 12, [0.3] * 12)
    assert (found.p, found.direction) == (1, 0)


@pytest.mark.parametrize(
    ("base", "step"), [(1e15, 1), (1e12, 0.5), (1e9, 0.01), (1e-200, 1e-203), (0, 1e-30)]
)
@pytest.mark.parametrize("test", [stats.signed_rank, stats.sign_test, stats.paired_permutation])
def test_real_differences_in_large_and_tiny_numbers_are_not_tied(test, base, step):
    assert test([base + step] * 8, [base] * 8).p == pytest.approx(2 / 2**8)


def test_differences_that_are_equal_but_for_noise_share_a_rank():
    y = np.array([0.1, 1000.7, 5.3, 77.7, 123456.1, 0.6])
    d = np.array([1, -1, 1, 2, -2, 1])
    assert stats.signed_rank(y + d / 10, y) == stats.signed_rank(d)


def test_sign_test_leaves_out_ties():
    assert stats.sign_test([1] * 9 + [-1] + [0] * 5).p == pytest.approx(2 * 11 / 1024)


@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_paired_t_is_scipys_in_any_units(unit):
    x, y = np.random.default_rng(2).normal(size=(2, 14))
    assert stats.paired_t(x * unit, y * unit).p == pytest.approx(scipy.stats.ttest_rel(x, y).pvalue)


def test_equal_differences_do_not_give_t_a_p_of_zero():
    assert stats.paired_t([2, 3, 4], [1, 2, 3]).p == 0.25


@given(tied)
def test_permutation_test_matches_enumeration(d):
    assert stats.paired_permutation(d / 10).p == pytest.approx(enumerated_p(np.abs(d), d.sum()))


def test_random_permutations_depend_on_neither_order_nor_sign():
    d = np.random.default_rng(3).normal(0.3, size=25)
    assert stats.paired_permutation(d).p == stats.paired_permutation(-d[::-1]).p
    assert stats.paired_permutation(d).p == pytest.approx(stats.paired_t(d).p, abs=0.02)


@pytest.mark.parametrize("sizes", [(1, 1), (3, 8), (30, 30), (45, 20), (4, 150)])
def test_mann_whitney_is_scipys_exact_test_without_ties(sizes):
    x, y = (np.random.default_rng(n + i).normal(i / 2, size=n) for i, n in enumerate(sizes))
    expected, found = scipy.stats.mannwhitneyu(x, y, method="exact"), stats.mann_whitney(x, y)
    assert (found.statistic, found.p) == pytest.approx((expected.statistic, expected.pvalue))


@given(tied.map(lambda x: x[:6]), tied.map(lambda x: x[:6]))
def test_mann_whitney_with_ties_matches_enumeration(x, y):
    ranks = scipy.stats.rankdata([*x, *y])
    sums = np.array([sum(drawn) for drawn in itertools.combinations(ranks, len(x))])
    seen = ranks[: len(x)].sum()
    assert stats.mann_whitney(x, y).p == pytest.approx(
        min(1, 2 * min((sums <= seen).mean(), (sums >= seen).mean()))
    )


@given(tied, tied)
def test_a12_counts_pairs(x, y):
    assert stats.a12(x, y) == pytest.approx(np.mean([(a > b) + (a == b) / 2 for a in x for b in y]))


def test_rank_biserial_is_the_share_of_ranks_for_less_that_against():
    assert stats.rank_biserial([5, -1, 3, 0, 4]) == pytest.approx((9 - 1) / 10)


@pytest.mark.parametrize(
    ("x", "y", "words"),
    [([1, 2], [1], "equally long"), ([], [], "not empty"), ([1, math.nan], [1, 2], "NaN")],
)
def test_unfit_samples_are_refused(x, y, words):
    with pytest.raises(InputError, match=words):
        stats.signed_rank(x, y)


@pytest.mark.parametrize("size", [1e-30, 1.0, 3e12, 7e13, 1e18, 1e200])
def test_a_few_roundings_are_noise_at_any_size(size):
    values = size * np.linspace(1, 1.1, 12)
    assert stats.signed_rank(values + 8 * np.spacing(values), values).p == 1


@pytest.mark.parametrize(("few", "many", "shift"), [(1, 200, 1), (3, 150, -1), (8, 300, 0.3), (8, 300, 4)])
def test_mann_whitney_is_exact_for_a_few_runs_against_many(few, many, shift):
    rng = np.random.default_rng(few)
    x, y = rng.normal(shift, size=few), rng.normal(size=many)
    found = stats.mann_whitney(x, y)
    assert (found.exact, found.p) == (
        True,
        pytest.approx(scipy.stats.mannwhitneyu(x, y, method="exact").pvalue, rel=1e-9, abs=0),
    )
