import pytest

from heurena.experiment.identity import Identities
from heurena.experiment.sources import Sources

CELL = """
import functools
import heurena
import numba
import numpy as np

RATE = 0.5
TABLE = np.arange(3)
UNRELATED = 1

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
        return super().step() in {"a", "b"}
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
    ],
)
def test_whatever_a_notebooks_class_uses_is_in_its_key(edit, tmp_path):
    assert key(CELL.replace(*edit), tmp_path) != key(CELL, tmp_path)


@pytest.mark.parametrize("edit", [("UNRELATED = 1", "UNRELATED = 2"), ("\nclass", "\n# Why.\n\nclass")])
def test_the_rest_of_the_notebook_is_not(edit, tmp_path):
    assert key(CELL.replace(*edit), tmp_path) == key(CELL, tmp_path)


def test_a_built_in_solver_is_keyed_by_its_algorithm_and_not_by_the_report():
    import heurena.solvers.tabu

    reach = Sources().reach(heurena.solvers.tabu.__name__)
    assert {"heurena.solvers.tabu", "heurena.search.moves"} < reach.keys()
    assert not any(name.startswith(("heurena.analysis", "heurena.solvers.ga", "numpy")) for name in reach)
