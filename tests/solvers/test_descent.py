import itertools

import numpy as np
import pytest

import heurena
from heurena.search import KINDS, SHIFT, SHIFT_REVERSED, SPLICE, Move, apply
from heurena.solvers import descender


class Scrambled(heurena.SequenceProblem):
    items = (0, 0, 1, 2, 2, 3, 4)

    def evaluate(self, sequence):
        return np.random.default_rng(list(sequence)).random()


def every_move(size):
    for i, j in itertools.permutations(range(size), 2):
        for kind in KINDS.values():
            if kind == KINDS["insertion"] or i < j < size - (kind == SPLICE):
                yield Move(kind, i, j)
        for kind, length in itertools.product((SHIFT, SHIFT_REVERSED), range(1, size - max(i, j) + 1)):
            yield Move(kind, i, j, length)


def after(sequence, move):
    changed = np.array(sequence)
    apply(changed, move)
    return changed


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("move", ["auto", *KINDS])
def test_without_restarts_it_ends_at_a_local_optimum(move, seed):
    problem = Scrambled()
    result = heurena.solve(problem, solver="descent", parameters={"move": move, "restart": False}, seed=seed)
    kinds = [KINDS[name] for name in (problem.moves if move == "auto" else [move])]
    around = [problem.evaluate(after(result.solution, m)) for m in every_move(7) if m.kind in kinds]
    assert result.stopped == "finished"
    assert result.objective <= min(around)


def test_every_move_is_undone_by_its_inverse():
    for move in every_move(7):
        assert after(after(range(7), move), descender._inverse(move, 7)).tolist() == list(range(7)), move


def test_woken_places_follow_their_items_and_cover_every_new_joint():
    size = 9
    for move in every_move(size):
        state = descender.Descender(*[None] * 8)._replace(
            places=np.arange(size), woken=np.full(size, 4), sweep=descender.Sweep(woken=1)
        )
        descender._wake_cuts(state, descender._inverse(move, size))
        order, woken = after(range(size), move), state.woken[: state.sweep.woken].tolist()
        joints = [p for p in range(size) if (order[p] - order[p - 1]) % size not in (1, size - 1)]
        assert order[woken[0]] == 4
        assert len(set(woken)) == len(woken)
        assert {side % size for p in joints for side in (p - 1, p)} <= set(woken), move
