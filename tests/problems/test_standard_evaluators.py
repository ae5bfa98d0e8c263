"""The four standard problems' objectives and evaluators, against plain Python."""

import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurena.problems.carseq import CarSequencing
from heurena.problems.flowshop import FlowShop
from heurena.problems.qap import QuadraticAssignment
from heurena.problems.tsp import TravellingSalesman
from heurena.search import INSERTION, INVERSION, SHIFT, SHIFT_REVERSED, SPLICE, SWAP, Move


def flow_shop(rng, size):
    times = rng.integers(
        0, rng.choice([1, 3, 100, 10**4, 10**9, 10**12]), (size, rng.choice([1, 2, 5, 9, 20, 37]))
    )
    scale = int(rng.choice([1, 100]))

    def makespan(order):
        finish = [0] * (times.shape[1] + 1)
        for job in order:
            for machine, time in enumerate(times[job].tolist(), start=1):
                finish[machine] = max(finish[machine], finish[machine - 1]) + time
        return finish[-1] / scale

    return FlowShop(times / scale), makespan


def random_matrix(rng, size, largest):
    matrix = rng.integers(-largest * rng.integers(2), largest + 1, (size, size))
    return matrix + matrix.T if rng.integers(2) else matrix


def assignment(rng, size):
    a, b = (random_matrix(rng, size, rng.choice([0, 2, 100, 9000, 200_000])).tolist() for _ in range(2))

    def cost(order):
        return sum(a[i][k] * b[p][q] for i, p in enumerate(order) for k, q in enumerate(order))

    return QuadraticAssignment(a, b), cost


def salesman(rng, size):
    matrix = random_matrix(rng, size, rng.choice([0, 2, 1000, 10**12])).tolist()

    def length(order):
        return sum(matrix[a][b] for a, b in pairwise([*order, order[0]]) if a != b)

    return TravellingSalesman(matrix), length


def cars(rng, size):
    classes, options = rng.integers(1, 7), rng.choice([1, 3, 5, 40])
    demands, needs = rng.multinomial(size, [1 / classes] * classes), rng.integers(0, 2, (classes, options))
    windows = rng.integers(1, rng.choice([3, 6, size + 3]), options)
    capacities = rng.integers(0, windows + 1)

    def violations(order):
        return sum(
            sum(column[start : start + window]) > capacity
            for column, capacity, window in zip(needs[order].T.tolist(), capacities, windows, strict=True)
            for start in range(len(order) - window + 1)
        )

    return CarSequencing(demands, needs, capacities, windows), violations


def moved(order, move):
    kind, i, j, length = move
    order = list(order)
    if kind == SWAP:
        order[i], order[j] = order[j], order[i]
    elif kind == INVERSION:
        order[i : j + 1] = order[i : j + 1][::-1]
    elif kind == SPLICE:
        order = order[:i] + order[j + 1 :] + order[i : j + 1]
    else:
        block, rest = order[i : i + length], order[:i] + order[i + length :]
        order = rest[:j] + (block[::-1] if kind == SHIFT_REVERSED else block) + rest[j:]
    return order


def rows_of_moves(size, *, shifts):
    for i in range(size):
        yield [Move(SWAP, i, j) for j in range(i + 1, size)]
        yield [Move(INVERSION, i, j) for j in range(i + 1, size)]
        yield [Move(SPLICE, i, j) for j in range(i, size - 1)]
        yield [Move(INSERTION, i, j) for j in [*range(i + 1, size), *range(i - 1, -1, -1)]]
        for kind in (SHIFT, SHIFT_REVERSED) if shifts else ():
            yield [
                Move(kind, i, j, k) for k in range(1, size - i + 1) for j in range(size - k + 1) if j != i
            ][:30]


@pytest.mark.parametrize("make", [flow_shop, assignment, salesman, cars])
@given(seed=st.integers(0, 2**32), size=st.sampled_from([1, 2, 3, 4, 5, 7, 12, 19]))
def test_every_move_is_valued_exactly_through_updates_and_resets(make, seed, size):
    rng = np.random.default_rng(seed)
    problem, plain = make(rng, size)
    evaluator = problem.evaluator()
    for length in (size, rng.integers(1, size + 1) if problem.partial else size, size):
        sequence = problem.random_solution(rng)[:length].copy()
        assert evaluator.reset(sequence) == problem.evaluate(sequence) == plain(sequence.tolist())
        rows = [row for row in rows_of_moves(length, shifts=make is salesman) if row]
        for _ in range(12 if rows else 0):
            row = rows[rng.integers(len(rows))]
            if rng.random() < 0.3:
                row = [row[at] for at in rng.permutation(len(row))]
            for move in row[: rng.integers(len(row) + 3)]:
                assert evaluator.value(sequence, move) == plain(moved(sequence.tolist(), move)), move
            if rng.random() < 0.6:
                move = row[rng.integers(len(row))]
                sequence[:] = moved(sequence, move)
                evaluator.update(sequence, move)


@given(seed=st.integers(0, 2**32), size=st.sampled_from([2, 5, 9]))
def test_swaps_stay_exact_through_long_scans_and_bursts_of_moves(seed, size):
    """Long scans make the assignment's evaluator build its table, and bursts make it drop it."""
    rng = np.random.default_rng(seed)
    problem, plain = assignment(rng, size)
    evaluator, sequence = problem.evaluator(), problem.random_solution(rng)
    evaluator.reset(sequence)
    moves = [move for row in rows_of_moves(size, shifts=False) for move in row]
    swaps = [move for move in moves if move.kind == SWAP]
    for scans, burst in [(8, 1), (1, 2), (1, 1), (1, 30), (8, 1), (1, 0)]:
        expected = [plain(moved(sequence.tolist(), move)) for move in swaps]
        assert [evaluator.value(sequence, move) for move in swaps * scans] == expected * scans
        for at in rng.integers(len(moves), size=burst):
            sequence[:] = moved(sequence, moves[at])
            evaluator.update(sequence, moves[at])


def candidates(evaluator, tour, place, room=256):
    table = np.full((room + 1, 4), -7)
    count = evaluator.candidates(tour, place, table[:room])
    assert (table[room] == -7).all()
    return [Move(*row) for row in table[:count].tolist()]


@given(seed=st.integers(0, 2**32), size=st.integers(1, 25), room=st.sampled_from([1, 5, 256]))
def test_candidates_are_moves_and_are_valued_exactly(seed, size, room):
    rng = np.random.default_rng(seed)
    problem, plain = salesman(rng, size)
    evaluator = problem.evaluator()
    for length in (size, rng.integers(1, size + 1)):
        tour = problem.random_solution(rng)[:length].copy()
        evaluator.reset(tour)
        for place in range(length):
            moves = candidates(evaluator, tour, place, room)
            for move in moves:
                assert 0 <= min(move.i, move.j) < max(move.i, move.j) <= length - move.length
                assert move.kind in (SHIFT, SHIFT_REVERSED) or (move.i < move.j and move.length == 1)
                assert evaluator.value(tour, move) == plain(moved(tour.tolist(), move))
            for move in moves[-1:]:
                tour[:] = moved(tour, move)
                evaluator.update(tour, move)


@given(seed=st.integers(0, 2**32), size=st.integers(3, 8))
def test_pruning_loses_no_improving_move(seed, size):
    rng = np.random.default_rng(seed)
    problem, plain = salesman(rng, size)
    evaluator, tour = problem.evaluator(), problem.random_solution(rng)
    length = evaluator.reset(tour)

    def improved(moves):
        tours = (moved(tour.tolist(), move) for move in moves)
        edges = frozenset if problem.symmetric else tuple
        return {frozenset(map(edges, pairwise([*new, new[0]]))) for new in tours if plain(new) < length}

    kinds = (SHIFT, SHIFT_REVERSED, INVERSION, INSERTION) if problem.symmetric else (SHIFT, INSERTION)
    every = [move for row in rows_of_moves(size, shifts=True) for move in row if move.kind in kinds]
    proposed = [move for place in range(size) for move in candidates(evaluator, tour, place, 1000)]
    assert improved(every) <= improved(proposed)


def test_a_large_tour_computes_its_distances_from_the_coordinates():
    rng = np.random.default_rng(0)
    points = rng.integers(0, 10_000, (3_000, 2))
    problem = TravellingSalesman(coordinates=points, metric="EUC_2D")
    evaluator, tour = problem.evaluator(), problem.random_solution(rng)
    evaluator.reset(tour)
    for place in (0, 1500, 2999):
        move = candidates(evaluator, tour, place)[-1]
        value = evaluator.value(tour, move)
        tour[:] = moved(tour, move)
        evaluator.update(tour, move)
        assert value == sum(
            int(math.dist(a, b) + 0.5) for a, b in pairwise(points[[*tour, tour[0]]].tolist())
        )
