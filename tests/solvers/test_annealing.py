import math
from collections import Counter

import numpy as np
import pytest

import heurena
from heurena.search import SWAP, apply
from heurena.solvers import annealing


class Watched(heurena.SequenceProblem):
    """Notes when a solver takes a move, and the objective that it moves to."""

    def __init__(self, items, objective):
        self.items, self._objective, self._visits = items, objective, []
        self._valued = 0

    def evaluate(self, sequence):
        return self._objective(sequence)

    reset = evaluate

    def evaluator(self):
        return self

    def value(self, sequence, move):
        self._valued += 1
        neighbour = sequence.copy()
        apply(neighbour, move)
        return self.evaluate(neighbour)

    def update(self, sequence, move):
        self._visits.append((self._valued, self.evaluate(sequence)))


def test_a_rise_is_accepted_with_the_metropolis_probability():
    class Steady(heurena.Solver):
        def solve(self, run):
            stage = annealing.Stage(temperature=2.0, left=10**6)
            run.walk(run.start).drive(annealing._run_stage, np.array([SWAP]), stage, annealing.Row())

    problem = Watched([0, 1], lambda sequence: 3.0 * sequence[0])
    heurena.solve(problem, solver=Steady, evaluations=10_000)
    # Every evaluation from the worse order leads back, so the others were made from the better one.
    visits = Counter(objective for _, objective in problem._visits)
    assert visits[3.0] / (10_000 - visits[0.0]) == pytest.approx(math.exp(-3 / 2), abs=0.015)


@pytest.mark.parametrize("evaluations", [4000, 30_000])
def test_cools_over_whatever_budget_it_is_given(evaluations):
    flows = np.random.default_rng(1).random((8, 8))
    problem = Watched(range(8), lambda order: float((flows * flows[order][:, order].T).sum()))
    heurena.solve(problem, evaluations=evaluations, parameters={"restart": False})
    times, objectives = np.array(problem._visits).T
    climbs = times[1:][np.diff(objectives) > 0] / evaluations
    assert np.count_nonzero(climbs < 0.3) > 5 * np.count_nonzero(climbs > 0.7) > 0


def test_starts_from_the_level_order_unless_told_not_to():
    level = [0, 1, 0, 2, 0, 1, 0]
    problem = Watched([0, 0, 0, 0, 1, 1, 2], lambda order: float(order.tolist() != level))
    assert heurena.solve(problem, evaluations=2).sequence == level
    assert heurena.solve(problem, evaluations=2, parameters={"level_start": False}).objective == 1


def test_restarts_reach_an_optimum_that_infinite_penalties_cut_off():
    def islands(order):
        return float(order[0]) if order[0] + order[-1] == 3 else math.inf

    def objectives(restart):
        settings = {"parameters": {"restart": restart, "move": "swap"}, "target": 0}
        problem = Watched(range(4), islands)
        return [
            heurena.solve(problem, evaluations=60_000, seed=seed, **settings).objective for seed in (1, 2)
        ]

    assert max(objectives(True)) == 0 < max(objectives(False))
