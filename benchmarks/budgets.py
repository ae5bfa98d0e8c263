"""How far the built-in solvers overshoot a limit on CPU time, on large instances."""

from collections.abc import Iterator

from figure import Figure, data_folder

import heurena
from heurena.problems.line import Line, generate

SOLVERS = ("annealing", "descent", "exact", "ga", "ils", "iterated-greedy", "neh", "random", "tabu")
LIMITS = (0.05, 0.2, 0.5)


def measure() -> Iterator[Figure]:
    data, long_line = data_folder(), generate(seed=1, units=2000, stations=200)
    instances = {
        "a closed line of 2,000 × 200": Line(long_line),
        "an open line of 2,000 × 200": Line(long_line, stations="open"),
        "ta120": heurena.load("flowshop", "ta120"),
        "esc128": heurena.load("qap", data / "qaplib" / "esc128.dat"),
        "pr2392": heurena.load("tsp", data / "tsplib" / "pr2392.tsp"),
        "400 cars": heurena.load("carseq", data / "carseq" / "gagne" / "pb_400_01.txt"),
    }
    for name, instance in instances.items():
        worst, solver = max((_overshoot(instance, solver), solver) for solver in SOLVERS)
        yield Figure(f"The largest overshoot on {name} (`{solver}`)", 1000 * worst, "ms", at_most=10)


def _overshoot(instance: heurena.Problem, solver: str) -> float:
    try:
        runs = [(heurena.solve(instance, solver=solver, cpu_seconds=limit), limit) for limit in LIMITS]
    except heurena.InputError:  # The solver does not take this problem.
        return 0.0
    return max(run.cpu_seconds - limit for run, limit in runs)
