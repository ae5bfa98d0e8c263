"""Descriptive statistics for each instance and solver."""

import numpy as np
import pandas as pd

from heurena.analysis.data.quantiles import by_group
from heurena.analysis.data.scores import Scores
from heurena.stats.results import Floats
from heurena.stats.ties import noise


def summarise(scores: Scores) -> pd.DataFrame:
    """Order statistics count a failed run as the worst, and are NaN where they fall on one.

    The mean and its standard deviation are those of the good runs. `compared` is what stands for the solver
    in the tests across instances.
    """
    runs, losses = scores.runs, scores.losses
    cells = runs.counts.size
    instance = np.arange(len(runs.instances)).repeat(len(runs.solvers))
    sign = scores.sign[instance]
    best, upper, median, lower, worst = by_group(losses, runs.cell, cells, [0, 0.25, 0.5, 0.75, 1])
    known = np.isfinite(scores.best_known) & ~scores.near_zero

    def value(loss: Floats) -> Floats:
        return np.where(np.isinf(loss), np.nan, sign * loss + 0.0)

    def gap(loss: Floats) -> Floats:
        return np.where(known[instance] & np.isfinite(loss), scores.gaps(loss, instance), np.nan)

    def beyond_noise(spread: Floats) -> Floats:
        return np.where(spread <= noise(value(best)), 0.0, spread)

    mean, sd = _moments(scores, best)
    medians = by_group(scores.tested, runs.cell, cells, [0.5])[0].reshape(runs.shape)
    chosen = scores.summarised(losses).ravel() if len(runs.instances) > 1 else median
    return runs.cells().assign(
        runs=np.bincount(runs.cell[~np.isnan(losses)], minlength=cells),
        failed=np.bincount(runs.cell[np.isinf(losses)], minlength=cells),
        median=value(median),
        q1=value(np.where(sign > 0, upper, lower)),
        q3=value(np.where(sign > 0, lower, upper)),
        iqr=beyond_noise(np.abs(value(lower) - value(upper))),
        mean=value(mean),
        sd=beyond_noise(sd),
        best=value(best),
        worst=value(worst),
        best_known=value(scores.best_known[instance]),
        median_gap=gap(median),
        best_gap=gap(best),
        compared=value(chosen),
        compared_gap=gap(chosen),
        leads=leaders(scores.representatives if len(runs.instances) > 1 else medians).ravel(),
    )


def leaders(losses: Floats) -> np.typing.NDArray[np.bool_]:
    """The cells that are the best of their row, or tied with it."""
    least = np.fmin.reduce(losses, axis=1, keepdims=True, initial=np.inf)
    least = np.where(np.isinf(least), np.nan, least)
    return np.asarray(losses - least <= noise(least))


def _moments(scores: Scores, best: Floats) -> tuple[Floats, Floats]:
    runs = scores.runs
    good = np.isfinite(scores.losses)
    cell = runs.cell[good]
    # Measured from the best run and in units of the range, so that squares neither overflow nor cancel.
    above = pd.Series(scores.losses[good] - best[cell])
    width = above.groupby(cell).max().reindex(range(best.size)).replace(0, 1).to_numpy()
    moments = (above / width[cell]).groupby(cell).agg(["mean", "std"]).reindex(range(best.size))
    return best + width * moments["mean"].to_numpy(), width * moments["std"].to_numpy()
