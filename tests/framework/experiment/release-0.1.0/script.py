"""The studies whose stores lie beside this file. Release 0.1.0 made them, on Python 3.11.

The stored runs are keyed by the files of this folder, so neither those nor the stores may ever change.
Run as `python script.py NAME...`, this resumes the named studies and prints how many runs it made.
"""

import functools
import sys

import heurena
from heurena.problems.flowshop import FlowShop
from heurena.search import SWAP, Move, apply
from heurena.solvers.ga import GeneticAlgorithm
from heurena.studies.paper.watcher import WatchedTabu


@functools.cache
def steps(first=1, second=1):
    return 2 * first + 10 * (second - 1)


class Swapper(heurena.Solver):
    def solve(self, run):
        sequence = run.start.copy()
        run.notes["known"] = heurena.load("flowshop", "ta002").best_known
        for _ in range(steps(first=5)):
            apply(sequence, Move(SWAP, 0, int(run.rng.integers(1, len(sequence)))))
            run.evaluate(sequence)


class SmallGa(GeneticAlgorithm):
    population_size: int = 6


class Flowtime(FlowShop):
    def evaluate(self, solution):
        return float(self.completion_times(solution)[:, -1].sum())


STUDIES = {
    "problems": {
        "instances": [
            {"problem": "line", "file": "line.csv", "stations": ["closed", "open"]},
            {"problem": "flowshop", "name": "ta001"},
            *("qap", "tsp", "carseq"),
            {"problem": "weights", "file": "weights.txt"},
        ],
        "solvers": ["random", "short-tabu"],
    },
    "solvers": {
        "instances": [{"problem": "flowshop", "name": "ta001"}],
        "solvers": [
            *("annealing", "descent", "exact", "ga", "ils", "iterated-greedy", "neh", "random", "tabu"),
            {"solver": "tabu", "tenure": 3, "q": 1, "label": "classic"},
            {"solver": "command", "args": ["./program.sh", "{evaluations}"]},
            WatchedTabu,
        ],
    },
    "script": {
        "instances": [Flowtime([[3, 1, 4], [1, 5, 9], [2, 6, 5], [3, 5, 8]]), "qap"],
        "solvers": [Swapper, SmallGa],
    },
}

for name in sys.argv[1:]:
    study = heurena.Study(repetitions=2, budget={"evaluations": 400}, plugins=["weights.py"], **STUDIES[name])
    print(study.run(name, jobs=1, report=False).made)
