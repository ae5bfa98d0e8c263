"""Under the null hypothesis, the default pipeline names a winner in at most 5% of studies."""

import numpy as np
import pandas as pd
import pytest
import scipy.stats

from heurena.analysis import AnalysisOptions, analyse

STUDIES = 300


def false_alarms(shape, *, ties, paired, correction="holm"):
    rng = np.random.default_rng(0)
    runs = pd.MultiIndex.from_product(map(range, shape), names=["instance", "solver", "repetition"]).to_frame(
        index=False
    )
    # Each column is a study of its own, with instances of unlike size and repetitions of unlike luck.
    size = 10.0 ** rng.integers(1, 4, (STUDIES, shape[0], 1, 1))
    luck = rng.integers(0, 3, (STUDIES, shape[0], 1, shape[2])) * paired
    draws = rng.integers(0, 3, (STUDIES, *shape)) if ties else rng.lognormal(size=(STUDIES, *shape))
    studies = pd.DataFrame((size * (10 + luck + draws)).reshape(STUDIES, -1).T).add_prefix("study")
    options = AnalysisOptions(correction=correction)
    found = analyse(runs.join(studies), metrics=dict.fromkeys(studies, False), paired=paired, options=options)
    return sum(any(pair.better for pair in metric.pairs) for metric in found.metrics.values())


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize(("shape", "paired"), [((1, 4, 25), True), ((25, 4, 3), True), ((1, 4, 12), False)])
def test_the_family_wise_error_is_held(shape, paired, ties):
    assert 0 < false_alarms(shape, ties=ties, paired=paired) <= scipy.stats.binom.isf(0.01, STUDIES, 0.05)


def test_the_simulation_would_notice_a_missing_correction():
    assert false_alarms((1, 4, 25), ties=False, paired=True, correction="none") > 0.12 * STUDIES
