"""`annealing` and `tabu` beside simanneal, on a cheap objective that is written in Python."""

import random
import signal
import statistics
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from figure import Figure
from simanneal import Annealer

import heurena

ITEMS, EVALUATIONS, ROUNDS = 60, 50_000, 15
WEIGHTS = np.random.default_rng(1).random(ITEMS)
DISTANCES = np.random.default_rng(2).random((ITEMS, ITEMS)).tolist()


def weighted(order: np.ndarray) -> float:
    return float(WEIGHTS @ order)


def tour(order: list[int]) -> float:
    length, last = 0.0, order[-1]
    for city in order:
        length += DISTANCES[last][city]
        last = city
    return length


class Weighted(heurena.SequenceProblem):
    items = range(ITEMS)

    def evaluate(self, solution: np.ndarray) -> float:
        return weighted(solution)


class Tour(Weighted):
    def evaluate(self, solution: np.ndarray) -> float:
        return tour(solution.tolist())


def measure() -> Iterator[Figure]:
    cases = [
        ("One NumPy call", Weighted(), weighted, np.arange(ITEMS)),
        ("A Python loop", Tour(), tour, list(range(ITEMS))),
    ]
    for name, problem, objective, start in cases:
        # The three take turns, so that a change in the machine's pace falls on all of them.
        rounds = [
            (_theirs(objective, start), _ours(problem, "annealing", seed), _ours(problem, "tabu", seed))
            for seed in range(ROUNDS)
        ]
        yield Figure(
            f"{name}: an evaluation of simanneal", 1e6 * statistics.median(x[0] for x in rounds), "µs"
        )
        for place, solver in enumerate(["annealing", "tabu"], start=1):
            ratio = statistics.median(each[place] / each[0] for each in rounds)
            yield Figure(f"{name}: one of `{solver}`, against that", ratio, "×", at_most=1)


def _ours(problem: heurena.Problem, solver: str, seed: int) -> float:
    result = heurena.solve(problem, solver=solver, evaluations=EVALUATIONS, seed=seed)
    return result.cpu_seconds / result.evaluations


def _theirs(objective: Callable[[Any], float], start: Any) -> float:
    """simanneal by itself, with no referee, on swaps and with its cheapest copying of states."""

    class Swapper(Annealer):
        copy_strategy, updates, steps, Tmax, Tmin = "method", 0, EVALUATIONS, 1.0, 0.001

        def move(self) -> None:
            i, j = random.randrange(ITEMS), random.randrange(ITEMS)
            self.state[i], self.state[j] = self.state[j], self.state[i]

        def energy(self) -> float:
            return objective(self.state)

    usual, annealer = signal.getsignal(signal.SIGINT), Swapper(start)
    signal.signal(signal.SIGINT, usual)  # simanneal takes Ctrl-C for itself.
    began = time.process_time()
    annealer.anneal()
    return (time.process_time() - began) / EVALUATIONS
