"""A study's budget, and what it comes to on each instance."""

import math
from typing import Any, Literal

from pydantic import Field, field_validator

from heurena.core.budget import Budget
from heurena.core.parameters import Parameters
from heurena.errors import InputError

_UNITS = {"evaluations": "evaluations", "cpu_seconds": "CPU seconds", "wall_seconds": "seconds on the clock"}


class StudyBudget(Parameters):
    """The limits of `Budget`; each can also be given for one unit of an instance's size."""

    evaluations: int | None = Field(default=None, ge=1, le=10**18)
    cpu_seconds: float | None = Field(default=None, gt=0)
    wall_seconds: float | None = Field(default=None, gt=0)
    evaluations_per_size: float | None = Field(default=None, gt=0, le=1e18)
    cpu_seconds_per_size: float | None = Field(default=None, gt=0)
    wall_seconds_per_size: float | None = Field(default=None, gt=0)
    target: float | Literal["best_known"] | None = None

    @field_validator("target", mode="before")
    @classmethod
    def _number_or_best(cls, given: Any) -> Any:
        if isinstance(given, bool | str) and given != "best_known":
            raise ValueError('give a number or "best_known"')
        return given

    @property
    def finite(self) -> bool:
        """Whether every run is sure to reach a limit."""
        return any(limit is not None for name, limit in self if name != "target")

    def on(self, size: float, best_known: float | None) -> Budget:
        """The budget of an instance. Of a fixed and a scaled limit, the smaller holds."""
        if self.target == "best_known" and best_known is None:
            raise InputError('target = "best_known", but this instance has none. Give it a `best_known`.')
        limits: dict[str, Any] = {"target": best_known if self.target == "best_known" else self.target}
        for name in _UNITS:
            limits[name], rate = getattr(self, name), getattr(self, f"{name}_per_size")
            if rate is not None:
                scaled = max(1, round(rate * size)) if name == "evaluations" else float(f"{rate * size:.12g}")
                limits[name] = min(scaled, limits[name] or math.inf)
        return Budget.checked(limits, "[budget]", what="key")

    def phrase(self) -> str:
        """The budget in words, for the methods paragraph."""
        parts = []
        for name, unit in _UNITS.items():
            if limit := getattr(self, name):
                parts.append(f"{limit:,.15g} {unit if limit != 1 else _singular(unit)}")
            if rate := getattr(self, f"{name}_per_size"):
                parts.append(f"{rate:,.15g} {unit} times the instance's size")
        if self.target is not None:
            goal = "the best known value" if isinstance(self.target, str) else f"{self.target:.15g}"
            parts.append(f"reaching {goal}")
        return " or ".join(parts) + (", whichever came first" if len(parts) > 1 else "")


def default_timeout(budget: Budget, crowding: float) -> float | None:
    """When a run under a time budget counts as hung. A busy machine stretches CPU budgets most."""
    allowances = [(5 * crowding, budget.cpu_seconds), (2, budget.wall_seconds)]
    return min((10 + factor * seconds for factor, seconds in allowances if seconds), default=None)


def _singular(unit: str) -> str:
    return unit.replace("seconds", "second").replace("evaluations", "evaluation")
