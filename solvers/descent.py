"""Solver `descent`."""

from typing import ClassVar

from pydantic import Field

import heurena
from heurena.solvers.descender import descend, new_descender
from heurena.solvers.local_search import LocalSearch, has_one_order


class Descent(LocalSearch):
    """Descent to a local optimum, again and again from random sequences (Lin 1965)."""

    revision: ClassVar[int] = 1

    restart: bool = Field(default=True, description="Start anew at a local optimum; otherwise stop there.")

    def solve(self, run: heurena.Run) -> None:
        walk = run.walk(run.start)
        descender = new_descender(run, self._kinds(run, walk))
        descend(walk, descender)
        while self.restart and not has_one_order(run.start):
            walk.jump(run.rng.permutation(run.start))
            descend(walk, descender)
