"""Other Python libraries as Heurena solvers, each set up as its own documentation suggests for permutations.

They order the units, and call the same compiled objective. The run's checks would slow them, so they
call it directly, and the run is charged in bulk and shown only their improvements.
"""

import logging
import math
import random
from types import MethodType
from typing import Any

import numpy as np

import heurena

_BULK = 64


class Objective:
    def __init__(self, run: heurena.Run) -> None:
        # The class's own function: `run.problem.evaluate` would charge each call a second time.
        self._run, self._evaluate = run, MethodType(type(run.problem).evaluate, run.problem)
        self._best, self._uncharged = math.inf, 0

    def __call__(self, sequence: np.ndarray) -> float:
        value = self._evaluate(sequence)
        if value < self._best:
            self._best = self._run.evaluate(sequence)
            return value
        self._uncharged += 1
        if self._uncharged == _BULK:
            self._run.charge(_BULK)
            self._uncharged = 0
        return value


@heurena.register("simanneal")
class Simanneal(heurena.Solver):
    """Swaps, with the cheapest copying of states. The temperatures suit lines with times near 60."""

    def solve(self, run: heurena.Run) -> None:
        from simanneal import Annealer

        objective, size = Objective(run), len(run.start)

        class Swapper(Annealer):
            copy_strategy, updates, Tmax, Tmin = "method", 0, 50.0, 1.0

            def move(self) -> None:
                i, j = random.randrange(size), random.randrange(size)
                self.state[i], self.state[j] = self.state[j], self.state[i]

            def energy(self) -> float:
                return objective(self.state)

        # It cools over a number of steps, so a short first pass finds how many fit the budget.
        annealer = Swapper(run.start)
        annealer.steps = 2000
        while True:
            annealer.anneal()
            annealer.steps = max(100, int(run.evaluations * (1 / run.progress - 1)))


@heurena.register("pymoo")
class Pymoo(heurena.Solver):
    """Order crossover and inversion, a population of 100, without the costly removal of duplicates."""

    def solve(self, run: heurena.Run) -> None:
        from pymoo.algorithms.soo.nonconvex.ga import GA
        from pymoo.core.problem import Problem
        from pymoo.core.termination import NoTermination
        from pymoo.operators.crossover.ox import OrderCrossover
        from pymoo.operators.mutation.inversion import InversionMutation
        from pymoo.operators.sampling.rnd import PermutationRandomSampling
        from pymoo.optimize import minimize

        objective, units = Objective(run), run.start

        class Orders(Problem):
            def _evaluate(self, orders: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
                out["F"] = np.array([objective(sequence) for sequence in units[orders]])

        operators = {"crossover": OrderCrossover(), "mutation": InversionMutation()}
        algorithm = GA(sampling=PermutationRandomSampling(), eliminate_duplicates=False, **operators)
        problem = Orders(n_var=len(units), n_obj=1, xl=0, xu=len(units) - 1, vtype=int)
        minimize(problem, algorithm, NoTermination(), seed=run.seed)


@heurena.register("jmetal")
class JMetal(heurena.Solver):
    """PMX and swap mutation, with a population of 100."""

    def solve(self, run: heurena.Run) -> None:
        from jmetal.algorithm.singleobjective.genetic_algorithm import GeneticAlgorithm
        from jmetal.core.problem import PermutationProblem
        from jmetal.core.solution import PermutationSolution
        from jmetal.operator.crossover import PMXCrossover
        from jmetal.operator.mutation import PermutationSwapMutation
        from jmetal.util.termination_criterion import StoppingByEvaluations

        logging.getLogger("jmetal").setLevel(logging.WARNING)
        objective, units = Objective(run), run.start

        class Orders(PermutationProblem):
            def number_of_variables(self) -> int:
                return len(units)

            def number_of_objectives(self) -> int:
                return 1

            def number_of_constraints(self) -> int:
                return 0

            def name(self) -> str:
                return "orders"

            def create_solution(self, *_: Any) -> PermutationSolution:
                solution = PermutationSolution(len(units), 1)
                solution.variables = random.sample(range(len(units)), len(units))
                return solution

            def evaluate(self, solution: PermutationSolution) -> PermutationSolution:
                solution.objectives[0] = objective(units[solution.variables])
                return solution

        GeneticAlgorithm(
            problem=Orders(),
            population_size=100,
            offspring_population_size=100,
            mutation=PermutationSwapMutation(1 / len(units)),
            crossover=PMXCrossover(0.9),
            termination_criterion=StoppingByEvaluations(10**12),
        ).run()
