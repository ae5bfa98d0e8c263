"""Section 4.4: tabu search against the two genetic algorithms, in quality and in time."""

from collections.abc import Sequence

import numpy as np

from heurena.studies.paper.method.design import Entry, tabus
from heurena.studies.paper.method.evidence import Evidence
from heurena.studies.paper.method.rules import Experiment, faster, matches
from heurena.studies.paper.procedure import run_as_script

(TABU,) = tabus(["inversion"], [7], [0.8])
# The same search, step for step, but valuing each neighbour from scratch as the GAs value each child.
PLAIN_TABU = TABU | {"label": f"{TABU['label']}, not incremental", "incremental": False}
GAS: list[Entry] = [
    {"solver": "ga", "label": "GA-ISR", "crossover": "isr", "mutation_rate": 0.5},
    {"solver": "ga", "label": "GA-SX+ISR", "crossover": "sx+isr", "mutation_rate": 0.3},
]


def remarks(lines: Sequence[Evidence]) -> list[str]:
    shipped, plain, gas = (
        1000 * np.mean([runs.seconds(group) for runs in lines]) for group in ([TABU], [PLAIN_TABU], GAS)
    )
    return [f"CPU time: tabu {shipped:,.1f} ms as shipped, {plain:,.0f} ms like for like; GAs {gas:,.0f} ms."]


EXPERIMENT = Experiment(
    number=5,
    claim="Tabu search (inversion, 7, 0.8) is similar in quality to the GAs, and 5 to 6 times faster.",
    solvers=[TABU, PLAIN_TABU, *GAS],
    parts=[
        *(matches(f"tabu matches {ga['label']}", [TABU], [ga]) for ga in GAS),
        faster("as shipped: tabu is faster", [TABU], GAS, 1),
        faster("as shipped: by a factor of 5 to 6", [TABU], GAS, 5, 6),
        faster("like for like: tabu is faster", [PLAIN_TABU], GAS, 1),
        faster("like for like: by a factor of 5 to 6", [PLAIN_TABU], GAS, 5, 6),
    ],
    remarks=remarks,
)

if __name__ == "__main__":
    run_as_script(EXPERIMENT)
