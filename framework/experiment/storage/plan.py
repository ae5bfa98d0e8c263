"""The resolved study: all that the store needs to say which runs belong to it."""

import hashlib
import itertools
import json
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, Field

from heurena.analysis.data.options import AnalysisOptions
from heurena.analysis.data.tuning import Tuning
from heurena.experiment.transport.messages import Limits, Task
from heurena.fronts.goals import INDICATORS, Goals


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class Origin(NamedTuple):
    """Where stored runs come from: the number of an execution, and that of a row in the table `machines`."""

    execution: int
    machine: int


class Entry(_Stored):
    """An instance or a solver. Fields that were added after release 0.1.0 need defaults."""

    label: str
    key: str
    """What its runs are stored under."""
    hashes: dict[str, str]
    """What the key was made from, to say why runs are made again."""
    revisions: dict[str, int] | None = None
    """The built-ins in it, by `module:class`."""
    details: dict[str, str] | None = None
    """What else decides its runs, under the words that tell of a change. Releases up to 0.2.0 have None."""
    outdated: list[Origin] = Field(default_factory=list)
    """Its stored runs from there do not count, since a detail or a data file has changed."""


class PlannedInstance(Entry):
    fingerprint: str
    problem: str
    file: str | None
    options: dict[str, Any]
    maximize: bool
    best_known: float | None
    budget: dict[str, int | float]
    timeout_seconds: float | None
    is_vector: bool = False
    optimum: float | None = None
    repetitions: int | None = None
    """Its own, in a sequential study."""
    objectives: dict[str, bool] | None = None
    """Where there are several: by name, whether it is maximised."""
    reference_front: list[list[float]] | None = None
    """The costs of the known front."""

    @property
    def goals(self) -> Goals:
        assert self.objectives is not None
        return Goals(tuple(self.objectives), tuple(self.objectives.values()))

    @property
    def budget_key(self) -> str:
        return json.dumps(self.budget, sort_keys=True)


class PlannedSolver(Entry):
    solver: str
    parameters: dict[str, Any]
    named_files: dict[str, str] = Field(default_factory=dict)
    """By parameter, a hash of the file that a path names. It may be an output, so it is not in the key."""
    warnings: list[str] = Field(default_factory=list)
    """What its `check_fit` warned of, which the report repeats."""
    candidate_of: str | None = None
    """In the plan of a tuning, the label of the solver whose setting this is."""


class Plan(_Stored):
    name: str
    seed: int
    repetitions: int
    budget: str
    memory_megabytes: float | None
    analysis: dict[str, Any]
    instances: list[PlannedInstance]
    solvers: list[PlannedSolver]
    release: str = "0.1.0"
    """The version of Heurena that made the plan."""
    referee: int = 1
    """The referee's revision."""
    max_repetitions: int | None = None
    """The limit of a sequential study, whose `repetitions` are the most that any instance has come to."""
    tuning: Tuning | None = None
    """What the solvers' parameters came from."""
    is_tuning: bool = False
    """Whether these are a tuning's candidates, each of which has only some of the runs."""

    def __len__(self) -> int:
        return len(self.solvers) * sum(self.counts())

    @property
    def has_fronts(self) -> bool:
        return self.instances[0].objectives is not None

    def metrics(self) -> dict[str, bool]:
        """By name, whether it is maximised."""
        quality = INDICATORS if self.has_fronts else {"objective": all(x.maximize for x in self.instances)}
        return quality | {"cpu_seconds": False}

    def check(self, options: AnalysisOptions) -> None:
        """Raise `InputError` unless these options suit the study."""
        options.check([solver.label for solver in self.solvers], self.metrics())
        if self.has_fronts:
            options.for_fronts()

    def counts(self) -> list[int]:
        """The repetitions of each instance."""
        return [instance.repetitions or self.repetitions for instance in self.instances]

    def with_repetitions(self, counts: Sequence[int]) -> Self:
        instances = [
            x.model_copy(update={"repetitions": n}) for x, n in zip(self.instances, counts, strict=True)
        ]
        return self.model_copy(update={"instances": instances, "repetitions": max(counts)})

    def alone(self, instance: PlannedInstance) -> Self:
        """The plan of one instance, which is analysed on the scale of the whole study."""
        analysis = self.analysis | {"scale": self.options().scale or "gap"}
        return self.model_copy(update={"instances": [instance], "analysis": analysis})

    def options(self) -> AnalysisOptions:
        """Vector problems with known optima are compared by their errors, unless the study says otherwise."""
        options = AnalysisOptions().replace(**self.analysis)
        if self.has_fronts:
            return options.for_fronts()
        errors = all(instance.is_vector and instance.optimum is not None for instance in self.instances)
        return options.replace(scale="error") if errors and options.scale is None else options

    def limits(self) -> list[Limits]:
        """For each instance."""
        return [Limits(each.budget, each.timeout_seconds, self.memory_megabytes) for each in self.instances]

    def seeds(self, instance: PlannedInstance) -> list[int]:
        return list(
            itertools.islice(
                seed_stream(self.seed, instance.fingerprint), instance.repetitions or self.repetitions
            )
        )

    def tasks(self) -> Iterator[Task]:
        """Every run, a whole repetition at a time, so that a study cut short is still balanced.

        Solvers take turns at going first, so that drift of the machine falls on all alike.
        """
        seeds = [self.seeds(instance) for instance in self.instances]
        count = len(self.solvers)
        for repetition in range(self.repetitions):
            for instance, own in enumerate(seeds):
                for turn in range(count if repetition < len(own) else 0):
                    solver = (repetition + instance + turn) % count
                    yield Task(instance, solver, repetition + 1, own[repetition])


def seed_stream(study_seed: int, fingerprint: str) -> Iterator[int]:
    """Distinct seeds from 1 to 2^31 - 2, which any language's generator takes. Part of the store's format."""
    given = set()
    for draw in itertools.count():
        hashed = hashlib.sha256(f"{study_seed} {fingerprint} {draw}".encode()).digest()
        seed = 1 + int.from_bytes(hashed[:8], "big") % (2**31 - 2)
        if seed not in given:
            given.add(seed)
            yield seed
