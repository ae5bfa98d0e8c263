"""The length of a tour after any move in O(1), from the edges that it removes and adds."""

from typing import NamedTuple

import numpy as np

from heurena.problems.tsp.candidates import Surroundings, list_exchanges
from heurena.problems.tsp.metrics import Cities, distance, tour_length
from heurena.search import INVERSION, SHIFT_REVERSED, SPLICE, SWAP, Integers, Move, kernel, span

# Places in `state`. `skew` holds up to place SKEWED.
LENGTH, SKEWED = range(2)


class TourEvaluator(NamedTuple):
    """`tour` is the sequence as it was before the move that `update` hears of.

    `skew[p]` is how much longer the path up to place p is backwards than forwards.
    """

    cities: Cities
    around: Surroundings
    symmetric: bool
    scale: float
    tour: Integers
    skew: Integers
    state: Integers

    @kernel
    def reset(self, sequence: Integers) -> float:
        _note(self, sequence, 0, len(sequence) - 1)
        self.state[LENGTH] = tour_length(self.cities, sequence)
        return self.state[LENGTH] / self.scale  # type: ignore[no-any-return]

    @kernel
    def value(self, sequence: Integers, move: Move) -> float:
        return (self.state[LENGTH] + _delta(self, sequence, move)) / self.scale  # type: ignore[no-any-return]

    @kernel
    def update(self, sequence: Integers, move: Move) -> None:
        self.state[LENGTH] += _delta(self, self.tour[: len(sequence)], move)
        first, last = span(sequence, move)
        if move.kind == SWAP:
            _note(self, sequence, last, last)
            last = first
        _note(self, sequence, first, last)

    @kernel
    def candidates(self, sequence: Integers, place: int, moves: Integers) -> int:
        return list_exchanges(self.cities, self.around, self.symmetric, sequence, place, moves)


def tour_evaluator(
    cities: Cities, near: Integers, lengths: Integers, symmetric: bool, scale: float
) -> TourEvaluator:
    places, tour, skew = (np.zeros(len(near), np.int64) for _ in range(3))
    around = Surroundings(near, lengths, places)
    return TourEvaluator(cities, around, symmetric, scale, tour, skew, np.zeros(2, np.int64))


@kernel
def _note(tables: TourEvaluator, sequence: Integers, first: int, last: int) -> None:
    for place in range(np.uint64(first), np.uint64(last + 1)):
        tables.tour[place] = sequence[place]
        tables.around.places[np.uint64(sequence[place])] = place
    tables.state[SKEWED] = min(tables.state[SKEWED], max(first - 1, 0))


@kernel
def _delta(tables: TourEvaluator, tour: Integers, move: Move) -> int:
    cities = tables.cities
    first, last = span(tour, move)
    start, end = tour[last], tour[first]
    turned_from, turned_to, inside = first, last, 0
    if move.kind == SWAP and last > first + 1:
        second, penultimate, turned_to = tour[first + 1], tour[last - 1], first
        inside = distance(cities, start, second) - distance(cities, end, second)
        inside += distance(cities, penultimate, end) - distance(cities, penultimate, start)
    elif move.kind != SWAP and move.kind != INVERSION:
        # The blocks first..middle and middle+1..last change places; the moved one may be reversed.
        forwards = move.kind == SPLICE or move.j > move.i
        middle = move.j if move.kind == SPLICE else move.i + move.length - 1 if forwards else move.i - 1
        left, right = (tour[first], tour[middle]), (tour[middle + 1], tour[last])
        inside = -distance(cities, left[1], right[0])
        if move.kind != SHIFT_REVERSED:
            turned_to = first
        elif forwards:
            left, turned_to = (left[1], left[0]), middle
        else:
            right, turned_from = (right[1], right[0]), middle + 1
        inside += distance(cities, right[1], left[0])
        start, end = right[0], left[1]
    if not tables.symmetric and turned_to > turned_from:
        inside += _reversal(tables, tour, turned_from, turned_to)
    return inside + _rejoined(cities, tour, first, last, start, end)


@kernel
def _rejoined(cities: Cities, tour: Integers, first: int, last: int, start: int, end: int) -> int:
    """The change in the edges round a block that will start and end with other cities."""
    if last - first + 1 == len(tour):
        return distance(cities, end, start) - distance(cities, tour[last], tour[first])
    before, after = tour[first - 1], tour[last + 1 if last + 1 < len(tour) else 0]
    added = distance(cities, before, start) + distance(cities, end, after)
    return added - distance(cities, before, tour[first]) - distance(cities, tour[last], after)


@kernel
def _reversal(tables: TourEvaluator, tour: Integers, first: int, last: int) -> int:
    matrix, skew = tables.cities.matrix, tables.skew
    for place in range(tables.state[SKEWED], last):
        here, there = tour[place], tour[place + 1]
        skew[place + 1] = skew[place] + matrix[there, here] - matrix[here, there]
    tables.state[SKEWED] = max(tables.state[SKEWED], last)
    return skew[last] - skew[first]  # type: ignore[no-any-return]
