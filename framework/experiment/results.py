"""A study's runs as tables, and the report on them."""

import json
import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from heurena.analysis import Context
from heurena.analysis.text.words import listing
from heurena.errors import InputError
from heurena.experiment import notices
from heurena.experiment.progress import last_line
from heurena.experiment.storage import store
from heurena.experiment.storage.plan import Plan
from heurena.experiment.transport.messages import ANSWERED, REFEREES_NOTES, Record
from heurena.hashing.digest import digest
from heurena.output import OutputFolder

if TYPE_CHECKING:
    import pandas as pd

    from heurena.analysis.data.fronts import Fronts, Key
    from heurena.render.report import Analysis

_STORED = (*Record._fields, "machine")
_TRACE, _FRONT = (4 + _STORED.index(name) for name in ("trace", "front"))
_PENDING = (*Record("pending"), None)
_CSV_COLUMNS = [
    *("instance", "solver", "repetition", "seed", "status", "objective", "evaluations", "cpu_seconds"),
    *("wall_seconds", "solution", "maximize", "best_known", "stopped", "implementation", "host", "error"),
]
# The further columns of a study in which any run has one, with the value of the runs that have not.
_INCIDENTS = {"violation": np.nan, "clipped": 0, "wasted": 0, "thinned": 0}


class StudyResults:
    """The runs of a study, from `Study.run` or `report`. Tables and analysis are made when first asked for.

    Attributes:
        study: The resolved study: every instance and solver with its label, settings and key.
        machines: Host, CPU model and versions of each machine that made one of these runs.
        made: How many runs this call made; the others were in the store.
        tuning: After `Study.tune`, the `tuned` parameters and the `runs` that each solver's tuning had.
    """

    def __init__(
        self,
        record: store.Store,
        plan: Plan,
        *,
        made: int = 0,
        until: int | None = None,
        remarks: Sequence[str] = (),
    ) -> None:
        self._plan, self._remarks = plan, remarks
        self._rows = list(_rows(record, plan, until))
        self._earlier_sizes = notices.earlier_sizes(record, plan, until)
        self._packed: dict[Key, bytes] = {row[:3]: row[_FRONT] for row in self._rows if row[_FRONT]}
        self._solvers_before = notices.solvers_before(record, plan, until) if plan.has_fronts else []
        used = {row[-1] for row in self._rows}
        self._machines = {number: facts for number, facts in record.machines().items() if number in used}
        self.study: dict[str, Any] = plan.model_dump()
        # The store has a row for each set of data files that runs read on a machine.
        distinct = (
            {key: x for key, x in facts.items() if key != "files"} for facts in self._machines.values()
        )
        self.machines: list[dict[str, Any]] = list({repr(facts): facts for facts in distinct}.values())
        self.made, self.tuning = made, plan.tuning

    def __repr__(self) -> str:
        return f"<StudyResults of {self._plan.name!r}: {len(self._rows):,} runs>"

    @cached_property
    def runs(self) -> "pd.DataFrame":
        """A row for each planned run: the columns of `runs.csv`, and `notes` (a dict) and `traceback`."""
        import pandas as pd

        names = ["instance", "solver", "repetition", "seed", *_STORED]
        stored = dict(zip(names, zip(*self._rows, strict=True), strict=True))
        each = len(self._plan.solvers) * np.array(self._plan.counts())
        instances = self._plan.instances
        numbers = ("objective", "cpu_seconds", "wall_seconds")
        columns: dict[str, Any] = stored | {name: np.array(stored[name], float) for name in numbers}
        columns |= {
            "evaluations": pd.array(list(stored["evaluations"]), dtype="Int64"),
            "maximize": np.repeat([instance.maximize for instance in instances], each),
            "best_known": np.repeat(np.array([instance.best_known for instance in instances], float), each),
            "host": [number and self._machines[number]["host"] for number in stored["machine"]],
            "error": [error and last_line(error) for error in stored["error"]],
            "notes": [json.loads(notes) if notes else {} for notes in stored["notes"]],
            "traceback": stored["error"],
        }
        incidents = [notes.pop(REFEREES_NOTES, {}) for notes in columns["notes"]]
        noted = [name for name in _INCIDENTS if any(name in own for own in incidents)]
        columns |= {name: [own.get(name, _INCIDENTS[name]) for own in incidents] for name in noted}
        if self._plan.max_repetitions:
            # With this, `compare` too allows for the looks.
            noted, columns["max_repetitions"] = [*noted, "max_repetitions"], self._plan.max_repetitions
        runs = pd.DataFrame({name: columns[name] for name in (*_CSV_COLUMNS, *noted, "notes", "traceback")})
        if self._fronts:
            sizes = [len(self._fronts.by_run.get(row[:3], ())) or None for row in self._rows]
            measured: dict[str, Any] = self._fronts.columns(runs) | {"points": pd.array(sizes, dtype="Int64")}
            for place, name in enumerate(measured, _CSV_COLUMNS.index("objective")):
                runs.insert(place, name, measured[name])
            runs = runs.drop(columns=["objective", "solution", "maximize", "best_known"])
        return runs

    @cached_property
    def fronts(self) -> "pd.DataFrame":
        """With several objectives, a row for each point of each run's front, as in `fronts.csv`."""
        from heurena.experiment.fronts import points_table

        if not self._fronts:
            raise InputError("this study has one objective, so it has no fronts. See `runs`.")
        return points_table(self.runs, self._fronts, self._packed)

    @cached_property
    def _fronts(self) -> "Fronts | None":
        if not self._plan.has_fronts:
            return None
        from heurena.experiment.fronts import fronts_of

        return fronts_of(self._plan, self._packed)

    @property
    def failures(self) -> "pd.DataFrame":
        """The rows of `runs` that failed. An infeasible run is none of them."""
        return self.runs[~self.runs["status"].isin([*ANSWERED, "pending"])]

    @cached_property
    def traces(self) -> "pd.DataFrame":
        """A row for each improvement of each good run."""
        traces = [row[_TRACE] if row[4] == "ok" else b"" for row in self._rows]
        steps = np.frombuffer(b"".join(traces), "<f8").reshape(-1, 3)
        owners = np.repeat(np.arange(len(traces)), [len(trace) // 24 for trace in traces])
        keys = self.runs[["instance", "solver", "repetition"]].take(owners).reset_index(drop=True)
        return keys.assign(evaluations=steps[:, 0], cpu_seconds=steps[:, 1], objective=steps[:, 2])

    @cached_property
    def analysis(self) -> "Analysis":
        """Tests, ranks and the verdict, under the study's analysis options."""
        from heurena.render.report import analyse

        return analyse(
            self._analysed_runs(),
            metrics=self._plan.metrics(),
            paired=True,
            options=self._plan.options(),
            traces=None if self._fronts else self.traces,
            context=self._context(),
        )

    def write(self, folder: str | os.PathLike[str], *, report: bool = True) -> None:
        """Write `runs.csv`, any `fronts.csv` and, with `report`, `report.html`, tables and figures."""
        from heurena.sheets import csv_text

        with OutputFolder(folder, "runs") as output:
            output.write("runs.csv", csv_text(self._table))
            if self._fronts:
                from heurena.experiment.fronts import has_room_for_solutions, points_table

                solutions = self._packed if has_room_for_solutions(self._packed) else None
                output.write("fronts.csv", csv_text(points_table(self.runs, self._fronts, solutions)))
            if self.tuning:
                output.write(
                    "tuning.json", json.dumps(self.tuning.to_json(), ensure_ascii=False, indent=1) + "\n"
                )
        if report:
            self.analysis.write(folder)

    @property
    def _table(self) -> "pd.DataFrame":
        return self.runs.drop(columns=["notes", "traceback"])

    def _analysed_runs(self) -> "pd.DataFrame":
        """With each instance's target and, where errors are compared, its optimum as the best known value."""
        runs, instances = self._table, self._plan.instances
        if self._fronts:
            # Runs are copies of each other if they found the same points at the same evaluations.
            courses = (self._fronts.by_run.get(row[:3]) for row in self._rows)
            return runs.assign(
                solution=[digest(np.delete(x.history, 1, axis=1)) if x else "" for x in courses]
            )
        runs["target"] = runs["instance"].map({x.label: x.budget.get("target") for x in instances})
        if self._plan.options().scale == "error":
            optima = runs["instance"].map({x.label: x.optimum for x in instances}).astype(float)
            runs["best_known"] = optima.fillna(runs["best_known"])
        return runs

    def _repr_html_(self) -> str:
        return self.analysis._repr_html_()

    def _context(self) -> Context:
        plan, versions = self._plan, notices.versions_used(self.machines)
        departures = list(notices.uncounted(self.runs, plan))
        if self._earlier_sizes:
            departures.append(
                f"The study was extended after it had been run with {listing(self._earlier_sizes)}."
            )
        return Context(
            name=plan.name,
            seed=plan.seed,
            budget=plan.budget,
            versions={name: " and ".join(found) for name, found in versions.items()},
            hardware=sorted({f"{machine['cpu']} ({machine['system']})" for machine in self.machines}),
            parameters={each.label: {"solver": each.solver, **each.parameters} for each in plan.solvers},
            notices=[
                *self._remarks,
                *notices.about_solvers(plan),
                *self._about_fronts(),
                *notices.about_extension(self._earlier_sizes),
                *notices.about_machines(self.machines, self.runs),
            ],
            departures=departures,
            tuning=plan.tuning,
            vectors=all(instance.is_vector for instance in plan.instances),
            fronts=self._fronts,
        )

    def _about_fronts(self) -> Iterator[str]:
        if self._fronts:
            from heurena.experiment.fronts import about_added_solvers, has_room_for_solutions

            yield from about_added_solvers(self._plan, self._fronts, self._solvers_before)
            if not has_room_for_solutions(self._packed):
                yield (
                    "The solutions are too many for fronts.csv, which has the objectives alone. In Python, "
                    "`heurena.report(folder).fronts` has both."
                )


def _rows(record: store.Store, plan: Plan, until: int | None) -> Iterator[tuple[Any, ...]]:
    for instance in plan.instances:
        seeds = plan.seeds(instance)
        for solver in plan.solvers:
            stored = record.latest(instance, solver, _STORED, until=until)
            for repetition, seed in enumerate(seeds, start=1):
                yield instance.label, solver.label, repetition, seed, *stored.get(seed, _PENDING)
