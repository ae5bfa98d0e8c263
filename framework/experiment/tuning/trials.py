"""Having the runs made that the races ask for, all solvers' together, and saying what came of them."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from heurena.analysis.data.tuning import Tried, TunedSolver
from heurena.core.vector import PRECISION
from heurena.errors import InputError, RunFailed
from heurena.experiment.planning.backlog import Backlog, unmade
from heurena.experiment.planning.history import History
from heurena.experiment.planning.resolving import Resolved, with_candidate
from heurena.experiment.storage.plan import PlannedInstance
from heurena.experiment.storage.store import Store
from heurena.experiment.transport.messages import ANSWERED, REFEREES_NOTES, Record, Task
from heurena.experiment.transport.payloads import Bundle
from heurena.experiment.tuning.halving import FAILED, Race, Score, Setting, Trial
from heurena.experiment.tuning.space import as_written
from heurena.experiment.tuning.subjects import Subject
from heurena.fronts.goals import Floats
from heurena.fronts.indicators import Yardstick
from heurena.fronts.packing import unpacked
from heurena.hashing.digest import digest
from heurena.jsonable import jsonable

Make = Callable[[Backlog, Bundle, Mapping[str, int]], None]
"""Makes a backlog's runs. It is also told how many each solver will ask for later."""


class Outcome(NamedTuple):
    """A trial's run. A setting that was refused has none, and a record that gives the reason."""

    instance: int
    seed: int
    record: Record
    score: Score


class Trials:
    """The tuning of a study's solvers. Stored runs count like new ones, so it always goes the same way."""

    def __init__(self, store: Store, training: Resolved, subjects: Sequence[Subject], runs: int) -> None:
        plan = training.plan.model_copy(update={"is_tuning": True})
        self._store, self._study, self._runs = store, training._replace(plan=plan), runs
        self._history = History(store, Path(training.bundle.code.folder))
        self._subjects = {subject.point.label: subject for subject in subjects}
        self._order = np.random.default_rng(plan.seed).permutation(len(plan.instances)).tolist()
        self._races = {
            label: Race(subject.space, subject.defaults, runs, _generator(plan.seed, subject))
            for label, subject in self._subjects.items()
            if subject.space
        }
        # By solver and candidate, its place among the plan's solvers, or why it was refused.
        self._places: dict[tuple[str, int], int | str] = {}
        self._outcomes: dict[str, dict[Trial, Outcome]] = defaultdict(dict)
        self._yardsticks: dict[tuple[str, int], Yardstick] = {}

    def best_settings(self, make: Make) -> dict[str, Setting]:
        """Run every race to its end. Returns each tuned solver's winner, by its label."""
        courses = {label: race.course() for label, race in self._races.items()}
        asked, best = {label: next(course) for label, course in courses.items()}, {}
        while asked:
            self._make(asked, make)
            for label, trials in list(asked.items()):
                try:
                    asked[label] = courses[label].send([self._outcomes[label][x].score for x in trials])
                except StopIteration as end:
                    best[label] = self._winner(label, end.value[0])
                    del asked[label]
        return best

    def summary(self, label: str, chosen: Setting) -> TunedSolver:
        subject, outcomes = self._subjects[label], self._outcomes[label]
        race = self._races.get(label)
        named = {*subject.point.fixed, *(name.partition(".")[0] for name in chosen)}
        return TunedSolver(
            label=label,
            space=_plain(as_written(subject.space)),
            defaults=_plain(subject.defaults),
            chosen=_plain(chosen),
            parameters=_plain(subject.with_setting(chosen).stated(named)),
            tried=[] if race is None else _tried(race, outcomes),
            cpu_seconds=sum(outcome.record.cpu_seconds or 0.0 for outcome in outcomes.values()),
        )

    def rows(self) -> list[dict[str, Any]]:
        """A row for each trial, in the order in which its solver asked."""
        return [
            {
                "solver": label,
                "setting": json.dumps(
                    _plain(self._races[label].settings[trial.candidate]), ensure_ascii=False
                ),
                "instance": self._study.plan.instances[instance].label,
                "seed": seed,
                "status": record.status,
                **(
                    {"hypervolume": max(0.0, -value) if record.status == "ok" else None}
                    if self._study.plan.has_fronts
                    else {"objective": record.objective}
                ),
                "evaluations": record.evaluations,
                "cpu_seconds": record.cpu_seconds,
                "error": (record.error or "").rpartition("\n")[2],
            }
            for label, outcomes in self._outcomes.items()
            for trial, (instance, seed, record, (_, value)) in outcomes.items()
        ]

    def _make(self, asked: Mapping[str, list[Trial]], make: Make) -> None:
        tasks = {(label, trial): self._task(label, trial) for label, own in asked.items() for trial in own}
        most = max(self._study.plan.repetitions, *(task.repetition for task in tasks.values()))
        plan = self._history.reviewed(self._study.plan.model_copy(update={"repetitions": most}))
        self._study, seeds = self._study._replace(plan=plan), [plan.seeds(x) for x in plan.instances]
        tasks = {key: x._replace(seed=seeds[x.instance][x.repetition - 1]) for key, x in tasks.items()}
        backlog = unmade(
            self._store, plan, dict.fromkeys(x for x in tasks.values() if x.solver >= 0), self._history
        )
        # A round begins with a single block, which must not wait for a single host.
        backlog.paired = False
        later = {label: self._runs - len(self._outcomes[label]) - len(own) for label, own in asked.items()}
        make(backlog, self._study.bundle, later)
        records = {}
        for (label, trial), task in tasks.items():
            record = Record("refused", error=str(self._places[label, trial.candidate]))
            if task.solver >= 0:
                entries = plan.instances[task.instance], plan.solvers[task.solver]
                record = Record(*self._store.latest(*entries, Record._fields, seed=task.seed)[task.seed])
            records[label, trial, task] = record._replace(trace=b"")
        by_front = self._scores_of_fronts(records)
        for (label, trial, task), record in records.items():
            found = by_front.get((label, trial)) or score(record, plan.instances[task.instance])
            self._outcomes[label][trial] = Outcome(
                task.instance, task.seed, record._replace(front=None), found
            )

    def _scores_of_fronts(
        self, records: Mapping[tuple[str, Trial, Task], Record]
    ) -> dict[tuple[str, Trial], Score]:
        """By hypervolume, and where that is 0 by epsilon.

        Scores must not change later, so an unknown reference front is that of a solver's first runs there.
        """
        instances = self._study.plan.instances
        groups: dict[tuple[str, int], dict[Trial, Floats]] = defaultdict(dict)
        for (label, trial, task), record in records.items():
            if record.front:
                groups[label, task.instance][trial] = unpacked(
                    record.front, instances[task.instance].goals
                ).costs
        scores: dict[tuple[str, Trial], Score] = {}
        for (label, place), fronts in groups.items():
            if (label, place) not in self._yardsticks:
                known = instances[place].reference_front
                self._yardsticks[label, place] = Yardstick(
                    [*fronts.values()], np.array(known) if known else None
                )
            for trial, costs in fronts.items():
                hypervolume, _, epsilon = self._yardsticks[label, place].measure(costs)
                scores[label, trial] = 1, -hypervolume or epsilon
        return scores

    def _task(self, label: str, trial: Trial) -> Task:
        """Blocks go through the instances in turn. The seed is yet to be filled in."""
        if (label, trial.candidate) not in self._places:
            try:
                point = self._subjects[label].with_setting(self._races[label].settings[trial.candidate])
                self._study, self._places[label, trial.candidate] = with_candidate(self._study, point, label)
            except InputError as refusal:
                self._places[label, trial.candidate] = str(refusal)
        place, (earlier, turn) = self._places[label, trial.candidate], divmod(trial.block, len(self._order))
        return Task(self._order[turn], place if isinstance(place, int) else -1, earlier + 1, 0)

    def _winner(self, label: str, candidate: int) -> Setting:
        records = [x.record for trial, x in self._outcomes[label].items() if trial.candidate == candidate]
        if not any(record.status in ANSWERED for record in records):
            reason = (records[0].error or records[0].status).rpartition("\n")[2]
            raise RunFailed(f"solver {label!r} failed with every setting, so nothing is compared: {reason}")
        return self._races[label].settings[candidate]


def score(record: Record, instance: PlannedInstance) -> Score:
    """As the analysis ranks runs, except that those at the budget's target are ordered by their effort."""
    if record.status == "infeasible":
        return 2, json.loads(record.notes or "")[REFEREES_NOTES]["violation"]
    if record.status != "ok" or record.objective is None:
        return FAILED
    if record.stopped == "target":
        by_count = "evaluations" in instance.budget and record.evaluations
        return 0, (record.evaluations if by_count else record.cpu_seconds) or 0
    solved = (
        instance.is_vector
        and instance.optimum is not None
        and abs(record.objective - instance.optimum) < PRECISION
    )
    objective = instance.optimum if solved and instance.optimum is not None else record.objective
    return 1, -objective if instance.maximize else objective


def _generator(seed: int, subject: Subject) -> np.random.Generator:
    """It depends on neither the solver's label nor its place in the study."""
    return np.random.default_rng([seed, int(digest(list(subject.space)), 16)])


def _tried(race: Race, outcomes: Mapping[Trial, Outcome]) -> list[Tried]:
    by_instance, shares = defaultdict(list), defaultdict(list)
    for trial, outcome in outcomes.items():
        by_instance[outcome.instance].append(trial)
    for trials in by_instance.values():
        counts, better = Counter(race.scores[trial] for trial in trials), 0
        share = {}
        for value, alike in sorted(counts.items()):
            share[value], better = (better + (alike - 1) / 2) / max(len(trials) - 1, 1), better + alike
        for trial in trials:
            shares[trial.candidate].append(share[race.scores[trial]])
    failed = Counter(trial.candidate for trial, value in race.scores.items() if value == FAILED)
    return [
        Tried(values=_plain(race.settings[at]), runs=len(own), failed=failed[at], result=float(np.mean(own)))
        for at, own in sorted(shares.items())
    ]


def _plain(values: Mapping[str, Any]) -> dict[str, Any]:
    return dict(jsonable(dict(values), non_finite=json.dumps))
