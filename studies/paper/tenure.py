"""Section 4.1: the length of the tabu list, for each move, with q = 1."""

from collections.abc import Iterable, Sequence

import numpy as np

from heurena.studies.paper.method.design import MOVES, Entry, tabus
from heurena.studies.paper.method.evidence import Evidence
from heurena.studies.paper.method.rules import Experiment, Part, beats, cycles_often
from heurena.studies.paper.method.watcher import watched
from heurena.studies.paper.procedure import run_as_script

SHORT, MIDDLE, LONG = (1, 2, 3, 5), (7, 10, 15), (25, 30, 40)
TENURES = (*SHORT, *MIDDLE, 20, *LONG)


def searches(move: str, tenures: Iterable[int]) -> list[Entry]:
    return watched(tabus([move], tenures, [1]))


def parts(move: str) -> list[Part]:
    short, middle, long = (searches(move, tenures) for tenures in (SHORT, MIDDLE, LONG))
    return [
        beats(f"{move}: 7 to 15 beats 5 or less", middle, short),
        beats(f"{move}: 7 to 15 beats 25 or more", middle, long),
        cycles_often(f"{move}: 5 or less often cycles", short),
    ]


def remarks(lines: Sequence[Evidence]) -> list[str]:
    steps = [runs.noted(searches(move, MIDDLE), "steps").mean() for runs in lines for move in MOVES]
    middle = [search for move in MOVES for search in searches(move, MIDDLE)]
    cycling = np.mean([runs.noted(middle, "returned") for runs in lines])
    return [
        f"A run makes {min(steps):,.0f} to {max(steps):,.0f} steps, by line and move. "
        f"With a tenure of 7 to 15, {cycling:.0%} of the runs cycle."
    ]


EXPERIMENT = Experiment(
    number=1,
    claim="Tenure 7 to 15 is best; 5 or less cycles; 25 or more is worse.",
    solvers=[search for move in MOVES for search in searches(move, TENURES)],
    parts=[part for move in MOVES for part in parts(move)],
    longer=True,
    remarks=remarks,
)

if __name__ == "__main__":
    run_as_script(EXPERIMENT)
