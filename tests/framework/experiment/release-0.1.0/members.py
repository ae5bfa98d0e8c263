"""A plugin for release 0.1.0, whose classes have members of the names that 0.2.0 took for its hooks.

members.sqlite is the store of `study` as 0.1.0 made it. mixed.sqlite is the same after 0.2.0 had resumed it,
and so had made the runs of `ils` again with `violation` as a constraint. Run as a script, this file prints
what 0.1.0 printed into members.txt. The stored runs are keyed by this file, so it may never change.
"""

import numpy as np

import heurena


@heurena.register("deliveries")
class Deliveries(heurena.SequenceProblem):
    items = range(7)
    heat = (4, 4, 18, 18, -20, 4, 18)
    is_noisy, failures, quick_solver = True, 0, "by weight"

    def violation(self, order):
        return int(np.maximum(np.argsort(order) - np.arange(7) - 1, 0).sum())

    def evaluate(self, order):
        return float(order @ np.arange(7)) + 0.25 * self.violation(order)


class Town(Deliveries):
    objectives = ("waiting", "lateness")

    def noise(self, street, hour):
        return [55, 70][street] - 10 * (hour > 21)


class Swapper(heurena.Solver):
    multi_objective: bool = True

    def solve(self, run):
        walk = run.walk(run.start)
        run.notes["own"] = run.problem.heat[4], run.problem.violation(run.start), run.problem.noise(1, 23)
        while True:
            moves, costs = walk.scan("swap")
            walk.take(moves[costs.argmin()], costs.min())


study = {
    "repetitions": 3,
    "budget": {"evaluations": 300},
    "instances": ["deliveries"],
    "solvers": ["ils", "tabu"],
}

if __name__ == "__main__":
    for solver in ("exact", "annealing", "tabu", "descent", "ga", Swapper):
        found = heurena.solve(Town(), solver=solver, evaluations=6000 if solver == "exact" else 90, seed=3)
        print(found.solver, found.objective, found.sequence, found.evaluations, found.notes.get("own"))
