"""A built-in loop that is compiled around a Python objective must do just what it does as plain Python."""

import math

import numpy as np
import pytest

import heurena
from heurena.search import SWAP, Move, loop

COSTS = np.random.default_rng(5).integers(0, 9, (9, 9))


class Paths(heurena.SequenceProblem, hooks=[]):
    """Keeps every array that it is given, and then spoils it."""

    items, partial = (0, 0, 1, 2, 3, 4, 5, 5, 6), True

    def __init__(self):
        self._given = []

    def evaluate(self, order):
        self._given.append(order.tolist())
        cost = COSTS[order[:-1], order[1:]].sum()
        order[:] = 0
        return math.inf if cost == 30 else (cost,)

    def validate(self, solution):
        return super().validate(solution).copy()


class Guarded(Paths, hooks=["violation", "failures"]):
    maximize, failures = True, "worst"

    def violation(self, order):
        return 1 / 0 if order[0] == 6 else order[-1] - 3


@pytest.mark.parametrize("problem", [Paths, Guarded])
@pytest.mark.parametrize(
    "solver", ["annealing", "tabu", "reactive-tabu", "descent", "ils", "iterated-greedy"]
)
def test_the_objective_gets_the_same_sequences(problem, solver, request):
    def given():
        instance = problem()
        try:
            heurena.solve(instance, solver=solver, evaluations=1500)
        except heurena.RunFailed as error:
            instance._given.append(str(error))
        return instance._given

    compiled = given()
    request.getfixturevalue("plain_loops")
    assert compiled == given()
    assert len(compiled) > 1000


def test_an_error_of_the_objective_passes_through_the_loop_with_its_traceback():
    class Fragile(Paths):
        def evaluate(self, order):
            self._given.append(order)
            return 1 / (len(self._given) < 50)

    with pytest.raises(heurena.RunFailed, match=r"(?s)in evaluate.*ZeroDivisionError"):
        heurena.solve(problem := Fragile(), solver="annealing", evaluations=100)
    assert len(set(map(id, problem._given))) == 50  # Each call had an array of its own.


def test_a_users_loop_stays_plain_python_and_shares_the_walk():
    @loop
    def first_swap(cursor, notes):
        notes.update(cost=cursor.evaluate(Move(SWAP, 0, 1)))
        cursor.take(Move(SWAP, 0, 1), notes["cost"])
        return True

    class First(Paths):
        def evaluate(self, order):
            return order[0]

    class Mixed(heurena.Solver):
        def solve(self, run):
            walk = run.walk([6, 5, 5, 4, 3, 2, 1, 0, 0])
            walk.drive(first_swap, run.notes)
            run.notes["scanned"] = walk.scan("swap", [0])[1].tolist()

    assert heurena.solve(First(), solver=Mixed).notes == {"cost": 5, "scanned": [6, 4, 3, 2, 1, 0, 0]}
