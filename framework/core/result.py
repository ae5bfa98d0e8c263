"""The outcome of one run."""

from __future__ import annotations

import html
import json
import math
import os
import textwrap
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from heurena.hooks.finding import hook
from heurena.output import OutputFolder
from heurena.words import join_words

if TYPE_CHECKING:
    from heurena.core.explanation import Explanation
    from heurena.core.problem import Problem
    from heurena.fronts.front import Front


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """What the referee recorded.

    Attributes:
        status: `ok`; `error` if the solver raised; `memory` if it ran out of it; `invalid` if it
            offered an invalid solution, or none; `infeasible` if it found no feasible one.
        objective: The best solution's objective, scored again from scratch; NaN unless `ok`.
        solution: The best solution, in the problem's own form; None unless `ok` or `infeasible`.
        evaluations: None where they are unknown.
        stopped: The limit of the budget that ended the run, or `finished` if the solver returned.
        implementation: How most solutions were valued, which tells an algorithm's cost from its coding.
        trace: A row (evaluations, CPU seconds, objective) for each improvement.
        error: For a failed run, the reason on its last line, below any traceback.
        violation: That of the solution, if the problem has constraints.
        clipped: The evaluations of points that lay outside the box.
        wasted: The evaluations that failed, where the problem forgives that.
        front: The answer where there are several objectives. There is then no `objective`, no `trace`, and
            no `solution` unless the run is `infeasible`.
        thinned: The points that the front lost because it had outgrown its limit.
    """

    problem: Problem = field(repr=False)
    solver: str
    seed: int
    status: str
    objective: float
    solution: Any = field(repr=False)
    evaluations: int | None
    cpu_seconds: float
    wall_seconds: float
    stopped: str
    implementation: str
    trace: NDArray[np.float64] = field(repr=False)
    notes: dict[str, Any] = field(repr=False)
    error: str | None = field(repr=False)
    violation: float | None = field(default=None, repr=False)
    clipped: int = field(default=0, repr=False)
    wasted: int = field(default=0, repr=False)
    front: Front | None = field(default=None, repr=False)
    thinned: int = field(default=0, repr=False)

    @property
    def incidents(self) -> dict[str, float]:
        """Those of `violation`, `clipped`, `wasted` and `thinned` that apply to this run."""
        found = {"violation": self.violation, "clipped": self.clipped or None, "wasted": self.wasted or None}
        found["thinned"] = self.thinned or None
        return {name: value for name, value in found.items() if value is not None}

    @property
    def sequence(self) -> list[Any]:
        """The solution in the instance's own names."""
        return [] if self.solution is None else self.problem.to_list(self.solution)

    @cached_property
    def measures(self) -> dict[str, float]:
        """Further figures of the solution, by name; for a line, every objective that its data allow."""
        return {} if self.solution is None else hook(self.problem, "measures_of")(self.solution)

    @cached_property
    def explanation(self) -> Explanation:
        """The result in the problem's own terms; for a line, the plan."""
        return self.problem.explain(self)

    def to_json(self) -> dict[str, Any]:
        """What `solve --json` prints."""
        shown = ("objective", "sequence", "evaluations", "cpu_seconds", "wall_seconds", "solver", "seed")
        facts = {key: getattr(self, key) for key in (*shown, "stopped", "notes")}
        facts |= {"instance": self.problem.name, "best_known": self.problem.best_known}
        facts |= {"status": self.status, **self.incidents}
        facts |= {key: None for key in ("objective", "violation") if not math.isfinite(facts.get(key, 0))}
        if self.front is not None:
            points = zip(self.front.objectives.tolist(), self.front.solutions, strict=True)
            facts["objectives"], facts["maximize"] = map(list, self.front.goals)
            facts["front"] = [{"objectives": row, "sequence": self.problem.to_list(x)} for row, x in points]
        if self.measures:
            facts["measures"] = self.measures
        read = hook(self.problem, "what_was_read")()
        return ({"read": read} if read else {}) | facts | self.explanation.to_json()

    def _repr_html_(self) -> str:
        rows = {
            "Instance": self.problem.name,
            "Solver": f"{self.solver}, seed {self.seed}",
            "Status": self.status,
            "Objective": f"{self.objective:.12g}",
            "Evaluations": "unknown" if self.evaluations is None else f"{self.evaluations:,}",
            "CPU seconds": f"{self.cpu_seconds:.3g}",
            **{name.title(): f"{value:,.6g}" for name, value in self.incidents.items()},
            "Solution": textwrap.shorten(join_words(self.sequence), 600),
        }
        if self.front:
            del rows["Objective"], rows["Solution"]
            rows["Front"] = f"{len(self.front):,} points"
            for title, values in zip(self.front.goals.titles(), self.front.objectives.T, strict=True):
                rows[f"Range of {title}"] = f"{values.min():.6g} to {values.max():.6g}"
        cells = (
            f"<tr><th>{html.escape(name)}</th><td>{html.escape(str(text))}</td></tr>"
            for name, text in rows.items()
        )
        return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(cells)}</table>'

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write `solution.json` and the problem's pictures and pages."""
        with OutputFolder(folder, "solution") as output:
            output.write("solution.json", json.dumps(self.to_json(), indent=2, ensure_ascii=False))
            self.explanation.write(output)
