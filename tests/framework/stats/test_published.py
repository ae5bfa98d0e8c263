"""The figures of the papers that the field cites."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from heurena import stats

AGAINST_CONTROL = ["bonferroni", "holm", "hochberg", "hommel", "holland", "finner", "li"]
ALL_PAIRS = {
    "nemenyi_bonferroni": "bonferroni",
    "holm": "holm",
    "shaffer": "shaffer",
    "bergmann": "bergmann-hommel",
}


@pytest.fixture
def read(data):
    return lambda name: pd.read_csv(data / "stats" / f"{name}.csv", index_col=0)


def all_pairs(ranks, labels, published):
    pairs = list(combinations(range(len(labels)), 2))
    rows = {frozenset((a, row["b"])): row for a, row in published.iterrows()}
    expected = pd.DataFrame([rows[frozenset((labels[a], labels[b]))] for a, b in pairs])
    return [ranks.z_test(a, b).p for a, b in pairs], expected.reset_index(names="a")


def test_demsar_2006_friedman(read):
    table = read("demsar2006/table6_published_ranks")
    assert stats.friedman(table, tie_correction=False).statistic == pytest.approx(9.28, abs=0.005)
    assert stats.iman_davenport(table).statistic == pytest.approx(3.69, abs=0.005)
    assert stats.mean_ranks(table).critical_difference() == pytest.approx(1.25, abs=0.005)
    assert stats.friedman(table).statistic == pytest.approx(10.228346)


def test_demsar_2006_signed_rank(read):
    table = read("demsar2006/table6_auc")
    found = stats.signed_rank(table["C4.5+m"], table["C4.5"], zeros="split")
    assert (found.statistic, found.direction) == (12, 1)


def test_garcia_and_herrera_2008(read):
    table = -read("scmamp/data_gh_2008")
    ranks = stats.mean_ranks(table)
    assert ranks.ranks == pytest.approx([2.1, 3.25, 2.2, 4.3333, 3.1167], abs=5e-5)
    assert stats.friedman(table, tie_correction=False).statistic == pytest.approx(39.647, abs=5e-4)
    assert stats.iman_davenport(table).statistic == pytest.approx(14.309, abs=5e-4)
    assert stats.friedman(table).statistic == pytest.approx(39.912752)
    p, expected = all_pairs(ranks, table.columns, read("garcia_herrera2008/all_pairs_apv_computed"))
    for column, method in ALL_PAIRS.items():
        assert stats.adjust(p, method=method) == pytest.approx(expected[column].tolist(), rel=1e-5)


def test_garcia_2010_omnibus_tests(read):
    table = -read("scmamp/data_gh_2010")
    found = [stats.friedman(table, tie_correction=False), stats.iman_davenport(table)]
    found += [stats.aligned_ranks(table), stats.quade(table)]
    assert [test.statistic for test in found] == pytest.approx([16.225, 6.691, 22.267, 11.767], abs=5e-4)


@pytest.mark.parametrize("ranking", ["friedman", "aligned-ranks", "quade"])
def test_garcia_2010_against_a_control(read, ranking):
    table = -read("scmamp/data_gh_2010")
    expected = read("garcia2010/control_apv_computed").loc[ranking.removesuffix("-ranks")]
    ranks = stats.mean_ranks(table, ranking=ranking)
    p = [ranks.z_test(table.columns.get_loc(label), 0).p for label in expected["algorithm"]]
    for method in AGAINST_CONTROL:
        assert stats.adjust(p, method=method) == pytest.approx(expected[method].tolist(), rel=1e-5)


def test_derrac_2011_against_a_control(read):
    published, expected = read("derrac2011/table11_mean_ranks"), read("derrac2011/table16_control_apv")
    ranks, place = stats.MeanRanks(published["friedman"].to_numpy(), 25), published.index.get_loc
    p = [ranks.z_test(place(label), place("DE-Exp")).p for label in expected.index]
    for method in AGAINST_CONTROL:
        assert stats.adjust(p, method=method) == pytest.approx(expected[method].tolist(), abs=1e-6)


def test_derrac_2011_all_pairs(read):
    published = read("derrac2011/table11_mean_ranks")
    ranks = stats.MeanRanks(published["friedman"].to_numpy(), 25)
    p, expected = all_pairs(ranks, published.index, read("derrac2011/table20_all_pairs_apv"))
    expected = expected.set_index(["a", "b"])
    # The first is a misprint; the second is tied with PSO against SSGA, and gets that pair's value.
    expected.loc[("PSO", "SS-Arit"), "holm"] = 0.932810
    expected.loc[("SSGA", "DE-Bin"), "bergmann"] = 0.686498
    for column, method in ALL_PAIRS.items():
        np.testing.assert_allclose(stats.adjust(p, method=method), expected[column], atol=1e-6)
