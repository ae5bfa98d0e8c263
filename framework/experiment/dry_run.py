"""`heurena run --dry-run`: what a study would reuse and make."""

from collections import Counter
from pathlib import Path

from heurena.experiment.planning.backlog import Backlog


class DryRun:
    """What running a study into a folder would do. It prints as `heurena run --dry-run` does.

    Attributes:
        reused: How many of the study's runs the folder holds.
        to_make: How many would be made.
        reasons: Sentences on why.
    """

    def __init__(self, backlog: Backlog, folder: Path) -> None:
        self._plan = backlog.plan
        self._by_solver = Counter(task.solver for task in backlog.tasks)
        self.to_make = len(backlog.tasks)
        self.reused = len(backlog.plan) - self.to_make
        self.reasons = backlog.reasons + backlog.cautions or [
            f"Reusing 0 of {self.to_make:,} runs; {self.to_make:,} to make.",
            f"New: {folder} holds no study yet.",
        ]
        if backlog.plan.max_repetitions and self.to_make:
            self.reasons.append("These reach the next look. Whether more follow depends on their results.")

    def __repr__(self) -> str:
        each = len(self._plan) // len(self._plan.solvers)
        rows = [
            f"{each - self._by_solver[place]:>9,} {self._by_solver[place]:>9,}  {solver.label}"
            for place, solver in enumerate(self._plan.solvers)
        ]
        table = [f"{'reused':>9} {'to make':>9}  solver", *rows]
        return "\n".join([*self.reasons, "", *table, "", "This was a dry run: nothing was run or written."])
