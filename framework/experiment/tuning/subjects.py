"""What is to be tuned, and on what. Whatever is wrong with a `[tuning]` table is found here."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from heurena.analysis.data.options import AnalysisOptions
from heurena.core.budget import Budget
from heurena.core.problem import Problem
from heurena.errors import InputError, InputWarning, unknown
from heurena.experiment.config.settings import Settings, placed
from heurena.experiment.config.solver_entries import SolverPoint
from heurena.experiment.planning.keys import state_of
from heurena.experiment.planning.resolving import Resolved, resolve
from heurena.experiment.tuning.halving import Setting
from heurena.experiment.tuning.space import Space, from_fields, space_of
from heurena.hashing.digest import digest
from heurena.hashing.identity import Identities
from heurena.hooks.finding import hook
from heurena.loading.solving import check_pair


@dataclass(frozen=True)
class Subject:
    """A solver of the study, with its space and the values that it has there untuned."""

    point: SolverPoint
    space: Space
    defaults: Setting
    training: Resolved

    def with_setting(self, setting: Setting) -> SolverPoint:
        """Raises `InputError` if the solver refuses the setting, or declines a training instance with it."""
        if setting == self.defaults:
            return self.point
        try:
            point = self.point.changed(_nested(setting, dict(self.point.solver)))
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                for problem, planned in zip(
                    self.training.problems, self.training.plan.instances, strict=True
                ):
                    check_pair(problem, point.solver, Budget.model_validate(planned.budget))
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"{type(error).__name__}: {error}") from None
        return point


def prepare(settings: Settings, folder: Path, *, crowding: float) -> tuple[Resolved, list[Subject]]:
    """The solvers as they stand on the training instances, and each one's space."""
    if settings.tuning is None:
        raise InputError("there is nothing to tune on. Add [tuning] with `runs`, and [[tuning.instances]].")
    held_out = resolve(settings, folder, crowding=crowding)
    # The analysis is for the study's own instances.
    changes = {"instances": settings.tuning.instances, "repetitions": 1, "analysis": AnalysisOptions()}
    with placed("[tuning]"):
        training = resolve(settings.model_copy(update=changes), folder, crowding=crowding)
        _refuse_overlap(training, held_out, folder)
    labels = [point.label for point in training.points]
    for label in settings.tuning.space.keys() - set(labels):
        raise InputError(f"[tuning.space]: {unknown('solver label', label, labels)}")
    subjects = []
    for point in training.points:
        with placed(f"[tuning.space] of {point.label!r}"):
            problems = [*training.problems, *held_out.problems]
            subjects.append(_subject(point, settings.tuning.space.get(point.label), problems, training))
    if not any(subject.space for subject in subjects):
        raise InputError(
            "no solver has anything to tune. Give each a [tuning.space.LABEL], or fields with two bounds."
        )
    return training, subjects


def _subject(
    point: SolverPoint, given: Mapping[str, Any] | None, problems: list[Problem], training: Resolved
) -> Subject:
    solver = point.solver
    if given is None:
        # Where instances differ in kind, only what suits them all can be tuned.
        first, *others = (hook(solver, "tuning_space")(problem) for problem in problems)
        declared = {name: entry for name, entry in first.items() if all(x.get(name) == entry for x in others)}
        given = {name: x for name, x in (from_fields(solver) | declared).items() if name not in point.fixed}
    space = space_of(solver, given)
    subject = Subject(point, space, {name: _value(dict(solver), name) for name in space}, training)
    for name, dimension in space.items():
        faults = [_fault(subject, {name: value}) for value in dimension.samples[:50]]
        if all(faults):
            raise InputError(f"the solver takes none of the values of {name} that were tried: {faults[0]}")
    return subject


def _fault(subject: Subject, setting: Setting) -> str | None:
    try:
        subject.with_setting(setting)
    except InputError as error:
        return str(error)
    return None


def _value(values: Any, name: str) -> Any:
    for part in name.split("."):
        values = values.get(part) if isinstance(values, Mapping) else None
    return values


def _nested(setting: Setting, present: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters that change. A dotted name is an entry of a table, whose other entries stay."""
    changes: dict[str, Any] = {}
    for name, value in setting.items():
        head, dot, rest = name.partition(".")
        if dot:
            table = dict(changes.get(head) or present.get(head) or {})
            value = table | _nested({rest: value}, table)
        changes[head] = value
    return changes


def _refuse_overlap(training: Resolved, held_out: Resolved, folder: Path) -> None:
    identities = Identities(training.sources, folder)

    def content(problem: Problem) -> str:
        return digest(type(problem).__qualname__, identities.of(state_of(problem), ordered=False))

    labels = dict(
        zip(map(content, held_out.problems), (x.label for x in held_out.plan.instances), strict=True)
    )
    for problem, planned in zip(training.problems, training.plan.instances, strict=True):
        if twin := labels.get(content(problem)):
            raise InputError(
                f"the training instance {planned.label!r} has the content of the study's {twin!r}. A solver "
                "must be judged on instances that it was not tuned on, so leave it out of one of the two."
            )
