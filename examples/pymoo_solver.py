"""A pymoo algorithm as a solver: heurena solve line --solver pymoo-ga --plugin pymoo_solver.py"""

from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.problems.functional import FunctionalProblem

import heurena


@heurena.register("pymoo-ga")
class PymooGA(heurena.Solver):
    """pymoo's genetic algorithm, with order crossover and inversion."""

    population: int = 50

    @classmethod
    def takes(cls, problem: type[heurena.Problem]) -> bool:
        return issubclass(problem, heurena.SequenceProblem)

    def solve(self, run: heurena.Run) -> None:
        sign, size = -1 if run.problem.maximize else 1, len(run.start)
        problem = FunctionalProblem(size, lambda order: sign * run.evaluate(run.start[order]), xl=0, xu=size)
        operators = {"crossover": OrderCrossover(), "mutation": InversionMutation()}
        algorithm = GA(self.population, sampling=PermutationRandomSampling(), **operators)
        minimize(problem, algorithm, NoTermination(), seed=run.seed)
