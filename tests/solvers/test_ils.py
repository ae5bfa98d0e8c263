import itertools

import numpy as np
import pytest

import heurena
from heurena.problems.tsp import TravellingSalesman
from heurena.solvers import ils

DISTANCES = np.random.default_rng(4).integers(1, 1000, (30, 30))


class PlainTour(TravellingSalesman):
    """Has the candidate moves of a tour but is not compiled, so that a test can watch the loop."""

    def evaluator(self):
        tour = super().evaluator()
        methods = {name: getattr(tour, name) for name in ("reset", "value", "update", "candidates")}
        return type("Plain", (), methods)()


class Scrambled(heurena.SequenceProblem):
    items = range(6)
    moves = ("swap", "insertion", "inversion", "splice")

    def evaluate(self, sequence):
        return np.random.default_rng(list(sequence)).random()


@pytest.mark.parametrize("problem", [Scrambled(), PlainTour(DISTANCES + DISTANCES.T)])
@pytest.mark.parametrize("temperature", [0, 100])
def test_worse_rounds_are_undone_unless_it_is_warm(problem, temperature, monkeypatch, plain_loops):
    undo, homes = ils._undo, []

    def watched(cursor, descender, rounds):
        undoing = rounds.to_undo
        done = undo(cursor, descender, rounds)
        if undoing and done:
            assert cursor.cost() == problem.evaluate(cursor.sequence) == rounds.home
        homes.append(rounds.home)
        return done

    monkeypatch.setattr(ils, "_undo", watched)
    heurena.solve(problem, solver="ils", parameters={"temperature": temperature}, evaluations=10_000)
    assert any(later > earlier for earlier, later in itertools.pairwise(homes)) == (temperature > 0)


@pytest.mark.slow
def test_finds_the_shortest_tour_of_cities_on_a_grid():
    grid = TravellingSalesman(coordinates=10 * np.argwhere(np.ones((10, 10))), metric="EUC_2D")
    assert heurena.solve(grid, evaluations=2_000_000, target=1000).objective == 1000
