"""The 2-opt and Or-opt moves that join a city to one of its near neighbours.

Or-opt blocks have any length, so these are sequential 3-opt moves. They are pruned by Lin and
Kernighan's (1973) gain criterion: the edges removed so far must be longer than those added. Every
improving move meets it from one of its cities. The closing edge is left for the solver to value.

An `End` is a city at which an edge is cut: the edge after its place (side 0) or before it (side 1).
"""

from typing import NamedTuple

from heurena.problems.tsp.metrics import Cities, distance
from heurena.search import INVERSION, SHIFT, SHIFT_REVERSED, Integers, kernel


class Surroundings(NamedTuple):
    """Each city's `near` neighbours, their `lengths`, and its place in the tour."""

    near: Integers
    lengths: Integers
    places: Integers


class End(NamedTuple):
    cut: int
    """The edge from this place to the next; the last one closes the tour."""
    side: int
    city: int


@kernel
def list_exchanges(
    cities: Cities, around: Surroundings, symmetric: bool, tour: Integers, place: int, moves: Integers
) -> int:
    """Fill `moves`, and return how many there are. On an asymmetric tour none of them reverses a block."""
    count, sides = 0, 2 if symmetric else 1
    for side in range(sides):
        first = _end(tour, place - side, side)
        removed = _cut_length(cities, tour, first.cut)
        for rank in range(around.near.shape[1]):
            gain = removed - around.lengths[first.city, rank]
            if gain <= 0:
                break
            at = _place_of(around, tour, around.near[first.city, rank])
            if at < 0 or (symmetric and _adjacent(tour, at, place)):
                continue
            for second_side in range(sides):
                second = _end(tour, at - 1 + second_side, second_side)
                if symmetric and second_side != side and count < len(moves):
                    low, high = min(first.cut, second.cut), max(first.cut, second.cut)
                    count = _put(moves, count, INVERSION, low + 1, high, 1)
                loose = gain + _cut_length(cities, tour, second.cut)
                count = _third_cuts(around, sides, tour, first, second, loose, moves, count)
    return count


@kernel
def _third_cuts(
    around: Surroundings,
    sides: int,
    tour: Integers,
    first: End,
    second: End,
    gain: int,
    moves: Integers,
    count: int,
) -> int:
    for rank in range(around.near.shape[1]):
        if around.lengths[second.city, rank] >= gain:
            break
        at = _place_of(around, tour, around.near[second.city, rank])
        for side in range(sides if at >= 0 else 0):
            third = _end(tour, at - 1 + side, side)
            if count == len(moves) or third.cut == first.cut or third.cut == second.cut:
                continue
            if first.cut < min(second.cut, third.cut):
                count = _reconnect(first, second, third, len(tour), moves, count)
            elif second.cut < third.cut:
                count = _reconnect(second, third, first, len(tour), moves, count)
            else:
                count = _reconnect(third, first, second, len(tour), moves, count)
    return count


@kernel
def _reconnect(a: End, b: End, c: End, size: int, moves: Integers, count: int) -> int:
    """Join each end to the other side of the next one's cut, if a move does that. Cut `a` is the lowest.

    The rest either fall apart into subtours or move the block that wraps round the sequence's ends.
    """
    # The ends that the cities before and after cut `a` are joined to.
    forth, back = (b.cut, 1 - b.side), (c.cut, c.side)
    before, after = (forth, back) if a.side == 0 else (back, forth)
    left, right = min(b.cut, c.cut) - a.cut, abs(b.cut - c.cut)
    if before[1] == 1 and before[0] < after[0]:
        kind = SHIFT_REVERSED if after[1] else SHIFT
        return _put(moves, count, kind, a.cut + 1, a.cut + 1 + right, left)
    if before[1] == 0 and after[1] == 1 and after[0] < before[0]:
        return _put(moves, count, SHIFT_REVERSED, a.cut + 1 + left, a.cut + 1, right)
    if before[1] == after[1] == 0 and before[0] < after[0] == size - 1:
        return _put(moves, count, SHIFT_REVERSED, 0, left, a.cut + 1)
    return count


@kernel
def _end(tour: Integers, cut: int, side: int) -> End:
    cut = cut + len(tour) if cut < 0 else cut
    return End(cut, side, tour[cut + side if cut + side < len(tour) else 0])


@kernel
def _cut_length(cities: Cities, tour: Integers, cut: int) -> int:
    return distance(cities, tour[cut], tour[cut + 1 if cut + 1 < len(tour) else 0])


@kernel
def _adjacent(tour: Integers, a: int, b: int) -> bool:
    return abs(a - b) == 1 or abs(a - b) == len(tour) - 1


@kernel
def _place_of(around: Surroundings, tour: Integers, city: int) -> int:
    """-1 for a city that a partial tour lacks."""
    place = around.places[city]
    return place if place < len(tour) and tour[place] == city else -1


@kernel
def _put(moves: Integers, count: int, kind: int, i: int, j: int, length: int) -> int:
    moves[count, 0], moves[count, 1], moves[count, 2], moves[count, 3] = kind, i, j, length
    return count + 1
