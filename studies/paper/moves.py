"""Section 4.2: the four moves and random search, with tenure 10 and q = 1."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from heurena.studies.paper.method.design import MOVES, tabus
from heurena.studies.paper.method.evidence import Evidence
from heurena.studies.paper.method.rules import Experiment, beats
from heurena.studies.paper.method.watcher import watched
from heurena.studies.paper.procedure import run_as_script

# Watched, so that the runs of the tenure experiment serve here too.
SOLVERS = dict(zip(MOVES, watched(tabus(MOVES, [10], [1])), strict=True))
SOLVERS["random search"] = {"solver": "random", "label": "random"}
PAIRS = [*pairwise(MOVES), *((move, "random search") for move in MOVES)]


def remarks(lines: Sequence[Evidence]) -> list[str]:
    means = {name: np.mean([runs.excess([solver]) for runs in lines]) for name, solver in SOLVERS.items()}
    order = ", ".join(f"{name} {means[name]:.2f}%" for name in sorted(means, key=means.__getitem__))
    return [f"Mean length above the best found: {order}."]


EXPERIMENT = Experiment(
    number=2,
    claim="Inversion beats swap beats splice beats insertion, and all beat random search.",
    solvers=list(SOLVERS.values()),
    parts=[beats(f"{first} beats {second}", [SOLVERS[first]], [SOLVERS[second]]) for first, second in PAIRS],
    remarks=remarks,
)

if __name__ == "__main__":
    run_as_script(EXPERIMENT)
