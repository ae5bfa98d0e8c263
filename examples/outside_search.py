"""A program for solver `command`. It knows nothing of Heurena, and could be in any language.

Usage: python3 outside_search.py INSTANCE SEED EVALUATIONS. It reads a flow shop in OR-Library's layout (the
numbers of jobs and machines, then each job's pairs of machine and time) and prints each better order.
"""

import random
import sys
from pathlib import Path


def makespan(machines: list[list[int]], order: list[int]) -> int:
    finish = [0] * len(order)
    for times in machines:
        free = 0
        for place, job in enumerate(order):
            free = finish[place] = max(free, finish[place]) + times[job]
    return finish[-1]


def search(instance: Path, seed: int, evaluations: int) -> None:
    jobs, count, *pairs = map(int, instance.read_text().split())
    machines = [pairs[2 * machine + 1 :: 2 * count] for machine in range(count)]
    rng = random.Random(seed)
    current, best = rng.sample(range(jobs), jobs), float("inf")
    for _ in range(evaluations):
        trial = current.copy()
        trial.insert(rng.randrange(jobs), trial.pop(rng.randrange(jobs)))
        length = makespan(machines, trial)
        if length < best:
            # Jobs count from 1. Without a flush, what is in the buffer at a time limit would be lost.
            print(*(job + 1 for job in trial), flush=True)
        if length <= best:
            current, best = trial, length


if __name__ == "__main__":
    search(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
