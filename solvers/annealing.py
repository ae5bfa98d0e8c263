"""Solver `annealing`.

repeat until the budget is spent:
    cool, a stage at a time:
        value random neighbours, and accept each by the Metropolis rule
        steer the temperature towards the rate of acceptance that this point of the cooling calls for
    jump to a random sequence
"""

import math
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

import heurena
from heurena.search import SWAP, Cursor, Integers, Move, Record, Walk, loop, move_at, routine
from heurena.solvers.local_search import LocalSearch, has_one_order

# A cooling of this many sweeps, each a row from every place, starts at half of `first_rate`.
_AMPLE_SWEEPS = 300
# A cooling slower than this gains less than another try does.
SWEEPS_PER_ITEM = 200
# The moves from one place tend to fail together, so a short run tries only a few before it moves on.
_FEWEST_ROWS = 5000
# Beyond this many temperatures, a rise has less than one chance in a million.
_HOPELESS = 14


class Stage(Record):
    """A stretch of evaluations at one temperature, and the finite rises in cost of the cooling so far."""

    temperature: float = 0.0
    left: int = 0
    worse_accepted: int = 0
    equal_accepted: int = 0
    smallest_rise: float = math.inf
    largest_rise: float = 0.0


class Row(Record):
    """The moves of one kind from one place. Up to `most_tried` are tried in turn, from a random one on."""

    most_tried: int = 1
    length: int = 0
    next: int = 0
    to_try: int = 0
    rows_so_far: int = 0
    lengths_so_far: int = 0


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

    def tuning_space(self, problem: heurena.Problem) -> dict[str, Any]:
        return super().tuning_space(problem) | {
            "first_rate": {"low": 0.02, "high": 50, "log": True},
            "last_rate": {"low": 0.0001, "high": 1, "log": True},
            "restart": [False, True],
            "level_start": [False, True],
        }

    def solve(self, run: heurena.Run) -> None:
        walk = run.walk(run.start)
        if has_one_order(run.start):
            return
        if self.level_start:
            try_level_order(walk)
        self._cool_and_restart(run, walk)

    def _cool_and_restart(self, run: heurena.Run, walk: Walk) -> None:
        most_sweeps = SWEEPS_PER_ITEM * len(run.start) if self.restart else math.inf
        while True:
            for _ in self._stages(run, walk, most_sweeps):
                pass
            walk.jump(run.rng.permutation(run.start))
            most_sweeps *= 1.1

    def _stages(self, run: heurena.Run, walk: Walk, most_sweeps: float, until: float = 1) -> Iterator[None]:
        """Cool once, over this many sweeps or `until` that share of the budget, pausing after each stage."""
        size, heat = len(walk.sequence), heurena.hook(run.problem, "heat")
        kinds, stage, row = self._kinds(run, walk), Stage(), Row()
        spent, progress, begun = 0, 0.0, run.progress
        while progress < 1:
            stage.left = length = min(8 + spent // 50, 50_000)
            stage.worse_accepted = stage.equal_accepted = 0
            expected_evaluations = round(run.evaluations / max(run.progress, 1e-12))
            row.most_tried = 1 + min(expected_evaluations // _FEWEST_ROWS, 2**30)
            walk.drive(_run_stage, kinds, stage, row)

            spent += length
            mean_row = row.lengths_so_far / row.rows_so_far
            sweeps = spent / (mean_row * size)
            progress = max(sweeps / most_sweeps, (run.progress - begun) / max(until - begun, 1e-12))
            rate = heat * self._rate(min(progress, 1), sweeps / max(progress, 1e-12))
            # A search that moves freely along plateaus needs less heat.
            _steer(stage, wanted=rate * length / mean_row / (1 + stage.equal_accepted * mean_row / length))
            yield

    def _rate(self, progress: float, sweeps: float) -> float:
        """Worse neighbours to accept for each row valued, at this point of a cooling of so many sweeps."""
        first = self.first_rate * sweeps / (sweeps + _AMPLE_SWEEPS)
        last = min(self.last_rate, first / 10)
        return float(first ** (1 - progress) * last**progress)


def _steer(stage: Stage, wanted: float) -> None:
    """Set the next stage's temperature. Above the largest rise, more heat would only take long to lose."""
    temperature = stage.temperature or stage.smallest_rise / 10
    nudged = temperature * math.pow((wanted + 1) / (stage.worse_accepted + 1), 0.2)
    stage.temperature = min(nudged, stage.largest_rise)


def try_level_order(walk: Walk) -> None:
    """The k-th of d equal items goes (k - 1/2) / d of the way along, which a short run could never reach."""
    start, cost = walk.sequence, walk.cost
    demands = np.unique(start, return_counts=True)[1]
    if demands.max() > 1:
        ordered = np.sort(start)
        ranks = np.arange(len(start)) - ordered.searchsorted(ordered)
        if walk.jump(ordered[np.argsort((ranks + 0.5) / demands.repeat(demands), kind="stable")]) > cost:
            walk.jump(start)


@loop
def _run_stage(cursor: Cursor, kinds: Integers, stage: Stage, row: Row) -> bool:
    while stage.left and cursor.allowed():
        if not row.to_try:
            _draw_row(cursor, kinds, row)
        move = _next_move(cursor, row)
        cost, current = cursor.evaluate(move), cursor.cost()
        stage.left -= 1
        if cost > current:
            rise = float(cost - current)
            _note_rise(stage, rise)
            if not _metropolis(cursor, rise, stage.temperature):
                continue
            stage.worse_accepted += 1
        elif cost == current:
            stage.equal_accepted += 1
        cursor.take(move, cost)
        row.to_try = 0
    return not stage.left


@routine
def _metropolis(cursor: Cursor, rise: float, temperature: float) -> bool:
    """Whether to accept a rise in cost, which has the chance exp(-rise / temperature)."""
    return rise < _HOPELESS * temperature and cursor.random() < math.exp(-rise / temperature)


@routine
def _note_rise(stage: Stage, rise: float) -> None:
    if not stage.smallest_rise <= rise <= stage.largest_rise and rise < math.inf:
        stage.smallest_rise = min(stage.smallest_rise, rise)
        stage.largest_rise = max(stage.largest_rise, rise)


@routine
def _next_move(cursor: Cursor, row: Row) -> Move:
    index = row.next
    row.next = index + 1 if index + 1 < row.length else 0
    row.to_try -= 1
    return move_at(cursor.moves, index)


@routine
def _draw_row(cursor: Cursor, kinds: Integers, row: Row) -> None:
    """List in `cursor.moves` the moves of a random kind from a random place."""
    length, misses = 0, 0
    while not length:
        # A problem may propose no move anywhere, but two different items can always be swapped.
        kind = kinds[int(cursor.random() * len(kinds))] if misses < 20 else SWAP
        length = cursor.row(kind, int(cursor.random() * len(cursor.sequence)))
        misses += 1
    row.length = length
    row.next = int(cursor.random() * length)
    row.to_try = min(length, row.most_tried)
    row.rows_so_far += 1
    row.lengths_so_far += length
