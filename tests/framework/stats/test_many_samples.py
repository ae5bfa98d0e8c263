import numpy as np
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st

from heurena import InputError, stats

OMNIBUS = [stats.friedman, stats.iman_davenport, stats.aligned_ranks, stats.quade]
METHODS = [
    "holm",
    "hochberg",
    "hommel",
    "holland",
    "finner",
    "li",
    "bonferroni",
    "shaffer",
    "bergmann-hommel",
]
six_p = st.lists(st.sampled_from([0, 0.001, 0.01, 0.02, 0.04, 0.3, 1]), min_size=6, max_size=6).map(np.array)


def test_friedman_and_kruskal_wallis_are_scipys_under_ties():
    table = np.random.default_rng(1).integers(0, 3, (15, 4))
    assert stats.friedman(table).p == pytest.approx(scipy.stats.friedmanchisquare(*table.T).pvalue)
    assert stats.kruskal_wallis(table.T).p == pytest.approx(scipy.stats.kruskal(*table.T).pvalue)


@pytest.mark.parametrize("test", [*OMNIBUS, lambda table: stats.kruskal_wallis(np.transpose(table))])
def test_all_tied_but_for_noise_gives_p_of_one(test):
    assert test([[0.1 + 0.2, 0.3, 0.3]] * 8).p == 1


@pytest.mark.parametrize("test", OMNIBUS)
def test_noise_from_offsets_changes_no_rank(test):
    rng = np.random.default_rng(2)
    table = rng.integers(0, 4, (20, 3))
    assert test(table / 10 + rng.uniform(0, 1000, (20, 1))) == test(table)


def test_perfect_agreement_has_the_chance_of_that_order():
    assert stats.iman_davenport([[1, 2, 3]] * 4).p == pytest.approx(1 / 6**3)


@given(six_p)
def test_hommel_is_the_closure_of_simes_tests(p):
    subsets = [[i for i in range(6) if bits >> i & 1] for bits in range(1, 64)]
    simes = [(len(own) * np.sort(p[own]) / np.arange(1, len(own) + 1)).min() for own in subsets]
    expected = [max(s for s, own in zip(simes, subsets, strict=True) if i in own) for i in range(6)]
    assert stats.adjust(p, method="hommel") == pytest.approx(expected)


@given(six_p, st.sampled_from(METHODS))
def test_adjustments_keep_the_order_and_treat_equal_values_alike(p, method):
    adjusted = stats.adjust(p, method=method)
    assert (adjusted >= p).all()
    assert all(adjusted[i] <= adjusted[j] for i in range(6) for j in range(6) if p[i] <= p[j])


@pytest.mark.parametrize(("size", "words"), [(55, "at most 10"), (4, "all pairs")])
def test_bergmann_hommel_refuses_what_it_cannot_do(size, words):
    with pytest.raises(InputError, match=words):
        stats.adjust([0.5] * size, method="bergmann-hommel")


def test_nemenyis_p_is_alpha_at_the_critical_difference():
    distance = stats.MeanRanks(np.zeros(5), 20).critical_difference(0.1)
    assert stats.MeanRanks(np.array([0, distance, 0, 0, 0]), 20).nemenyi(0, 1).p == pytest.approx(0.1)
