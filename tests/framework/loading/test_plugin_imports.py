"""Plugins that import the files beside them, start processes or print."""

import json
import subprocess
import sys

import pytest

import heurena
from heurena.loading import plugin_imports

COIN = """
from purse import VALUE

@heurena.register("coin")
class Coin(heurena.Problem):
    def evaluate(self, solution):
        return VALUE

    def random_solution(self, rng):
        return rng.integers(2)
"""
TOSS = """
from coin import Coin

@heurena.register("toss")
class Toss(heurena.Solver):
    @classmethod
    def takes(cls, problem):
        return issubclass(problem, Coin)

    def solve(self, run):
        run.evaluate(run.start)
"""
POOLED = """
import multiprocessing
from purse import VALUE

def times(factor):
    return factor * VALUE

@heurena.register("pooled")
class Pooled(heurena.Solver):
    def solve(self, run):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            run.notes["found"] = pool.map_async(times, [1, 2]).get(30)
        run.evaluate(run.start)
"""
NOISY = """
import collections, ctypes, os, subprocess, sys

@heurena.register("noisy")
class Noisy(heurena.Solver):
    def solve(self, run):
        os.write(1, b"noise")
        subprocess.run([sys.executable, "-c", "print('noise')"])
        if os.name == "posix":
            ctypes.CDLL(None).puts(b"noise")
        run.notes["seen"] = collections.Counter(np.array([4, 4, 5]))
        run.notes[1, 2] = np.arange(2)
        run.evaluate(run.start)
"""


@pytest.fixture(autouse=True)
def purse(plugin, monkeypatch):
    monkeypatch.setattr(plugin_imports, "_nearby", {})
    yield plugin("VALUE = 7", "purse.py")
    for name in ("purse", "coin"):
        sys.modules.pop(name, None)


def test_a_solver_knows_the_problem_that_it_imports_in_any_order_of_plugins(plugin):
    files = [plugin(TOSS, "toss.py"), plugin(COIN, "coin.py")]
    for order in (files, files[::-1], files):
        assert heurena.solve("coin", solver="toss", plugins=order).objective == 7


def test_an_edit_to_a_module_beside_a_plugin_takes_effect(plugin):
    files = [plugin(TOSS, "toss.py"), plugin(COIN, "coin.py")]
    assert heurena.solve("coin", solver="toss", plugins=files).objective == 7
    plugin("VALUE = 8", "purse.py")
    assert heurena.solve("coin", solver="toss", plugins=files).objective == 8


def test_each_folders_plugin_gets_its_own_module_of_a_shared_name(plugin, tmp_path):
    (tmp_path / "other").mkdir()
    plugin("VALUE = 9", "other/purse.py")
    first, second = plugin(COIN, "coin.py"), plugin(COIN, "other/coin.py")
    found = [
        heurena.solve("coin", evaluations=1, plugins=[file]).objective for file in (first, second, first)
    ]
    assert found == [7, 9, 7]


def test_a_plugins_functions_reach_a_spawned_pool(plugin):
    files = [plugin(POOLED, "pooled.py"), plugin(COIN, "coin.py")]
    assert heurena.solve("coin", solver="pooled", evaluations=1, plugins=files).notes == {"found": [7, 14]}
    keys = {"repetitions": 1, "budget": {"evaluations": 1}, "instances": ["coin"], "solvers": ["pooled"]}
    assert list(heurena.Study(plugins=files, **keys).run(jobs=1).runs["notes"]) == [{"found": [7, 14]}]


def test_json_survives_printing_programs_and_odd_notes(plugin, cli):
    flags = ["--plugin", plugin(NOISY), "--plugin", plugin(COIN, "coin.py")]
    done = cli("solve", "coin", "--solver", "noisy", "--json", *flags)
    assert json.loads(done.stdout)["notes"] == {"seen": {"4": 2, "5": 1}, "[1, 2]": [0, 1]}
    assert done.stderr.count("noise") >= 2


@pytest.mark.slow
def test_a_plugins_numba_cache_harms_neither_a_moved_copy_nor_an_ordinary_import(plugin, cli, tmp_path):
    cached = "import numba\n@numba.njit(cache=True)\ndef seven(): return np.ones(7).sum()\nVALUE = seven()"
    (tmp_path / "here").mkdir()
    plugin(COIN.replace("from purse import VALUE", cached), "here/coin.py")
    assert cli("evaluate", "coin", "--sequence", "1", "--plugin", "here/coin.py").stdout == "Objective: 7\n"
    moved = (tmp_path / "here").rename(tmp_path / "there")
    assert list(moved.glob("__pycache__/*.nbi"))
    assert cli("evaluate", "coin", "--sequence", "1", "--plugin", "there/coin.py").stdout == "Objective: 7\n"
    assert subprocess.run([sys.executable, "-c", "import coin"], cwd=moved, check=False).returncode == 0


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
@pytest.mark.slow
def test_a_scripts_solver_may_memoise_and_fork_a_pool(plugin, tmp_path):
    script = plugin(f"""{COIN}
import functools, multiprocessing

@functools.cache
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)

def square(n):
    return n * n

class Memo(heurena.Solver):
    def solve(self, run):
        run.notes["found"] = fibonacci(60)
        run.evaluate(run.start)

class Forks(heurena.Solver):
    def solve(self, run):
        with multiprocessing.get_context("fork").Pool(1) as pool:
            run.notes["found"] = pool.map(square, [3])
        run.evaluate(run.start)

study = heurena.Study(repetitions=1, budget=dict(evaluations=1), instances=[Coin], solvers=[Memo, Forks])
print([notes.get("found") for notes in study.run(jobs=1).runs.notes], heurena.check(Memo, problem=Coin).ok)
""")
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.stdout == "[1548008755920, [9]] True\n", done.stderr
