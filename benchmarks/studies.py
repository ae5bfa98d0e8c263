"""What a study costs beyond its runs: overhead, use of a second core, growth with size, and resuming."""

import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from figure import Figure

import heurena

SHORT = heurena.Study(budget={"evaluations": 1}, instances=["line"], solvers=[{"solver": "random"}, "tabu"])
LONG = heurena.Study(budget={"evaluations": 10_000}, instances=["line"], solvers=["ga"], repetitions=300)


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for study in (SHORT, LONG):
            study.replace(repetitions=1).run(progress=False)
        yield from _short_runs(folder)
        one, two = (_seconds(LONG, folder / f"jobs-{jobs}", jobs) for jobs in (1, 2))
        yield Figure("Speed of two workers against one, start-up included", one / two, "×", at_least=1.7)


def _short_runs(folder: Path) -> Iterator[Figure]:
    """All the time that a run of one evaluation takes is counted as overhead."""
    start_up = _seconds(SHORT.replace(repetitions=1), folder / "tiny")
    small = _seconds(SHORT.replace(repetitions=5_000), folder / "small") - start_up
    hundred_thousand = SHORT.replace(repetitions=50_000)
    with _watching_memory() as samples:
        large = _seconds(hundred_thousand, folder / "large") - start_up
    yield Figure("Start-up of a study", start_up, "s")
    yield Figure("Overhead of a run, with its storing", 1000 * large / 100_000, "ms", at_most=2)
    yield Figure("Time for each run, at 100,000 runs against 10,000", large / small / 10, "×", at_most=1.25)
    yield Figure("Memory of all processes at 100,000 runs", max(samples) / 1e6, "MB", at_most=1000)
    resuming = _seconds(hundred_thousand, folder / "large")
    yield Figure("Resuming those 100,000 finished runs, up to the report", resuming, "s", at_most=10)


def _seconds(study: heurena.Study, out: Path, jobs: int = 1) -> float:
    started = time.perf_counter()
    results = study.run(out, jobs=jobs, progress=False, report=False)
    seconds = time.perf_counter() - started
    if len(results.failures):
        raise heurena.RunFailed(results.failures["traceback"].iloc[0])
    return seconds


@contextmanager
def _watching_memory() -> Iterator[list[int]]:
    samples: list[int] = []
    done, us = threading.Event(), psutil.Process()

    def watch() -> None:
        while not done.wait(0.1):
            with suppress(psutil.Error):
                samples.append(sum(each.memory_info().rss for each in [us, *us.children(recursive=True)]))

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield samples
    finally:
        done.set()
