"""Section 4.3, figures 4.2 and 4.3: cycling with tenure 3. The paper names no move; this is its best one."""

from collections.abc import Sequence

import numpy as np

from heurena.studies.paper.method.design import tabus
from heurena.studies.paper.method.evidence import Evidence, Floats
from heurena.studies.paper.method.rules import OFTEN, Experiment, Part, beats, cycles_often
from heurena.studies.paper.method.watcher import watched
from heurena.studies.paper.procedure import run_as_script

CLASSIC, PROBABILISTIC = watched(tabus(["inversion"], [3], [1, 0.8]), keep_values=True)


def still_trapped(runs: Evidence) -> Floats:
    return runs.noted([PROBABILISTIC], "trapped")


def freed(runs: Evidence) -> Floats:
    return runs.noted([CLASSIC], "trapped") - still_trapped(runs)


def remarks(lines: Sequence[Evidence]) -> list[str]:
    cycles = [notes for runs in lines for notes in runs.notes(CLASSIC) if notes["returned"]]
    classic, probabilistic = (
        np.mean([runs.noted([solver], "revisits") for runs in lines]) for solver in (CLASSIC, PROBABILISTIC)
    )
    revisits = (
        f"Steps that reach an earlier state: {classic:.0%} with q = 1, {probabilistic:.0%} with q = 0.8."
    )
    if not cycles:
        return [revisits]
    onset, period = (np.median([notes[key] for notes in cycles]) for key in ("onset", "period"))
    return [
        f"Median cycle: onset at step {onset:g}, period {period:g} (the paper's: about 40, and 9).",
        revisits,
    ]


EXPERIMENT = Experiment(
    number=3,
    claim="With tenure 3 and q = 1 the search cycles; q = 0.8 prevents it and so finds shorter lines.",
    solvers=[CLASSIC, PROBABILISTIC],
    parts=[
        cycles_often("q = 1 often cycles", [CLASSIC]),
        Part("q = 0.8 ends trapped less often than q = 1", freed, "share difference", low=0),
        Part("q = 0.8 does not often end trapped", still_trapped, "share", high=OFTEN),
        beats("q = 0.8 beats q = 1", [PROBABILISTIC], [CLASSIC]),
    ],
    longer=True,
    remarks=remarks,
)

if __name__ == "__main__":
    run_as_script(EXPERIMENT)
