"""Solver `annealing`."""

import math
from typing import ClassVar

import numpy as np
from pydantic import Field

import heurena
from heurena.search import SWAP, Cursor, Integers, Walk, loop, move_at, routine
from heurena.solvers.local_search import Floats, LocalSearch, has_one_order

# Places in `at`: the stage's evaluations left, and the worse and the equal neighbours that it accepted;
# the row's next move, length and moves left; and the number and the total length of all rows so far.
LEFT, WORSE, EQUAL, NEXT, LISTED, TO_TRY, ROWS, LENGTHS = range(8)
# Places in `rises`: the extremes of the finite rises in cost so far.
SMALLEST, LARGEST = range(2)
# A cooling of this many sweeps, each a row from every place, starts at half of `first_rate`.
_AMPLE_SWEEPS = 300
# A cooling slower than this gains less than another try does.
_SWEEPS_PER_ITEM = 200
# The moves from one place tend to fail together, so a short run tries only a few before it moves on.
_FEWEST_ROWS = 5000
# Beyond this many temperatures, a rise has less than one chance in a million.
_HOPELESS = 14


class Annealing(LocalSearch):
    """Simulated annealing that sets its own temperatures (Kirkpatrick, Gelatt and Vecchi 1983).

    The rate at which worse neighbours are accepted falls geometrically over the budget, and after each
    stage the temperature is steered towards that rate, as Lam and Delosme (1988) steer it towards theirs.
    """

    revision: ClassVar[int] = 1

    first_rate: float = Field(
        default=2.0,
        gt=0,
        le=1e6,
        description="Worse neighbours accepted at first, for each place's worth of moves valued.",
    )
    last_rate: float = Field(
        default=0.003, gt=0, le=1e6, description="The same at the end; at most a tenth of the first."
    )
    restart: bool = Field(
        default=True, description="Cool several times, from random sequences, where the budget is ample."
    )
    level_start: bool = Field(
        default=True, description="Start from evenly spread items, where they repeat and that is better."
    )

    def solve(self, run: heurena.Run) -> None:
        walk = run.walk(run.start)
        if has_one_order(run.start):
            return
        if self.level_start:
            _try_level_order(walk)
        most_sweeps = _SWEEPS_PER_ITEM * len(run.start) if self.restart else math.inf
        while True:
            self._cool(run, walk, most_sweeps)
            walk.jump(run.rng.permutation(run.start))
            most_sweeps *= 1.1

    def _cool(self, run: heurena.Run, walk: Walk, most_sweeps: float) -> None:
        """Cool once, over this many sweeps or over the rest of the budget, whichever is less."""
        kinds, at, rises = self._kinds(run, walk), np.zeros(8, np.int64), np.array([math.inf, 0.0])
        temperature, spent, progress, begun = 0.0, 0, 0.0, run.progress
        while progress < 1:
            stage = min(8 + spent // 50, 50_000)
            at[LEFT], at[WORSE], at[EQUAL] = stage, 0, 0
            expected = round(run.evaluations / max(run.progress, 1e-12))
            walk.drive(_metropolis, kinds, temperature, 1 + min(expected // _FEWEST_ROWS, 2**30), at, rises)
            spent, row = spent + stage, at.item(LENGTHS) / at.item(ROWS)
            sweeps = spent / (row * len(run.start))
            progress = max(sweeps / most_sweeps, (run.progress - begun) / max(1 - begun, 1e-12))
            rate = self._rate(min(progress, 1), sweeps / max(progress, 1e-12))
            # A search that moves freely along plateaus needs less heat.
            wanted = rate * stage / row / (1 + at.item(EQUAL) * row / stage)
            temperature = _steer(temperature, wanted, at.item(WORSE), *rises.tolist())

    def _rate(self, progress: float, sweeps: float) -> float:
        first = self.first_rate * sweeps / (sweeps + _AMPLE_SWEEPS)
        last = min(self.last_rate, first / 10)
        return float(first ** (1 - progress) * last**progress)


def _steer(temperature: float, wanted: float, accepted: int, smallest: float, largest: float) -> float:
    """The next stage's temperature. Above the largest rise, more heat would only take long to lose."""
    nudged = (temperature or smallest / 10) * math.pow((wanted + 1) / (accepted + 1), 0.2)
    return min(nudged, largest)


def _try_level_order(walk: Walk) -> None:
    """The k-th of d equal items goes (k - 1/2) / d of the way along, which a short run could never reach."""
    start, cost = walk.sequence, walk.cost
    demands = np.unique(start, return_counts=True)[1]
    if demands.max() > 1:
        ordered = np.sort(start)
        ranks = np.arange(len(start)) - ordered.searchsorted(ordered)
        if walk.jump(ordered[np.argsort((ranks + 0.5) / demands.repeat(demands), kind="stable")]) > cost:
            walk.jump(start)


@loop
def _metropolis(
    cursor: Cursor, kinds: Integers, temperature: float, width: int, at: Integers, rises: Floats
) -> bool:
    """Try up to `width` moves of a random row, and leave the row as soon as one is accepted."""
    left, index, to_try = at[LEFT], at[NEXT], at[TO_TRY]
    while left and cursor.allowed():
        if not to_try:
            index, to_try = _draw_row(cursor, kinds, at), min(at[LISTED], width)
        move = move_at(cursor.moves, index)
        cost, current = cursor.evaluate(move), cursor.cost()
        left, index, to_try = left - 1, index + 1 if index + 1 < at[LISTED] else 0, to_try - 1
        if cost > current:
            rise = cost - current
            if not rises[SMALLEST] <= rise <= rises[LARGEST] and rise < math.inf:
                rises[SMALLEST], rises[LARGEST] = min(rises[SMALLEST], rise), max(rises[LARGEST], rise)
            if rise >= _HOPELESS * temperature or cursor.random() >= math.exp(-rise / temperature):
                continue
        at[WORSE] += cost > current
        at[EQUAL] += cost == current
        cursor.take(move, cost)
        to_try = 0
    at[LEFT], at[NEXT], at[TO_TRY] = left, index, to_try
    return not left


@routine
def _draw_row(cursor: Cursor, kinds: Integers, at: Integers) -> int:
    """List the moves of one kind from one place, and say with which of them to begin."""
    listed, misses = 0, 0
    while not listed:
        # A problem may propose no move anywhere, but two different items can always be swapped.
        kind = kinds[int(cursor.random() * len(kinds))] if misses < 20 else SWAP
        listed, misses = cursor.row(kind, int(cursor.random() * len(cursor.sequence))), misses + 1
    at[LISTED] = listed
    at[ROWS] += 1
    at[LENGTHS] += listed
    return int(cursor.random() * listed)
