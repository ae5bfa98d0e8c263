"""Solver `annealing`."""

import math

import numpy as np
from numpy.typing import NDArray

import heurena
from heurena.search import SWAP, Cursor, Integers, loop, move_at
from heurena.solvers.local_search import LocalSearch, has_one_order

LEFT, NEXT, LISTED = range(3)


class Annealing(LocalSearch):
    """Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) that sets its own temperatures."""

    def solve(self, run: heurena.Run) -> None:
        walk = run.walk(run.start)
        if has_one_order(run.start):
            return
        kinds, at, temperature = self._kinds(run, walk), np.zeros(3, np.int64), 0.0
        while True:
            at[LEFT] = stage = min(8 + run.evaluations // 50, 50_000)
            tally = np.array([0.0, math.inf])
            walk.drive(_metropolis, kinds, temperature, at, tally)
            wanted = stage * min(0.02, run.evaluations * 1e-6) * 0.01**run.progress
            if not temperature and tally[1] < math.inf:
                temperature = tally[1] / 10
            temperature *= 1.02 if tally[0] < wanted else 1 / 1.02


@loop
def _metropolis(
    cursor: Cursor, kinds: Integers, temperature: float, at: Integers, tally: NDArray[np.float64]
) -> bool:
    left, index, listed = at[LEFT], at[NEXT], at[LISTED]
    while left and cursor.allowed():
        if index >= listed:
            place = int(cursor.random() * len(cursor.sequence))
            index, listed = 0, cursor.row(kinds[int(cursor.random() * len(kinds))], place)
            listed = listed or cursor.row(SWAP, place)
            continue
        move = move_at(cursor.moves, index)
        cost, current = cursor.evaluate(move), cursor.cost()
        left, index = left - 1, index + 1
        if cost > current:
            rise = cost - current
            tally[1] = min(tally[1], rise)
            if rise >= 20 * temperature or cursor.random() >= math.exp(-rise / temperature):
                continue
            tally[0] += 1
        cursor.take(move, cost)
        if move.length > 1 or cost != current:
            listed = 0
    at[LEFT], at[NEXT], at[LISTED] = left, index, listed
    return not left
