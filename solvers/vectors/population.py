"""What the vector solvers share: their first population, its costs, and drawing members of it."""

from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

import heurena

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

MOST_CELLS = 50_000_000


class VectorSolver(heurena.Solver):
    multi_objective: ClassVar[bool | None] = False

    @classmethod
    def takes(cls, problem: type[heurena.Problem]) -> bool:
        return issubclass(problem, heurena.VectorProblem)


def check_size(rows: int, problem: heurena.Problem, mend: str) -> None:
    if rows * problem.size > MOST_CELLS:
        raise heurena.InputError(
            f"it would keep {rows:,} × {problem.size:,} numbers, and the limit is {MOST_CELLS:,}. {mend}"
        )


def first_population(run: heurena.Run, size: int) -> Floats:
    """The run's start, and points drawn uniformly from the box."""
    points = run.rng.uniform(run.problem.lower, run.problem.upper, (size, run.problem.dimension))
    points[0] = run.start
    return points


def costs_of(run: heurena.Run, points: Floats) -> Floats:
    values = run.evaluate_many(points)
    return -values if run.problem.maximize else values


def should_recommend(run: heurena.Run) -> bool:
    """Under noise, a point that was never valued can be the best answer, unless it may turn out unusable."""
    noisy, constrained, failures = (
        heurena.hook(run.problem, x) for x in ("is_noisy", "is_constrained", "failures")
    )
    return bool(noisy and not constrained and failures != "worst")


def others(rng: np.random.Generator, pool: int, *taken: Indices) -> Indices:
    """For each place, a number below `pool` that differs from those `taken` there, which must all differ."""
    drawn = (rng.random(len(taken[0])) * (pool - len(taken))).astype(np.int64)
    for lowest_left in np.sort(taken, axis=0):
        drawn += drawn >= lowest_left
    return drawn


def crossed(rng: np.random.Generator, parents: Floats, mutants: Floats, rates: Floats | float) -> Floats:
    """Binomial crossover: each variable is the mutant's by chance, and one always is."""
    size, dimension = parents.shape
    from_mutant = rng.random(parents.shape) < rates
    from_mutant[np.arange(size), rng.integers(dimension, size=size)] = True
    return np.where(from_mutant, mutants, parents)


def halfway_back(run: heurena.Run, mutants: Floats, parents: Floats) -> Floats:
    """A variable that has left the box goes halfway from its parent to the bound, as in JADE and SHADE."""
    clipped = np.minimum(np.maximum(mutants, run.problem.lower), run.problem.upper)
    return np.where(clipped == mutants, mutants, (clipped + parents) / 2)
