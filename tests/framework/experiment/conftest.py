import os
import subprocess
import sys
import time
from contextlib import suppress
from types import SimpleNamespace

import psutil
import pytest

import heurena

# The runs in version-1.sqlite are keyed by these two texts, which therefore must not change.
PROBLEM = '''
import heurena
import numpy as np

@heurena.register("weights")
class Weights(heurena.SequenceProblem):
    """Heavy items should come first. A file has a line of weights for each instance."""

    class Options(heurena.Parameters):
        scale: int = 1

    def __init__(self, weights):
        self._weights = np.array(weights)
        self.items = np.arange(len(weights))

    @classmethod
    def read(cls, path, options):
        lines = path.read_text().splitlines()
        return [cls([options.scale * int(word) for word in line.split()]) for line in lines]

    def evaluate(self, solution):
        return self._weights[solution] @ np.arange(len(solution))
'''

SOLVER = """
import time
import heurena

@heurena.register("shuffle")
class Shuffle(heurena.Solver):
    skip: int = 0
    pause: float = 0
    diary: str = ""

    def solve(self, run):
        run.notes["start"] = run.start
        time.sleep(self.pause)
        run.rng.random(self.skip)
        try:
            while True:
                run.evaluate(run.rng.permutation(run.start))
        finally:
            if self.diary:
                with open(self.diary, "a") as file:
                    print(self.skip, run.seed, file=file)
"""

HEAD = """
repetitions = {repetitions}
plugins = ["weights.py", "shuffle.py"]
[analysis]
figures = false
[budget]
evaluations = 20
[[instances]]
problem = "weights"
file = "a.txt"
[[solvers]]
solver = "shuffle"
skip = [0, 1]
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with a plugin problem, a plugin solver and two instances."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "weights.py").write_text(PROBLEM)
    (tmp_path / "shuffle.py").write_text(SOLVER)
    (tmp_path / "a.txt").write_text("3 1 4 15 9 2 6 5")
    (tmp_path / "b.txt").write_text("2 7 1 8 28 18 4")
    return tmp_path


@pytest.fixture
def study(folder):
    return heurena.Study(
        repetitions=3,
        budget={"evaluations": 20},
        plugins=["weights.py", "shuffle.py"],
        instances=[{"problem": "weights", "file": "*.txt"}],
        solvers=[{"solver": "shuffle", "skip": [0, 1]}],
        analysis={"figures": False},
    )


@pytest.fixture
def study_file(folder):
    """Writes `study.toml`; `more` continues its one solver entry."""

    def write(more="", repetitions=3):
        (folder / "study.toml").write_text(HEAD.format(repetitions=repetitions) + more)
        return folder / "study.toml"

    return write


@pytest.fixture
def run():
    """Runs a study on one worker, without its report."""
    return lambda study, out=None, **more: study.run(out, **{"jobs": 1, "report": False} | more)


@pytest.fixture
def outcome():
    """What must not depend on how, when or where a study was run."""
    columns = ["instance", "solver", "repetition", "seed", "status", "objective", "evaluations", "solution"]
    return lambda results: sorted(map(tuple, results.runs[columns].to_numpy().tolist()))


@pytest.fixture
def processes(folder):
    """Starts Python in the background, waits for conditions, and ends what is left of what it started."""
    started = []

    def start(*args, **options):
        options = {"stderr": subprocess.PIPE, "stdout": subprocess.DEVNULL, "text": True} | options
        started.append(psutil.Popen([sys.executable, "-P", *map(os.fspath, args)], **options))
        return started[-1]

    def until(condition):
        deadline = time.monotonic() + 60
        while not (found := condition()):
            assert time.monotonic() < deadline, "the condition never came true"
            time.sleep(0.05)
        return found

    def gone(process):
        try:
            return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    yield SimpleNamespace(start=start, until=until, gone=gone)
    for process in started:
        with process, suppress(psutil.Error):
            process.kill()


@pytest.fixture
def stored():
    """The number of good runs in a folder's store."""

    def count(out):
        try:
            return int((heurena.report(out, write=False).runs["status"] == "ok").sum())
        except heurena.InputError:
            return 0

    return count
