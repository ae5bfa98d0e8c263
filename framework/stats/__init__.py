"""Statistical procedures, which know nothing of solvers.

Arrays go in, and small records with statistics, p-values and intervals come out. Values that differ only by
float noise are tied in all of them.
"""

from heurena.stats.blocks import aligned_ranks, friedman, iman_davenport, quade
from heurena.stats.corrections import adjust
from heurena.stats.effects import a12, rank_biserial
from heurena.stats.likeness import bayesian_signed_rank, equivalence
from heurena.stats.paired import paired_permutation, paired_t, sign_test, signed_rank
from heurena.stats.power import repetitions_needed
from heurena.stats.rankings import MeanRanks, mean_ranks
from heurena.stats.results import Estimate, OmnibusTest, PairTest, Posterior
from heurena.stats.shift import hodges_lehmann, ratio
from heurena.stats.unpaired import kruskal_wallis, mann_whitney

__all__ = [
    "Estimate",
    "MeanRanks",
    "OmnibusTest",
    "PairTest",
    "Posterior",
    "a12",
    "adjust",
    "aligned_ranks",
    "bayesian_signed_rank",
    "equivalence",
    "friedman",
    "hodges_lehmann",
    "iman_davenport",
    "kruskal_wallis",
    "mann_whitney",
    "mean_ranks",
    "paired_permutation",
    "paired_t",
    "quade",
    "rank_biserial",
    "ratio",
    "repetitions_needed",
    "sign_test",
    "signed_rank",
]
