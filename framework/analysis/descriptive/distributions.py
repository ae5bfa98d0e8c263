"""The values behind the figures of one metric."""

from functools import cached_property

import numpy as np
import pandas as pd

from heurena.analysis.data.blocks import Blocks, advantages, family
from heurena.analysis.data.quantiles import by_column
from heurena.analysis.data.scores import Scores
from heurena.stats.results import Floats


class Distributions:
    """Blocks are given as gaps where the tests compare gaps, and otherwise in the metric's own units."""

    def __init__(self, scores: Scores, blocks: Blocks, reference: str | None) -> None:
        self._scores, self._blocks, self._reference = scores, blocks, reference

    @cached_property
    def runs(self) -> pd.DataFrame:
        """The `value` of each good run, with its `instance` and `solver`."""
        runs, losses = self._scores.runs, self._scores.losses
        frame = runs.frame[["instance", "solver"]].assign(value=self._scores.sign[runs.instance] * losses)
        return frame[np.isfinite(losses)]

    @cached_property
    def blocks(self) -> pd.DataFrame:
        """The `value` of each `solver` in each block where it has a good one."""
        frame = pd.DataFrame(self._sign * self._losses, columns=self._blocks.solvers)
        long = pd.DataFrame({"solver": np.tile(frame.columns, len(frame)), "value": frame.to_numpy().ravel()})
        return long[np.isfinite(long["value"].astype(float))]

    @cached_property
    def quartiles(self) -> pd.DataFrame:
        """Each solver's `q1`, `median` and `q3` over the blocks; NaN where failed runs decide."""
        first, median, third = self._sign * np.array(by_column(self._losses, [0.25, 0.5, 0.75]))
        parts = {"q1": np.minimum(first, third), "median": median, "q3": np.maximum(first, third)}
        return pd.DataFrame(parts, index=self._blocks.solvers).replace([np.inf, -np.inf], np.nan)

    @cached_property
    def advantages(self) -> pd.DataFrame:
        """In each block with two good values, the `value` by which a `solver` betters the reference."""
        blocks, rows = self._blocks, []
        for a, b in family(blocks.solvers, self._reference) if blocks.paired else ():
            first, second = blocks.columns(blocks.losses, a, b)
            if first.size:
                d = advantages(blocks, blocks.tested, blocks.unit, a, b)
                rows += [(blocks.solvers[a], value) for value in d[np.isfinite(first + second)]]
        return pd.DataFrame(rows, columns=["solver", "value"])

    @cached_property
    def advantage_quartiles(self) -> pd.DataFrame:
        values = self.advantages.groupby("solver")["value"]
        return pd.DataFrame(
            {"q1": values.quantile(0.25), "median": values.median(), "q3": values.quantile(0.75)}
        )

    @property
    def _sign(self) -> int:
        return -1 if self._scores.maximize and self._blocks.unit != "percent" else 1

    @cached_property
    def _losses(self) -> Floats:
        table = self._blocks.losses
        return (
            self._scores.gaps(table, np.arange(len(table))[:, None])
            if self._blocks.unit == "percent"
            else table
        )
