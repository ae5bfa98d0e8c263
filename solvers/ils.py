"""Solver `ils`."""

import math
from typing import ClassVar, NamedTuple

import numpy as np
from pydantic import Field

import heurena
from heurena.search import INVERSION, SWAP, Cursor, Integers, loop, move_at, routine
from heurena.solvers.descender import TRAIL, Descender, descend, go_down, make, new_descender
from heurena.solvers.local_search import Floats, LocalSearch, accepts, has_one_order

# Places in `at`: the moves yet to be undone, those of the kick yet to be made, and the next kick's swaps.
UNDO, KICK, SWAPS = range(3)
_LONGEST_BLOCK = 50


class Rounds(NamedTuple):
    """The state between two evaluations. `home` is the cost of the local optimum last accepted."""

    temperature: float
    strength: int
    kick: Integers
    home: Floats
    rises: Floats
    at: Integers


class IteratedLocalSearch(LocalSearch):
    """Kick a local optimum, descend, and keep the result or go back (Lourenço, Martin and Stützle 2003)."""

    revision: ClassVar[int] = 1

    strength: int | None = Field(
        default=None,
        ge=1,
        le=10_000,
        description="Swaps in a kick, or double bridges where only adjacency counts; by default it adapts.",
    )
    temperature: float = Field(
        default=0.15,
        ge=0,
        description="For accepting a worse round, as a share of the mean rise; 0 accepts none.",
    )

    def solve(self, run: heurena.Run) -> None:
        walk = run.walk(run.start)
        if has_one_order(run.start):
            return
        descender = new_descender(run, self._kinds(run, walk))
        descend(walk, descender)
        kick = np.ones((4 * (self.strength or len(run.start)), 4), np.int64)
        home, at = np.array([math.inf]), np.array([0, 0, 2], np.int64)
        walk.drive(
            _iterate, descender, Rounds(self.temperature, self.strength or 0, kick, home, np.zeros(2), at)
        )


@loop
def _iterate(cursor: Cursor, descender: Descender, rounds: Rounds) -> bool:
    while (
        _undo(cursor, descender, rounds) and _kick(cursor, descender, rounds) and go_down(cursor, descender)
    ):
        cost, home = cursor.cost(), rounds.home[0]
        _adapt(cursor, rounds, cost == home)
        can_go_back = descender.at[TRAIL] < len(descender.trail)
        if can_go_back and not accepts(cost, home, rounds.temperature, rounds.rises, cursor.random()):
            rounds.at[UNDO] = descender.at[TRAIL]
        else:
            rounds.home[0] = cost
        descender.at[TRAIL] = 0
        if descender.by_adjacency:
            for _ in range(rounds.strength or 1):
                _plan_double_bridge(cursor, rounds)
        else:
            for _ in range(rounds.strength or rounds.at[SWAPS]):
                _plan_swap(cursor, rounds)
    return False


@routine
def _undo(cursor: Cursor, descender: Descender, rounds: Rounds) -> bool:
    while rounds.at[UNDO] and cursor.allowed():
        rounds.at[UNDO] -= 1
        move = move_at(descender.trail, rounds.at[UNDO])
        cursor.take(move, cursor.evaluate(move))
    return not rounds.at[UNDO]


@routine
def _kick(cursor: Cursor, descender: Descender, rounds: Rounds) -> bool:
    while rounds.at[KICK] and cursor.allowed():
        rounds.at[KICK] -= 1
        move = move_at(rounds.kick, rounds.at[KICK])
        make(cursor, descender, move, cursor.evaluate(move))
    return not rounds.at[KICK]


@routine
def _adapt(cursor: Cursor, rounds: Rounds, came_back: bool) -> None:
    """Kick harder after a round that came back to its start, so that about one in five does."""
    if came_back:
        rounds.at[SWAPS] = min(rounds.at[SWAPS] + 1, len(cursor.sequence))
    elif cursor.random() < 0.25:
        rounds.at[SWAPS] = max(rounds.at[SWAPS] - 1, 1)


@routine
def _plan_swap(cursor: Cursor, rounds: Rounds) -> None:
    size = len(cursor.sequence)
    i = int(cursor.random() * size)
    j = (i + 1 + int(cursor.random() * (size - 1))) % size
    _plan(rounds, SWAP, min(i, j), max(i, j))


@routine
def _plan_double_bridge(cursor: Cursor, rounds: Rounds) -> None:
    """Blocks B C D become D C B, by four inversions, which every evaluator can value."""
    size = len(cursor.sequence)
    longest = min(size // 3, _LONGEST_BLOCK)
    b, d = 1 + int(cursor.random() * longest), 1 + int(cursor.random() * longest)
    c = min(1 + int(cursor.random() * longest), size - b - d)
    first = int(cursor.random() * (size - b - c - d + 1))
    last = first + b + c + d - 1
    _plan(rounds, INVERSION, first, last)
    _plan(rounds, INVERSION, first, first + b - 1)
    _plan(rounds, INVERSION, first + b, last - d)
    _plan(rounds, INVERSION, last - d + 1, last)


@routine
def _plan(rounds: Rounds, kind: int, i: int, j: int) -> None:
    """Add a move to the kick; the last one planned is made first."""
    if i < j:
        row = rounds.at[KICK]
        rounds.kick[row, 0], rounds.kick[row, 1], rounds.kick[row, 2] = kind, i, j
        rounds.at[KICK] += 1
