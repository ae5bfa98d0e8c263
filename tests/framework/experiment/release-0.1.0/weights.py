"""A plugin with a problem of its own, and a solver built on one of Heurena's."""

import numpy as np

import heurena
from heurena.solvers.tabu import TabuSearch


@heurena.register("weights")
class Weights(heurena.SequenceProblem):
    def __init__(self, weights):
        self.weights = np.array(weights)
        self.items = np.arange(len(weights))

    @classmethod
    def read(cls, path, options):
        return cls([int(word) for word in path.read_text().split()])

    def evaluate(self, solution):
        return self.weights[solution] @ np.arange(len(solution))


@heurena.register("short-tabu")
class ShortTabu(TabuSearch):
    tenure: int = 2
    incremental: bool = False
