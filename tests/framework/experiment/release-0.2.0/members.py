"""A plugin for release 0.2.0, whose classes have its hooks but no keyword.

members.sqlite and fronts.sqlite are the stores of `study` and `fronts` as 0.2.0 made them. Run as a script,
this file prints what 0.2.0 printed into members.txt. The stored runs are keyed by it, so it may never change.
"""

import numpy as np

import heurena


@heurena.register("roster")
class Roster(heurena.SequenceProblem):
    items, heat = range(7), 0.5

    def __init__(self):
        self.pay = {"late": np.arange(7, dtype="uint8"), "early": np.ones(7, "float32")}

    def evaluate(self, order):
        return float(order @ self.pay["late"])

    def violation(self, order):
        return [np.argmin(order) - np.argmax(order), order[0] - 4]

    def measures_of(self, order):
        return {"first": int(order[0])}


@heurena.register("shaky")
class Shaky(Roster):
    maximize, failures = True, "worst"

    def evaluate(self, order):
        return None if order[1] == 2 else super().evaluate(order)

    def noise(self, value, rng):
        return value + rng.integers(-2, 3)


@heurena.register("traded")
class Traded(Roster):
    objectives = ("pay", "comfort:max")

    def evaluate(self, order):
        return super().evaluate(order), abs(np.diff(order)).sum()


class Sampler(heurena.Solver):
    multi_objective = False

    def solve(self, run):
        while True:
            orders = [run.rng.permutation(run.start) for _ in range(7)]
            run.recommend(orders[int((run.signs[0] * run.evaluate_many(orders)).argmin())])
            run.notes["seen"] = [*run.assess(orders[0]), run.problem.is_noisy]


keys = {"repetitions": 3, "budget": {"evaluations": 300}}
study = keys | {"instances": ["roster", "engineering", "line"], "solvers": ["random", "ga"]}
fronts = keys | {"instances": ["traded", "zdt"], "solvers": ["nsga2", "random"]}

if __name__ == "__main__":
    for problem in (Roster(), Shaky()):
        for solver in ("annealing", "tabu", "ils", "ga", Sampler):
            found = heurena.solve(problem, solver=solver, evaluations=400, seed=3)
            print(found.objective, found.sequence, found.incidents, found.measures, found.notes.get("seen"))
    for solver in ("exact", "pareto-search", "nsga2"):
        print(heurena.solve(Traded(), solver=solver, evaluations=900, seed=3).front.objectives.tolist())
