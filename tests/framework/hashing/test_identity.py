import pytest

import heurena
from heurena.hashing.identity import Identities
from heurena.hashing.sources import Sources
from heurena.solvers.tabu import TabuSearch

CELL = """
import functools
import heurena
import numba
import numpy as np
from statistics import mean
from random import shuffle

RATE = 0.5
TABLE = np.arange(3)
MOVES = {"swap": 1, "insert": 2}
UNRELATED = 1

class scaled:
    def __init__(self, factor):
        self.factor = factor

    def __call__(self, function):
        return functools.update_wrapper(self, function)

@scaled(50)
def shuffles(first=1, *rest):
    try:
        first = int(first)
        first = mean([first])
    except ValueError:
        pass
    return first, MOVES, ...

shuffles.__wrapped__.cap = 60

@numba.njit
def kernel(x):
    return x + 1

@functools.cache
def recursive(n):
    return recursive(n - 1) if n else 10

class Base(heurena.Solver):
    def step(self, size=20):
        return [kernel(x) * RATE for x in TABLE]

class Mine(Base):
    _hidden: int = 30

    @property
    def depth(self):
        return recursive(40)

    def solve(self, run):
        return super().step() in {"a", "b"}, shuffles(first=5), shuffle
"""


def key(text, folder):
    cell = {"__name__": "__main__"}
    exec(text, cell)
    return Identities(Sources(), folder).of(cell["Mine"])


@pytest.mark.parametrize(
    "edit",
    [
        ("RATE = 0.5", "RATE = 0.6"),
        ("arange(3)", "arange(4)"),
        ("x + 1", "x + 2"),
        ("else 10", "else 11"),
        ("size=20", "size=21"),
        ("= 30", "= 31"),
        ("(40)", "(41)"),
        ('"b"', '"c"'),
        ("(first=5)", "(second=5)"),
        ("*rest", "**rest"),
        ("first=1, ", "first=1, /, "),
        ("try:\n        first = int(first)", "first = int(first)\n    try:"),
        ('"swap": 1, "insert": 2', '"insert": 2, "swap": 1'),
        ("from statistics", "from numpy"),
        ("from random", "from numpy.random"),
        ("arange(3)", "arange(3, dtype='int8')"),
        ("numba.njit", "numba.njit(fastmath=True)"),
        ("scaled(50)", "scaled(51)"),
        ("cap = 60", "cap = 61"),
        ("MOVES, ...", "MOVES, None"),
    ],
)
def test_whatever_a_notebooks_class_uses_is_in_its_key(edit, tmp_path):
    assert key(CELL.replace(*edit), tmp_path) != key(CELL, tmp_path)


@pytest.mark.parametrize(
    "edit",
    [
        ("UNRELATED = 1", "UNRELATED = 2"),
        ("UNRELATED = 1", "shuffle([1, 2, 3])"),
        ("\nclass", "\n# Why.\n\nclass"),
    ],
)
def test_the_rest_of_the_notebook_is_not(edit, tmp_path):
    assert key(CELL.replace(*edit), tmp_path) == key(CELL, tmp_path)


def test_a_solvers_private_state_is_in_its_key(tmp_path):
    class Quiet(heurena.Solver):
        def solve(self, run):
            pass

    solvers = [Quiet(), Quiet(), Quiet()]
    for solver, rate in zip(solvers, (1, 1, 2), strict=True):
        solver._rate = rate
    one, same, other = map(Identities(Sources(), tmp_path).of_parameters, solvers)
    assert one == same != other


@pytest.mark.parametrize(
    "use",
    [
        "from heurena.solvers.tabu import TabuSearch",
        "from heurena.solvers import tabu",
        "import heurena.solvers.tabu",
    ],
)
def test_a_built_in_that_a_solver_only_calls_counts_by_its_revision(use, tmp_path, monkeypatch):
    cell = f"import heurena\nclass Mine(heurena.Solver):\n    def solve(self, run):\n        {use}"
    before = key(cell, tmp_path)
    monkeypatch.setattr(TabuSearch, "revision", TabuSearch.revision + 1)
    assert key(cell, tmp_path) != before
