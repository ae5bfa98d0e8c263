"""A million runs made elsewhere, from a CSV file to JSON."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from figure import Figure

SOLVERS, INSTANCES, REPETITIONS = 20, 1000, 50


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _runs().to_csv(folder / "runs.csv", index=False)
        seconds, memory = _compare(folder)
        metrics = json.loads((folder / "found.json").read_bytes())["metrics"]
    if [len(metric["pairs"]) for metric in metrics.values()] != [SOLVERS * (SOLVERS - 1) // 2] * 2:
        raise SystemExit("heurena compare did not test every pair on both metrics.")
    what = "`compare --json` on a million runs (20 solvers × 1,000 instances × 50), quality and time"
    yield Figure(what, seconds, "s", at_most=30)
    yield Figure("Its peak memory", memory / 1e6, "MB", at_most=2000)


def _runs() -> pd.DataFrame:
    rng = np.random.default_rng(1)
    instance, solver, seed = np.indices((INSTANCES, SOLVERS, REPETITIONS)).reshape(3, -1)
    size = rng.uniform(100, 10_000, INSTANCES)[instance]
    return pd.DataFrame(
        {
            "instance": np.char.add("instance-", instance.astype(str)),
            "solver": np.char.add("solver-", solver.astype(str)),
            "seed": seed,
            "objective": (size * rng.normal(1 + solver / 2000, 0.02)).round(),
            "cpu_seconds": (size / 1000 * rng.lognormal(solver / 50, 0.2)).round(6),
        }
    )


def _compare(folder: Path) -> tuple[float, int]:
    """The wall time and the peak resident memory, sampled every 10 ms."""
    command = [sys.executable, "-P", "-m", "heurena", "compare", "runs.csv", "--json"]
    start, peak = time.perf_counter(), 0
    with (folder / "found.json").open("wb") as found:
        child = psutil.Popen(
            [*command, "--metric", "objective", "--metric", "cpu_seconds"], cwd=folder, stdout=found
        )
        while child.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, child.memory_info().rss)
            time.sleep(0.01)
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command)
    return time.perf_counter() - start, peak
