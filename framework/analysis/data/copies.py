"""Finding repetitions that are copies of one run, as under a deterministic solver or a fixed seed."""

import numpy as np
import pandas as pd

from heurena.analysis.data.runs import KEYS, Flags, Runs


def find_copies(runs: Runs, traces: pd.DataFrame | None) -> Flags:
    """For each instance and solver, whether it has several runs and all are the same.

    They are if all return one solution and, where traces tell, found it at the same step. Runs that reach one
    optimum by different ways are no copies. Without a column `solution`, nothing can be told.
    """
    if "solution" not in runs.frame:
        return np.zeros(runs.shape, dtype=bool)
    solutions = pd.factorize(runs.frame["solution"].astype(str).where(runs.frame["solution"].notna()))[0]
    same = _all_equal(runs, np.where(runs.failed | (solutions < 0), np.nan, solutions))
    if same.any() and traces is not None and len(traces) and set(KEYS) <= set(traces):
        steps = traces.reindex(columns=[*KEYS, "evaluations"]).astype({"instance": str, "solver": str})
        last = steps.groupby(KEYS, as_index=False).agg(
            at=("evaluations", "max"), steps=("evaluations", "size")
        )
        found = runs.frame[KEYS].merge(last, how="left", on=KEYS)
        same &= _all_equal(runs, found["at"].fillna(found["steps"]).fillna(0).to_numpy(dtype=float))
    return same


def _all_equal(runs: Runs, values: np.typing.NDArray[np.float64]) -> Flags:
    cells = pd.Series(values).groupby(runs.cell).agg(["count", "nunique"]).reindex(range(runs.counts.size))
    whole = cells["count"].to_numpy().reshape(runs.shape) == runs.counts
    return np.asarray(whole & (runs.counts > 1) & (cells["nunique"].to_numpy().reshape(runs.shape) == 1))
