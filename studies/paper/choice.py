"""Section 4.3: the probabilistic choice of a neighbour, on a grid of tenure and q."""

from heurena.studies.paper.method.design import tabus
from heurena.studies.paper.method.rules import (
    SIMILAR_TIME,
    Experiment,
    Part,
    beats,
    faster,
    keeps_up,
    matches,
)
from heurena.studies.paper.procedure import run_as_script

MOVES = ("inversion", "swap")
SMALL, USUAL, LARGE = (1, 3, 5), 10, (25, 40)
TENURES = (*SMALL, USUAL, *LARGE)
LOW_QS = (0.2, 0.4)
QS = (*LOW_QS, 0.8, 1)


def parts(move: str) -> list[Part]:
    small, large = ([tabus([move], tenures, qs) for qs in (LOW_QS, [1])] for tenures in (SMALL, LARGE))
    # The paper's argument: a short list with q < 1 does the work of a usual list with q = 1.
    shortened, classic = tabus([move], [3, 5], QS[:-1]), tabus([move], [USUAL], [1])
    return [
        beats(f"{move}: at tenure 1 to 5, q ≤ 0.4 beats q = 1", *small),
        matches(f"{move}: at 25 or more, q ≤ 0.4 matches q = 1", *large),
        keeps_up(f"{move}: 3 to 5, q < 1 is no worse than 10, q = 1", shortened, classic),
        faster(f"{move}: and takes about the same time", shortened, classic, 1 / SIMILAR_TIME, SIMILAR_TIME),
    ]


EXPERIMENT = Experiment(
    number=4,
    claim=(
        "Small tenures gain from q ≤ 0.4; at large tenures q does not matter; with q < 1 a tenure of 3 to 5 "
        "loses nothing; CPU time is about the same."
    ),
    solvers=tabus(MOVES, TENURES, QS),
    parts=[part for move in MOVES for part in parts(move)],
    longer=True,
)

if __name__ == "__main__":
    run_as_script(EXPERIMENT)
