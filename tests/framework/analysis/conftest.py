import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def tidy():
    """Makes a table of runs from `label=values`, with a row of values for each instance."""

    def make(cpu_seconds=None, **solvers):
        rows = []
        for label, values in solvers.items():
            for (instance, repetition), value in np.ndenumerate(np.atleast_2d(values).astype(float)):
                status = "error" if np.isnan(value) else "ok"
                rows.append((f"i{instance}", label, repetition, value, status))
        frame = pd.DataFrame(rows, columns=["instance", "solver", "repetition", "objective", "status"])
        if cpu_seconds is not None:
            frame["cpu_seconds"] = np.concatenate([np.ravel(times) for times in cpu_seconds])
        return frame

    return make
