"""The lines, budgets and solvers that the experiments share."""

import os
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any, NamedTuple

import heurena
from heurena.problems.line import Line, generate

Entry = dict[str, Any]
"""A solver as a study takes it, with its label."""

SEED = 1994
MOVES = ("inversion", "swap", "splice", "insertion")
# The paper does not give its demands, so the further lines lie on either side of the built-in 20 units.
FURTHER_LINES = ({"seed": 1, "units": 16}, {"seed": 2, "units": 24})
QUICK_REPETITIONS = 4


class Setting(NamedTuple):
    """The conditions under which claims are judged: a column of the table of verdicts."""

    name: str
    stations: str
    evaluations: int
    repetitions: int


CLOSED = Setting("closed", "closed", 10_000, 50)
OPEN = Setting("open", "open", 10_000, 50)
# The paper's budget allows some 60 steps, too few for a long list to fill or a long cycle to close.
LONGER = Setting("longer", "closed", 50_000, 25)


def lines(file: str | os.PathLike[str] | None, options: Mapping[str, Any], stations: str) -> list[Line]:
    """The user's line; or else the built-in one and the further ones."""
    for key in sorted(options.keys() & {"stations", "closed"}):
        raise heurena.InputError(f"option {key}: every line is run both closed and open. Leave it out.")
    found = [heurena.load("line", file, stations=stations, **options)]
    for size in FURTHER_LINES if file is None else ():
        found.append(Line(generate(**size), stations=stations, **options))
        found[-1].name = f"generated-{size['seed']}"
    return found


def tabus(moves: Iterable[str], tenures: Iterable[int], qs: Iterable[float]) -> list[Entry]:
    """Tabu search with every combination of these parameters."""
    return [
        {"solver": "tabu", "label": f"tabu {move}, tenure {tenure}, q {q:g}"}
        | {"move": move, "tenure": tenure, "q": q}
        for move, tenure, q in product(moves, tenures, qs)
    ]
