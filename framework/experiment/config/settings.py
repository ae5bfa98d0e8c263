"""The keys of a study, as a file or a script gives them."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from heurena.analysis.data.options import AnalysisOptions
from heurena.core.budget import Budget
from heurena.core.parameters import Parameters
from heurena.errors import InputError
from heurena.experiment.config.budgets import StudyBudget


class Settings(Parameters):
    """Every key is checked here except the entries of `instances` and `solvers`, which need the plugins."""

    name: str = Field(default="study", min_length=1, max_length=200)
    seed: int = Field(default=1, ge=0, lt=2**63)
    repetitions: int = Field(default=30, ge=1, le=1_000_000)
    plugins: list[Path] = Field(default_factory=list)
    timeout_seconds: float | None = Field(default=None, gt=0)
    memory_megabytes: float | None = Field(default=None, gt=0)
    budget: StudyBudget
    instances: list[Any]
    solvers: list[Any]
    analysis: AnalysisOptions

    @classmethod
    def from_keys(cls, keys: Mapping[str, Any], place: str) -> "Settings":
        """Check a user's keys, or raise an `InputError` that starts with `place`."""
        # A misspelt key is named before the absence of the key that was meant.
        blank = {"budget": StudyBudget(), "instances": [], "solvers": [], "analysis": AnalysisOptions()}
        settings = cls.checked({**keys, **blank}, place, what="key")
        with placed(place):
            tables = {
                "budget": _budget(keys.get("budget")),
                "instances": _entries(keys.get("instances"), "instances", 'problem = "line"'),
                "solvers": _entries(keys.get("solvers"), "solvers", 'solver = "tabu"'),
                "analysis": _analysis(keys.get("analysis")),
            }
        return settings.model_copy(update=tables)

    @field_validator("plugins", mode="before")
    @classmethod
    def _one_or_more(cls, given: Any) -> Any:
        return [given] if isinstance(given, str | os.PathLike) else given


@contextmanager
def placed(place: str) -> Iterator[None]:
    """Start the message of any bad input in this block with its place."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error.__cause__


def _budget(given: Any) -> StudyBudget:
    limits = dict(given) if isinstance(given, Budget | StudyBudget) else {} if given is None else given
    if not isinstance(limits, Mapping):
        raise InputError(f"budget = {given!r}: write a table, such as [budget] with evaluations = 10000.")
    budget = StudyBudget.checked(limits, "[budget]", what="key")
    if not budget.finite:
        lack = "there is no budget" if budget.target is None else "a budget's target may never be reached"
        raise InputError(f"{lack}. Give [budget] one of evaluations, cpu_seconds and wall_seconds.")
    return budget


def _entries(given: Any, key: str, example: str) -> list[Any]:
    single = isinstance(given, str | Mapping | Parameters) or not isinstance(given, Iterable)
    entries = [] if given is None else [given] if single else list(given)
    if not entries:
        raise InputError(f"there are no {key}. Add a table [[{key}]] with, say, {example}.")
    return entries


def _analysis(given: Any) -> AnalysisOptions:
    if isinstance(given, AnalysisOptions):
        return given
    if not isinstance(given, Mapping | None):
        raise InputError(f"analysis = {given!r}: write a table, such as [analysis] with alpha = 0.05.")
    return AnalysisOptions().replace(**(given or {}))
