import itertools

import numpy as np
import pytest

import heurena
from heurena.problems.line import Line, generate
from heurena.search import Move, apply
from heurena.solvers import reactive_tabu
from heurena.solvers.reactive_tabu import ReactiveTabu


class Scrambled(heurena.SequenceProblem):
    """Every order has a value of its own, and the items are far from being indices."""

    items = (-7, 0, 0, 3, 10**15, 12)
    moves = ("swap",)

    def evaluate(self, sequence):
        return np.random.default_rng((sequence % 1000).tolist()).random()


class Flat(Scrambled):
    items = range(12)

    def evaluate(self, sequence):
        return 0


def steps(problem, monkeypatch, evaluations):
    """Before each move: the sequence, the tenure, whether it is an escape, the best cost, and the move."""
    take, seen = reactive_tabu._take, []

    def watched(cursor, memory, move, cost):
        reaction = memory.reaction
        seen.append(
            (cursor.sequence.copy(), reaction.tenure, reaction.to_escape, memory.step.aspiration, move)
        )
        take(cursor, memory, move, cost)

    monkeypatch.setattr(reactive_tabu, "_take", watched)
    return heurena.solve(problem, solver=ReactiveTabu(level_start=False), evaluations=evaluations), seen


def test_a_step_is_never_tabu_and_goes_uphill_only_by_the_best_admissible_move(monkeypatch, plain_loops):
    class Distinct(Scrambled):
        items = range(6)

    problem, left, uphill = Distinct(), {}, 0
    for number, (order, tenure, escaping, best, move) in enumerate(steps(problem, monkeypatch, 3000)[1], 1):
        admissible = {}
        for i, j in itertools.combinations(range(6), 2):
            apply(neighbour := order.copy(), Move(move.kind, i, j))
            tabu = all(left.get((neighbour[at], at), -99) >= number - tenure for at in (i, j))
            if not tabu or problem.evaluate(neighbour) < best:
                admissible[i, j] = problem.evaluate(neighbour)
        if not escaping:
            assert admissible[move.i, move.j] < problem.evaluate(order) or admissible[move.i, move.j] == min(
                admissible.values()
            )
            uphill += admissible[move.i, move.j] > problem.evaluate(order)
        left |= {(order[at], at): number for at in (move.i, move.j)}
    assert uphill > 30


def test_the_tenure_grows_on_a_plateau_and_stays_short_where_nothing_repeats(monkeypatch, plain_loops):
    class Rugged(Scrambled):
        items = range(12)

    flat, rugged = ([step[1] for step in steps(x(), monkeypatch, 4000)[1]][10:60] for x in (Flat, Rugged))
    assert (min(flat[5:]), np.median(rugged) < 6) == (12, True)


def test_it_escapes_from_cycles_and_so_finds_the_optimum_of_a_rugged_problem():
    best = min(Scrambled().evaluate(np.array(order)) for order in itertools.permutations(Scrambled.items))
    result = heurena.solve(Scrambled(), solver="reactive-tabu", evaluations=10_000)
    assert (result.objective, result.notes["escapes"] > 0) == (best, True)


@pytest.mark.parametrize("units", [2, 3, 11])
def test_it_reaches_the_proven_optimum_of_a_line(units):
    line = Line(generate(seed=5, units=units, models=2 + units // 5))
    found = heurena.solve(line, solver="reactive-tabu", evaluations=50_000)
    assert (found.objective, found.evaluations) == (heurena.solve(line, solver="exact").objective, 50_000)
