"""Tabu search that notes whether it goes round in circles."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, ClassVar

import heurena
from heurena.solvers.tabu import TabuSearch
from heurena.studies.paper.method.design import Entry

TRAPPED_STEPS = 15


class WatchedTabu(TabuSearch):
    """Takes the same steps as `tabu`. Its state is the sequence, the tabu list and the best length."""

    revision: ClassVar[int] = 1

    keep_values: bool = False

    def solve(self, run: heurena.Run) -> None:
        states, values = [], []
        try:
            for state in self.states(run):
                states.append((state.sequence.tobytes(), state.tabu, state.best_cost))
                values.append(state.cost)
        finally:
            run.notes.update(cycle_facts(states), **({"values": values} if self.keep_values else {}))


def watched(entries: Iterable[Entry], *, keep_values: bool = False) -> list[Entry]:
    verb = "traced" if keep_values else "watched"
    changes = {"solver": WatchedTabu, "keep_values": keep_values}
    return [entry | changes | {"label": f"{verb} {entry['label']}"} for entry in entries]


def cycle_facts(states: Sequence[Hashable]) -> dict[str, Any]:
    """What the states before each step say about cycling.

    `returned`: some state came twice, first at step `onset` and again `period` steps later. With q = 1
    that proves a cycle. With q < 1 chance may lead the search out again, so `trapped` asks the same
    of both: that each of the last TRAPPED_STEPS states repeats the one a fixed number of steps before.
    """
    numbers: dict[Hashable, int] = {}
    firsts = [numbers.setdefault(state, step) for step, state in enumerate(states)]
    returns = [step for step, first in enumerate(firsts) if first < step]
    last = firsts[-TRAPPED_STEPS:]
    earlier = (firsts[end - TRAPPED_STEPS : end] for end in range(TRAPPED_STEPS, len(firsts)))
    return {
        "steps": max(len(states) - 1, 0),
        "returned": bool(returns),
        "onset": firsts[returns[0]] if returns else None,
        "period": returns[0] - firsts[returns[0]] if returns else None,
        "revisits": len(returns) / max(len(states) - 1, 1),
        "trapped": len(returns) >= TRAPPED_STEPS and last in earlier,
    }
