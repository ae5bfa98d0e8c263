"""Evidence that two samples are alike, which a large p is not."""

import numpy as np
from numpy.typing import ArrayLike

from heurena.errors import InputError
from heurena.stats.paired import signed_rank
from heurena.stats.results import Posterior
from heurena.stats.ties import differences, noise, sample
from heurena.stats.unpaired import mann_whitney

_DRAWS = 20_000
_PRIOR = 0.5


def equivalence(x: ArrayLike, y: ArrayLike | None = None, *, margin: float, paired: bool = True) -> float:
    """The p of two one-sided rank tests (Schuirmann 1987): small if x − y lies within ± `margin`."""
    if not 0 < margin < np.inf:
        raise InputError(f"the margin must be a number above 0, but is {margin}.")
    first = sample(x)
    second = np.zeros_like(first) if y is None else sample(y)

    def one_sided(side: int) -> float:
        moved = first + side * margin
        # Pratt's ranks keep the pairs that lie on the margin, which speak against equivalence.
        found = signed_rank(moved, second, zeros="pratt") if paired else mann_whitney(moved, second)
        return found.p / 2 if found.direction == side else 1 - found.p / 2

    return max(one_sided(1), one_sided(-1))


def bayesian_signed_rank(
    x: ArrayLike, y: ArrayLike | None = None, *, rope: float, seed: int = 0
) -> Posterior:
    """The Bayesian signed-rank test (Benavoli, Corani, Demšar and Zaffalon 2017) for a region of ± `rope`.

    The Dirichlet process prior has strength 0.5 at a difference of 0; 20,000 draws are taken.
    """
    if not 0 <= rope < np.inf:
        raise InputError(f"the region of practical equivalence must not be negative, but is {rope}.")
    values, place = np.unique(np.append(differences(x, y), 0.0), return_inverse=True)
    strengths = np.bincount(place, np.append(np.ones(place.size - 1), _PRIOR))
    reach = 2 * rope + noise(np.maximum(np.abs(values), 2 * rope))
    first_within = values.searchsorted(-reach - values, "left")
    first_above = values.searchsorted(reach - values, "right")
    rng, wins = np.random.default_rng(seed), np.zeros(3)
    for draws in np.array_split(np.arange(_DRAWS), min(_DRAWS, 1 + values.size // 50)):
        weights = rng.dirichlet(strengths, draws.size)
        up_to = np.pad(weights.cumsum(axis=1), ((0, 0), (1, 0)))
        below = (weights * up_to[:, first_within]).sum(axis=1)
        above = (weights * (1 - up_to[:, first_above])).sum(axis=1)
        wins += np.bincount(np.argmax([below, 1 - below - above, above], axis=0), minlength=3)
    return Posterior(*(wins / _DRAWS).tolist())
