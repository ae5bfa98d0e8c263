"""Solver `beam-greedy`.

build NEH's sequence, which gives a cost to beat
run ever wider beam searches, the last as wide as their share of the budget allows
stop if one of them had room for every child, since the best sequence is then optimal
run iterated greedy from the best sequence
"""

from typing import Any, ClassVar

from pydantic import Field

import heurena
from heurena.search import Walk
from heurena.solvers.beam.search import Beam, EndBounds, widest
from heurena.solvers.iterated_greedy import IteratedGreedy
from heurena.solvers.neh import fits

_WIDENING, _LEAST_WIDENING = 4, 1.5


class BeamGreedy(IteratedGreedy):
    """Iterated greedy after beam searches, where the problem has bounds for them, as a flow shop has."""

    revision: ClassVar[int] = 1

    beam_share: float = Field(
        default=0.5, gt=0, lt=1, description="The share of the budget by which the beam searches end."
    )
    waste_weight: float = Field(
        default=3,
        ge=0,
        le=1000,
        description="How much a beam minds waste, such as idle time, beside the bound.",
    )

    def tuning_space(self, problem: heurena.Problem) -> dict[str, Any]:
        return super().tuning_space(problem) | {
            "beam_share": {"low": 0.05, "high": 0.95},
            "waste_weight": {"low": 0.3, "high": 20, "log": True},
        }

    def _improve(self, run: heurena.Run, walk: Walk) -> None:
        # The narrowest beam takes twice the evaluations of NEH, and has nothing to show until it ends.
        is_affordable = fits(run.problem, run.budget) and 3 * run.progress < self.beam_share
        if is_affordable and (bounds := _bounds_of(run.problem)):
            if self._proves_by_beams(run, bounds):
                run.notes["optimal"] = True
                return
            walk.go_back(run.best, walk.best_cost)
        super()._improve(run, walk)

    def _proves_by_beams(self, run: heurena.Run, bounds: EndBounds) -> bool:
        width, most = 1, widest(bounds, len(run.start))
        while True:
            begun, beam = run.progress, Beam(run, bounds, width, self.waste_weight)
            run.notes["widest_beam"] = width
            beam.search(until=(1 + self.beam_share) / 2)
            # How many such searches would still fit. If two wider ones would not, the next takes it all.
            room = (self.beam_share - run.progress) / max(run.progress - begun, 1e-12)
            if beam.is_complete or room < _LEAST_WIDENING or width == most:
                return beam.is_complete
            has_two = room > _WIDENING * (1 + _WIDENING / 2)
            width = min(round(width * (_WIDENING if has_two else room)), most)


def _bounds_of(problem: heurena.Problem) -> EndBounds | None:
    end_bounds = heurena.hook(problem, "end_bounds")
    if heurena.hook(problem, "is_noisy") or heurena.hook(problem, "is_constrained") or problem.maximize:
        return None
    return end_bounds() if end_bounds else None
