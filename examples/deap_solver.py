"""An existing DEAP script as a solver: heurena solve line --solver my-deap --plugin deap_solver.py"""

from deap_script import evolve

import heurena


@heurena.register("my-deap")
class MyDeap(heurena.Solver):
    """DEAP's simple evolutionary algorithm on permutations."""

    population: int = 50

    @classmethod
    def takes(cls, problem: type[heurena.Problem]) -> bool:
        return issubclass(problem, heurena.SequenceProblem)

    def solve(self, run: heurena.Run) -> None:
        sign = -1 if run.problem.maximize else 1
        # Permuting the start's places suits repeated items too. The run seeds `random`, and ends the script.
        evolve(lambda order: sign * run.evaluate(run.start[order]), len(run.start), self.population, 10**9)
